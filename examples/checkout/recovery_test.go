package main

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// pressPay needs no socket, so it works on a fake clock.
func pressPay(t *testing.T, s *shop) *httptest.ResponseRecorder {
	t.Helper()
	handler, err := s.handler("")
	require.NoError(t, err)
	request := httptest.NewRequest(http.MethodPost, "/orders/"+strings.Repeat("A", 26), strings.NewReader("bins=1"))
	answer := httptest.NewRecorder()
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	handler.ServeHTTP(answer, request)
	return answer
}

func TestSlowAnswerIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mock := mockserver.Start(t, mockserver.WithoutListener())
		require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: 29 * time.Second}))
		s := newShop(mock.Client(), "https://service.example.org", slog.New(slog.DiscardHandler))
		assert.Contains(t, pressPay(t, s).Header().Get("Location"), "/secure/")
	})
}

func TestSweepBooksAUserWhoNeverReturnsOnceAnOutageEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mock, log := mockserver.Start(t, mockserver.WithoutListener()), new(logBook)
		s := newShop(mock.Client(), "https://service.example.org", slog.New(slog.NewTextHandler(log, nil)))
		go s.keepSweeping(t.Context())
		synctest.Wait()
		pressPay(t, s)
		require.NoError(t, mock.Pay(mock.Account().Payments()[0].ID, mockserver.CardVisa))
		require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway}))
		time.Sleep(10 * time.Minute)
		assert.NotZero(t, log.count("work left for the next sweep"))
		assert.Zero(t, log.count("collection booked"))

		mock.ClearFaults()
		time.Sleep(5 * time.Minute)
		assert.Equal(t, 1, log.count("collection booked"))
	})
}

func TestWebhookBringsTheBookingForwardAndIsSentAgainIfItCannot(t *testing.T) {
	f := newFixture(t, mockserver.WithFrozenClock(time.Now()))
	f.pay()
	f.sweepAfter(0)
	f.sweepAfter(80 * time.Minute) // so the order is not due for another ten
	require.NoError(t, f.mock.Pay(f.payment(0).ID, mockserver.CardVisa))
	f.addFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpGetPayment})
	f.deliverWebhooks()
	f.mock.ClearFaults()
	assert.Zero(t, f.sweepAfter(0))
	assert.Empty(t, f.shop.wake)

	f.mock.Advance(time.Minute)
	f.deliverWebhooks()
	assert.Len(t, f.shop.wake, 1)
	assert.Equal(t, 1, f.sweepAfter(0))
}

func TestLaggingLedgerDoesNotUndoABooking(t *testing.T) {
	for _, lag := range []time.Duration{3 * time.Minute, 24 * time.Hour} { // an old state, then "not found"
		f := newFixture(t, mockserver.WithCaptureDelay(time.Hour))
		form := f.pay()
		f.mock.Advance(5 * time.Minute)
		form.finish()
		require.Equal(t, 1, f.sweepAfter(0))
		f.addFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Operation: mockserver.OpGetPayment, Lag: lag})
		f.mock.Advance(time.Minute)
		assert.Error(t, f.shop.journal.Sweep(t.Context(), f.shop.changed))
		assert.Len(t, f.shop.bookings, 1)
		assert.False(t, f.pay().offersToPay())
		assert.Len(t, f.mock.Account().Payments(), 1)
	}
}

// failedLate is an order that was paid and booked, until its capture failed.
func failedLate(t *testing.T) *fixture {
	t.Helper()
	f := newFixture(t, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay, AwaitProvider: true}))
	require.Equal(t, pagePaid, f.pay().finish().heading())
	require.Equal(t, 1, f.sweepAfter(0))
	require.NoError(t, f.mock.FailCapture(f.payment(0).ID))
	require.Zero(t, f.sweepAfter(time.Minute))
	require.Equal(t, pageFailed, f.look().heading())
	return f
}

func TestLateCaptureCancelsAnUnfinishedSecondPayment(t *testing.T) {
	f := failedLate(t)
	second := f.pay().enterCard(mockserver.CardVisa)
	require.NoError(t, f.mock.ConfirmCapture(f.payment(0).ID))
	assert.Equal(t, 1, f.sweepAfter(time.Minute))
	assert.Equal(t, govukpay.StatusCancelled, f.payment(1).State.Status)
	assert.Equal(t, pagePaid, second.confirm().backToShop().heading())
	assert.Equal(t, pricePerBin, f.taken())
}

