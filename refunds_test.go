package govukpay_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// refundTogether makes refunds that overlap inside the service, if they reach it together.
func (s shop) refundTogether(requests ...govukpay.CreateRefundRequest) []error {
	require.NoError(s, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund}))
	errs := make([]error, len(requests))
	var wg sync.WaitGroup
	for i, request := range requests {
		wg.Go(func() { _, errs[i] = s.client.Refunds.Create(s.Context(), s.id, request) })
		time.Sleep(time.Millisecond)
	}
	wg.Wait()
	return errs
}

func TestDoubleClickRefundsOnce(t *testing.T) {
	for _, guard := range []govukpay.Pence{0, 5000} {
		click := govukpay.CreateRefundRequest{Amount: 2000, AmountAvailable: guard}
		inShop(t, func(s shop) {
			errs := s.refundTogether(click, click)
			assert.NoError(s, errs[0])
			assert.ErrorIs(s, errs[1], govukpay.CodeRefundAmountMismatch)
			s.assertOnCard(2000)
		})
		inShop(t, func(s shop) {
			s.failOnce(mockserver.FaultTransferFailure, "") // which restores the guard
			for _, err := range s.refundTogether(click, click) {
				assert.ErrorIs(s, err, govukpay.ErrOutcomeUnknown)
			}
			s.assertOnCard(2000)
		})
	}
}

func TestDifferentRefundsOfOnePaymentTakeTurns(t *testing.T) {
	inShop(t, func(s shop) {
		errs := s.refundTogether(
			govukpay.CreateRefundRequest{Amount: 3000},
			govukpay.CreateRefundRequest{Amount: 2500},
			govukpay.CreateRefundRequest{Amount: 1000},
		)
		assert.ErrorIs(s, errs[1], govukpay.ErrRefundExhausted)
		assert.NotErrorIs(s, errs[1], govukpay.ErrOutcomeUnknown)
		s.assertOnCard(4000)
	})
}

func TestRefundRepeatedInsideTheServiceIsUnknown(t *testing.T) {
	for _, amount := range []govukpay.Pence{2000, 5000} {
		inShop(t, func(s shop) {
			s.failOnce(mockserver.FaultRepeat, mockserver.OpCreateRefund)
			err := errOf(s.client.Refunds.Create(s.Context(), s.id, govukpay.CreateRefundRequest{Amount: amount}))
			assert.ErrorIs(s, err, govukpay.ErrOutcomeUnknown)
			assert.NotErrorIs(s, err, govukpay.ErrConflict, "that would read as a known outcome")
			s.assertOnCard(amount)
		})
	}
}

func TestRefusedRefundIsKnownOnlyIfAnotherExplainsIt(t *testing.T) {
	left := func(available int) httpmock.Responder {
		return answer(200, fmt.Sprintf(`{"payment_id":"p1","refund_summary":{"amount_available":%d,"amount_submitted":%d}}`,
			available, 500-available))
	}
	listing := func(one, other int) httpmock.Responder {
		return answer(200,
			fmt.Sprintf(`{"_embedded":{"refunds":[{"refund_id":"a","amount":%d},{"refund_id":"b","amount":%d}]}}`, one, other))
	}
	for name, tc := range map[string]struct {
		reads   []httpmock.Responder
		unknown bool
	}{
		"a smaller refund": {[]httpmock.Responder{left(470)}, false},
		"one that may have failed": {[]httpmock.Responder{
			left(470), answer(200, `{"_embedded":{"refunds":[{"refund_id":"a","amount":30,"status":"submitted"}]}}`),
		}, true},
		"larger refunds":            {[]httpmock.Responder{left(200), listing(150, 150)}, false},
		"this one":                  {[]httpmock.Responder{left(400)}, true},
		"this one and another":      {[]httpmock.Responder{left(200), listing(100, 200)}, true},
		"a list that is behind":     {[]httpmock.Responder{left(200), listing(150, 50)}, true},
		"a read that is behind":     {[]httpmock.Responder{left(500)}, true},
		"a read that finds nothing": {[]httpmock.Responder{answer(404, `{"code":"P0200"}`)}, true},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := answering(append([]httpmock.Responder{left(500), answer(412, `{"code":"P0604"}`)}, tc.reads...)...)
				err := errOf(s.client(t).Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{Amount: 100}))
				assert.Equal(t, tc.unknown, errors.Is(err, govukpay.ErrOutcomeUnknown), err)
				assert.Equal(t, !tc.unknown, errors.Is(err, govukpay.CodeRefundAmountMismatch), err)
				assert.NotErrorIs(t, err, govukpay.ErrNotFound)
			})
		})
	}
}

