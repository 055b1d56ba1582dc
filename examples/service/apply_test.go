package main

import (
	"path"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// startPaying presses the button, and returns the payment whose link it is given.
func (f *fixture) startPaying(order string) string {
	id, ok := follow(f.mock, press(f.a, order, "pay"))
	require.True(f.t, ok)
	return id
}

// payAndSubmit goes from one replica to the other on the way.
func (f *fixture) payAndSubmit(order string) string {
	id := f.startPaying(order)
	require.NoError(f.t, f.mock.Pay(id, mockserver.CardVisa))
	require.Contains(f.t, press(f.b, order, "submit"), pageSubmitted)
	return id
}

func TestMoneyIsTakenOnlyOnSubmitting(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order := newOrder(f.a)
		assert.Contains(t, press(f.a, order, "submit"), pageStart)
		id := f.startPaying(order)
		assert.Contains(t, press(f.b, order, "submit"), pageUnfinished)
		require.NoError(t, f.mock.Pay(id, mockserver.CardVisa))
		assert.Contains(t, f.b.load(f.mock.Account().Payments()[0].ReturnURL+"?action=submit", nil), pageSubmit)
		assert.Contains(t, press(f.b, order, "pay"), pageSubmit)
		f.sweepAfter(time.Hour)
		assert.Zero(t, f.taken())

		together(func() { press(f.a, order, "submit") }, func() { press(f.b, order, "submit") })
		assert.Contains(t, press(f.a, order, "pay"), pageSubmitted)
		f.sweepAfter(0)
		assert.Equal(t, []string{"paid"}, f.states())
		assert.Equal(t, fee, f.taken())
	})
}

func TestUserWhoNeverSubmitsIsNotCharged(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order := newOrder(f.a)
		require.NoError(t, f.mock.Pay(f.startPaying(order), mockserver.CardVisa))
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"capturable"}, f.states())
		f.sweepAfter(6 * 24 * time.Hour)
		assert.Equal(t, []string{"unpaid"}, f.states())
		assert.Contains(t, press(f.b, order, "submit"), pageStart)
		assert.Zero(t, f.taken())
	})
}

func TestMoneyHeldForAnOldFeeIsReleasedAndNeverTaken(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order := newOrder(f.a)
		old, err := f.a.journal.Pay(t.Context(), orderKey(path.Base(order)), govukpay.CreatePaymentRequest{
			Amount: fee / 2, Reference: "old", Description: "Permit", ReturnURL: f.a.url + order, DelayedCapture: true,
		})
		require.NoError(t, err)
		require.NoError(t, f.mock.Pay(old.Payment.ID, mockserver.CardVisa))
		assert.Contains(t, press(f.b, order, "submit"), "The fee has changed")
		assert.Zero(t, f.taken())

		f.payAndSubmit(order)
		assert.Equal(t, govukpay.StatusCancelled, f.mock.Account().Payments()[0].State.Status)
		assert.Equal(t, fee, f.taken())
	})
}

func TestOrderInDoubtNeitherInvitesAPaymentNorClaimsSuccess(t *testing.T) {
	for _, order := range []journal.Order{
		{State: journal.OrderReview, Code: journal.ReasonCaptureContested, PaidBy: []string{"one"}},
		{State: journal.OrderClosed},
	} {
		assert.Equal(t, "unknown", pageFor(order))
	}
}

func TestDoubleClickOnTwoReplicasGivesOutOnePayment(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.addFault(mockserver.Fault{
			Kind: mockserver.FaultLatency, Operation: mockserver.OpCreatePayment, Latency: 100 * time.Millisecond,
		})
		var orders [2]journal.Order
		click := func(i int, s *service) func() {
			return func() { orders[i], _ = s.act(t.Context(), "secret", "pay") }
		}
		together(click(0, f.a), click(1, f.b))
		require.NotEmpty(t, orders[0].NextURL)
		require.NotEmpty(t, orders[1].NextURL)
		assert.Equal(t, orders[0].Payment.ID, orders[1].Payment.ID)
	})
}

func TestDeclinedCardCanBeFollowedByAGoodOne(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order := newOrder(f.a)
		require.NoError(t, f.mock.Pay(f.startPaying(order), mockserver.CardDeclined))
		assert.Contains(t, f.b.load(order, nil), "did not go through")
		f.payAndSubmit(order)
		assert.Equal(t, fee, f.taken())
	})
}