func TestOrderThatIsPaidTwiceGetsOnePaymentBack(t *testing.T) {
	f := failedLate(t)
	f.pay().finish()
	require.NoError(t, f.mock.ConfirmCapture(f.payment(1).ID))
	require.Equal(t, 1, f.sweepAfter(time.Minute))
	require.NoError(t, f.mock.ConfirmCapture(f.payment(0).ID))
	require.Equal(t, 2*pricePerBin, f.taken())
	assert.Contains(t, f.look().body, "charged more than once")

	review, err := f.shop.journal.Order(t.Context(), f.payment(0).Reference)
	require.NoError(t, err)
	assert.Equal(t, 1, f.sweepAfter(0))
	require.NoError(t, f.shop.changed(t.Context(), journal.Change{Order: &review}), "a change can be reported twice")
	refunds := f.mock.Account().Refunds()
	require.Len(t, refunds, 1)
	require.NoError(t, f.mock.ConfirmRefund(refunds[0].ID))

	assert.Equal(t, 1, f.sweepAfter(time.Minute))
	assert.NotContains(t, f.look().body, "charged more than once")
	assert.Equal(t, pricePerBin, f.taken())
}

func TestOrderPaidTwiceIsBookedEvenIfStaffRefundedTheSpareFirst(t *testing.T) {
	f := failedLate(t)
	f.pay().finish()
	require.NoError(t, f.mock.ConfirmCapture(f.payment(0).ID))
	order, err := f.shop.journal.Order(t.Context(), f.payment(0).Reference)
	require.NoError(t, err)
	require.NoError(t, f.mock.ConfirmCapture(f.payment(1).ID))
	_, err = f.mock.Client().Refunds.Create(t.Context(), order.Spare.ID, govukpay.CreateRefundRequest{Amount: pricePerBin})
	require.NoError(t, err)

	assert.Equal(t, 1, f.sweepAfter(time.Minute))
	assert.Len(t, f.mock.Account().Refunds(), 1)
}

func TestOrderStaysPaidWhenItsSparePaymentFailsToo(t *testing.T) {
	f := failedLate(t)
	f.pay().finish()
	require.NoError(t, f.mock.ConfirmCapture(f.payment(0).ID))
	f.sweepAfter(time.Minute)
	require.NoError(t, f.mock.FailCapture(f.payment(1).ID))
	assert.Equal(t, 1, f.sweepAfter(time.Hour))
	assert.Empty(t, f.mock.Account().Refunds())
	assert.Equal(t, pricePerBin, f.taken())
}

func TestCapturedPaymentThatShowsAsFailedIsLeftToAPerson(t *testing.T) {
	f := newFixture(t)
	f.pay().finish()
	f.sweepAfter(0)
	payment := f.payment(0)
	payment.State.Status = govukpay.StatusError
	review := journal.Order{
		Key: payment.Reference, State: journal.OrderReview, Code: journal.ReasonCaptureContested,
		Payment: &payment, PaidBy: []string{payment.ID},
	}
	require.NoError(t, f.shop.changed(t.Context(), journal.Change{Order: &review}))
	assert.Equal(t, 1, f.log.count("an order needs a person"))
	assert.Len(t, f.shop.bookings, 1)
	assert.Equal(t, pricePerBin, f.taken())
}

func TestOrderPaidTwiceWithNoSpareIsBookedAndLeftToAPerson(t *testing.T) {
	f := failedLate(t)
	f.pay().finish()
	require.NoError(t, f.mock.ConfirmCapture(f.payment(1).ID))
	_, err := f.mock.Client().Refunds.Create(t.Context(), f.payment(1).ID, govukpay.CreateRefundRequest{Amount: 100})
	require.NoError(t, err)
	require.NoError(t, f.mock.ConfirmCapture(f.payment(0).ID))

	assert.Equal(t, 1, f.sweepAfter(time.Minute))
	assert.Equal(t, 1, f.log.count("an order needs a person"))
	assert.Len(t, f.mock.Account().Refunds(), 1)
}

func TestOrderPaidAfterClosingIsRefundedAndNotBooked(t *testing.T) {
	f := failedLate(t)
	_, err := f.shop.journal.CloseOrder(t.Context(), f.payment(0).Reference)
	require.NoError(t, err)
	require.NoError(t, f.mock.ConfirmCapture(f.payment(0).ID))
	assert.Zero(t, f.sweepAfter(time.Minute))
	assert.Len(t, f.mock.Account().Refunds(), 1)
}

func TestOrderPaidBeforeItCouldBeClosedIsNotBooked(t *testing.T) {
	f := newFixture(t)
	f.pay().finish()
	_, err := f.shop.journal.CloseOrder(t.Context(), f.payment(0).Reference)
	require.NoError(t, err)
	assert.Zero(t, f.sweepAfter(0))
	assert.Equal(t, 1, f.log.count("an order needs a person"))
}

func TestRefusedRefundIsLoggedAsAnError(t *testing.T) {
	f := newFixture(t)
	f.pay().finish()
	_, err := f.shop.journal.Refund(t.Context(), f.payment(0).ID, "too-much", 2*pricePerBin)
	require.NoError(t, err)
	f.sweepAfter(time.Minute)
	assert.Equal(t, 1, f.log.count(`level=ERROR msg="a refund needs a person"`))
}