func TestARefundThatGivesUpWaitingHoldsNothing(t *testing.T) {
	inShop(t, func(s shop) {
		require.NoError(s, s.srv.AddFault(mockserver.Fault{
			Kind: mockserver.FaultLatency, Operation: mockserver.OpCreateRefund, Latency: 5 * time.Second, Times: 1,
		}))
		go func() { _, _ = s.client.Refunds.Create(s.Context(), s.id, govukpay.CreateRefundRequest{Amount: 100}) }()
		time.Sleep(time.Second)

		ctx, cancel := context.WithTimeout(s.Context(), time.Second)
		defer cancel()
		err := errOf(s.client.Refunds.Create(ctx, s.id, govukpay.CreateRefundRequest{Amount: 200}))
		assert.ErrorIs(s, err, context.DeadlineExceeded)
		assert.NotErrorIs(s, err, govukpay.ErrOutcomeUnknown)
		s.refund(200)
		s.assertOnCard(300)
	})
}

func TestARefundInErrorCanTurnIntoSuccess(t *testing.T) {
	inRealShop(t, govukpay.ProviderAdyen, mockLag, func(s shop) {
		id := s.refund(2000).ID
		for _, change := range []struct {
			do   func(string) error
			want govukpay.RefundStatus
		}{{s.srv.FailRefund, govukpay.RefundError}, {s.srv.ConfirmRefund, govukpay.RefundSuccess}} {
			require.NoError(s, change.do(id))
			time.Sleep(time.Hour)
			refund, err := s.client.Refunds.Wait(s.Context(), s.id, id)
			require.NoError(s, err)
			assert.Equal(s, change.want, refund.Status)
		}
	})
}

func TestAWonDisputeAndAFailedRefundClearTheirRefusals(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		refundAll := func() error {
			time.Sleep(time.Hour)
			return errOf(s.client.Refunds.Create(s.Context(), s.id, govukpay.CreateRefundRequest{Amount: 5000}))
		}
		dispute, err := s.srv.OpenDispute(s.id, "")
		require.NoError(s, err)
		assert.ErrorIs(s, refundAll(), govukpay.ErrRefundBlocked)
		require.NoError(s, s.srv.UpdateDispute(dispute.ID, govukpay.DisputeWon))
		time.Sleep(time.Hour)

		s.failOnce(mockserver.FaultRefundFailure, "")
		s.refund(1000)
		assert.ErrorIs(s, errOf(s.client.Refunds.Create(s.Context(), s.id,
			govukpay.CreateRefundRequest{Amount: 5000, AmountAvailable: 4000})), govukpay.ErrRefundExhausted)
		assert.NoError(s, refundAll())
	})
}

func TestRefundAlwaysCarriesItsGuard(t *testing.T) {
	const paid = `{"payment_id":"p1","refund_summary":{"status":"available","amount_available":450}}`
	t.Run("the caller's", func(t *testing.T) {
		s := answering(answer(202, `{"refund_id":"r1","amount":100,"status":"submitted"}`))
		refund, err := s.client(t).Refunds.Create(t.Context(), "p1",
			govukpay.CreateRefundRequest{Amount: 100, AmountAvailable: 300})
		require.NoError(t, err)
		assert.Equal(t, &govukpay.Refund{ID: "r1", PaymentID: "p1", Amount: 100, Status: govukpay.RefundSubmitted}, refund)
		assert.JSONEq(t, `{"amount":100,"refund_amount_available":300}`, s.requests[0].body)
	})
	t.Run("else one read first, which the error exposes", func(t *testing.T) {
		s := answering(answer(200, paid), lost)
		_, err := s.client(t).Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{Amount: 100})
		var unknown *govukpay.OutcomeUnknownError
		require.ErrorAs(t, err, &unknown)
		assert.EqualValues(t, 450, unknown.AmountAvailable)
		assert.JSONEq(t, `{"amount":100,"refund_amount_available":450}`, s.requests[1].body)
	})
	t.Run("and is not sent without one", func(t *testing.T) {
		s := answering(lost)
		_, err := s.client(t, noRetries).Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{Amount: 100})
		assert.ErrorIs(t, err, govukpay.ErrUnavailable)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Len(t, s.requests, 1)
	})
}

func TestRefundsAreRead(t *testing.T) {
	got, err := giving(t,
		`{"payment_id":"p1","_embedded":{"refunds":[{"refund_id":"r1","amount":25,"status":"success","fee":1,"net_amount":-26,
		"created_date":"2016-06-01 16:34:23","settlement_summary":{"settled_date":"2016-06-03"},
		"_links":{"self":{"href":"s"},"payment":{"href":"p"}}}]}}`).
		Refunds.List(t.Context(), "p1")
	assertRead(t, []govukpay.Refund{{
		ID: "r1", PaymentID: "p1", Amount: 25, Status: govukpay.RefundSuccess,
		Fee: 1, NetAmount: -26, CreatedDate: utc("2016-06-01T16:34:23Z"),
		SettlementSummary: govukpay.SettlementSummary{SettledDate: govukpay.Date{Year: 2016, Month: 6, Day: 3}},
		Links:             govukpay.RelatedLinks{Self: govukpay.Link{Href: "s"}, Payment: govukpay.Link{Href: "p"}},
	}}, got, err)
}
