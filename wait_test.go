package govukpay_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestWaitDoesNotTakeOneNotFoundAsProof(t *testing.T) {
	missing, created := answer(404, `{"code":"P0200"}`), answer(200, createdJSON)
	paid := answer(200, `{"payment_id":"p1","state":{"status":"success","finished":true}}`)
	for name, tc := range map[string]struct {
		answers []httpmock.Responder
		want    error
	}{
		"of a payment that it has read": {[]httpmock.Responder{created, missing, missing, missing, missing, paid}, nil},
		"of a new payment":              {[]httpmock.Responder{missing, missing, paid}, nil},
		"but believes three":            {[]httpmock.Responder{missing, missing, missing, paid}, govukpay.CodeGetPaymentNotFound},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				assert.ErrorIs(t, errOf(answering(tc.answers...).client(t).Payments.Wait(t.Context(), "p1")), tc.want)
			})
		})
	}
}

func TestWaitFollowsARefundToEitherEnd(t *testing.T) {
	for _, want := range []govukpay.RefundStatus{govukpay.RefundSuccess, govukpay.RefundError} {
		inShop(t, func(s shop) {
			if want == govukpay.RefundError {
				s.failOnce(mockserver.FaultRefundFailure, "")
			}
			s.failOnce(mockserver.FaultStaleRead, mockserver.OpGetRefund)
			refund, err := s.client.Refunds.Wait(s.Context(), s.id, s.refund(2000).ID)
			require.NoError(s, err)
			assert.Equal(s, want, refund.Status)
			assert.Equal(s, s.id, refund.PaymentID)
		}, mockserver.WithRefundDelay(time.Minute))
	}
}

// The service reads an archived payment's refunds from its ledger alone.
func TestWaitAllowsForTheLedgerToListARefundOfAnOldPayment(t *testing.T) {
	inShop(t, func(s shop) {
		waitFor := func(refundID string) (time.Duration, error) {
			start := time.Now()
			err := errOf(s.client.Refunds.Wait(s.Context(), s.id, refundID))
			return time.Since(start), err
		}
		took, err := waitFor("mistyped")
		assert.ErrorIs(s, err, govukpay.CodeRefundNotFound)
		assert.Less(s, took, time.Second)

		time.Sleep(72 * time.Hour)
		require.NoError(s, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: mockLag}))
		_, err = waitFor(s.refund(2000).ID)
		assert.NoError(s, err)

		took, err = waitFor("mistyped")
		assert.ErrorIs(s, err, govukpay.CodeRefundNotFound)
		assert.InDelta(s, ledgerLag, took, float64(5*time.Second))
	})
}

func TestWait(t *testing.T) {
	created := answer(200, createdJSON)
	t.Run("rides out an outage", func(t *testing.T) {
		for status, finished := range map[govukpay.Status]string{"success": "true", "failed": "true", "capturable": "false"} {
			synctest.Test(t, func(t *testing.T) {
				end := answer(200, `{"payment_id":"p1","state":{"status":"`+string(status)+`","finished":`+finished+`}}`)
				s := answering(created, broken, tooMany, lost, created, end)
				payment, err := s.client(t, noRetries).Payments.Wait(t.Context(), "p1")
				require.NoError(t, err)
				assert.Equal(t, status, payment.State.Status)
				assert.Len(t, s.requests, 6)
			})
		}
	})
	t.Run("stops at a refusal", func(t *testing.T) {
		assert.ErrorIs(t, errOf(answering(answer(404, "")).client(t).Payments.Wait(t.Context(), "p1")), govukpay.ErrNotFound)
	})
	t.Run("says what it last saw when time runs out", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			s := answering(created)
			_, err := s.client(t).Payments.Wait(ctx, "p1")
			assert.ErrorIs(t, err, context.DeadlineExceeded)
			assert.ErrorContains(t, err, "still created")
			assert.Len(t, s.requests, 16, "pauses grow to 5 seconds")
		})
	})
}