func TestOutageNeitherInvitesASecondPaymentNorClaimsSuccess(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order := newOrder(f.a)
		id := f.startPaying(order)
		f.mock.Advance(2 * time.Minute)
		require.NoError(t, f.mock.Pay(id, mockserver.CardVisa))
		for _, fault := range []mockserver.Fault{
			{Kind: mockserver.FaultStaleRead, Lag: time.Minute},
			{Kind: mockserver.FaultStaleRead, Lag: time.Hour},
			{Kind: mockserver.FaultBadGateway},
		} {
			f.addFault(fault)
			assert.Contains(t, press(f.b, order, "pay"), pageUnknown)
			assert.Contains(t, f.b.load(order, nil), pageUnknown)
			f.mock.ClearFaults()
		}
		f.addFault(mockserver.Fault{Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCapturePayment})
		assert.Contains(t, press(f.b, order, "submit"), pageUnknown)
		assert.Contains(t, f.a.load(order, nil), pageSubmitted)
		assert.Len(t, f.mock.Account().Payments(), 1)
		assert.Equal(t, fee, f.taken())
	})
}

func TestNothingStartsWithoutTheDatabaseOrTheWholeAddress(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order := newOrder(f.a)
		assert.Contains(t, press(f.a, order[:len(order)-1], "pay"), "Part of this address is missing")
		require.NoError(t, f.a.db.Close())
		assert.Contains(t, press(f.a, order, "pay"), pageUnknown)
		assert.Empty(t, f.mock.Requests())
	})
}

func TestSlowAnswerIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mock := mockserver.Start(t, mockserver.WithoutListener())
		require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: 29 * time.Second}))
		s := &service{journal: journal.New(mock.Client(), journal.NewMemoryStore()), url: "https://service.example.org"}
		assert.Contains(t, press(s, newOrder(s), "pay"), "/secure/")
	})
}

var worldpay = mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay, AwaitProvider: true})

// failLate returns an order and its payment, whose capture has failed.
func (f *fixture) failLate() (order, paymentID string) {
	order = newOrder(f.a)
	paymentID = f.payAndSubmit(order)
	require.NoError(f.t, f.mock.FailCapture(paymentID))
	f.sweepAfter(time.Minute)
	require.Equal(f.t, []string{"unpaid"}, f.states())
	return order, paymentID
}

func TestLateCaptureCancelsASecondPaymentThatIsOnlyHeld(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order, first := f.failLate()
		require.NoError(t, f.mock.Pay(f.startPaying(order), mockserver.CardVisa))
		require.NoError(t, f.mock.ConfirmCapture(first))
		assert.Contains(t, press(f.b, order, "submit"), pageSubmitted)
		assert.Equal(t, govukpay.StatusCancelled, f.mock.Account().Payments()[1].State.Status)
		assert.Equal(t, fee, f.taken())
	}, worldpay)
}

func TestStaffClearAnOrderThatWasPaidTwice(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order, first := f.failLate()
		require.NoError(t, f.mock.ConfirmCapture(f.payAndSubmit(order)))
		require.NoError(t, f.mock.ConfirmCapture(first))
		f.sweepAfter(time.Minute)
		require.Equal(t, 2*fee, f.taken())

		assert.Contains(t, f.a.load(order, nil), "You were charged more than once")
		found := reviews(f.a, "refund")
		require.Len(t, found, 1)
		together(func() { found[0].send(f.a) }, func() { found[0].send(f.b) })
		assert.Contains(t, found[0].send(f.a), pageStale)
		refunds := f.mock.Account().Refunds()
		require.Len(t, refunds, 1)
		assert.Equal(t, first, refunds[0].PaymentID, "the order keeps the payment that was captured in good time")
		require.NoError(t, f.mock.ConfirmRefund(refunds[0].ID))
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"paid", "done"}, f.states())
		assert.Equal(t, fee, f.taken())
	}, worldpay)
}

func TestOrderPaidBeforeItCouldBeClosedIsNotTakenAsSubmitted(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order := newOrder(f.a)
		require.NoError(t, f.mock.Pay(f.startPaying(order), mockserver.CardVisa))
		require.Contains(t, press(f.a, order, "submit"), pageSubmitted)
		_, err := f.a.journal.CloseOrder(t.Context(), f.mock.Account().Payments()[0].Reference)
		require.NoError(t, err)
		f.sweepAfter(time.Minute)

		assert.Contains(t, f.b.load(order, nil), "<h1>This application has been closed")
		var detail string
		require.NoError(t, f.a.db.QueryRow(`SELECT detail FROM statuses WHERE state = 'paid'`).Scan(&detail))
		assert.Equal(t, "close_requested", detail)
	})
}
