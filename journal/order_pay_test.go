package journal_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func dearer() govukpay.CreatePaymentRequest {
	changed := request
	changed.Amount = 5000
	return changed
}

func TestAnOpenOrderIsResumedAndAPaidOneIsLeftAlone(t *testing.T) {
	r := newRig(t)
	assert.Equal(t, journal.Order{Key: "17", State: journal.OrderUnpaid}, r.order())

	first, again := r.pay(request), r.pay(request)
	assert.Equal(t, journal.OrderOpen, again.State)
	assert.Equal(t, first.Payment.ID, again.Payment.ID)
	assert.NotEmpty(t, again.NextURL)
	assert.NotEqual(t, first.NextURL, again.NextURL)

	require.NoError(t, r.srv.Pay(first.Payment.ID, mockserver.CardVisa))
	paid := r.pay(dearer())
	assert.Equal(t, journal.OrderPaid, paid.State)
	assert.Empty(t, paid.NextURL)
	assert.Equal(t, []string{first.Payment.ID}, paid.PaidBy)
	assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
}

func TestADeclinedOrderGetsANewPayment(t *testing.T) {
	r := newRig(t)
	first := r.pay(request)
	require.NoError(t, r.srv.Pay(first.Payment.ID, mockserver.CardDeclined))
	declined := r.order()
	assert.Equal(t, journal.OrderUnpaid, declined.State)
	assert.Equal(t, govukpay.CodePaymentRejected, declined.Payment.State.Code)

	second := r.pay(request)
	assert.NotEqual(t, first.Payment.ID, second.Payment.ID)
	assert.Equal(t, second.Payment.ID, r.order().Payment.ID)
}

func TestACapturableOrderIsNotStartedAgain(t *testing.T) {
	r := newRig(t)
	delayed := request
	delayed.DelayedCapture = true
	id := r.pay(delayed).Payment.ID
	require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
	assert.Equal(t, journal.OrderCapturable, r.pay(dearer()).State)
	require.NoError(t, r.srv.Client().Payments.Capture(t.Context(), id))
	assert.Equal(t, journal.OrderPaid, r.order().State)
}

func TestAChangedAmountCancelsTheOpenPaymentFirst(t *testing.T) {
	t.Run("and replaces it", func(t *testing.T) {
		r := newRig(t)
		first := r.pay(request)
		assert.Equal(t, govukpay.Pence(5000), r.pay(dearer()).Payment.Amount)
		assert.Equal(t, govukpay.StatusCancelled, r.status(first.Payment.ID))
	})
	t.Run("and makes no new one if that fails", func(t *testing.T) {
		r := newRig(t)
		r.pay(request)
		refusal := mockserver.Fault{
			Kind: mockserver.FaultError, Operation: mockserver.OpCancelPayment, Code: govukpay.CodeNotCancellable,
		}
		require.NoError(t, r.srv.AddFault(refusal))
		order, err := r.Pay(t.Context(), "17", dearer())
		require.ErrorContains(t, err, "could not be cancelled")
		assert.NotErrorIs(t, err, govukpay.ErrInvalid)
		assert.Zero(t, order)
		assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
	})
	t.Run("unless the user pays at that moment", func(t *testing.T) {
		r := newRig(t)
		first := r.pay(request)
		r.beforeNextPost(func() { require.NoError(t, r.srv.Pay(first.Payment.ID, mockserver.CardVisa)) })
		assert.Equal(t, journal.OrderPaid, r.pay(dearer()).State)
		assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
	})
	t.Run("unless the new request is invalid", func(t *testing.T) {
		r := newRig(t)
		first, bad := r.pay(request), dearer()
		bad.Description = ""
		_, err := r.Pay(t.Context(), "17", bad)
		require.ErrorIs(t, err, govukpay.ErrInvalid)
		assert.Equal(t, govukpay.StatusCreated, r.status(first.Payment.ID))
	})
}

func TestTwoProcessesStartingAnOrderGiveOutOnePayment(t *testing.T) {
	r := newRig(t)
	var other journal.Order
	r.beforeNextPost(func() { other, _ = r.process().Pay(t.Context(), "17", request) })
	mine := r.pay(request)
	assert.Equal(t, other.Payment.ID, mine.Payment.ID)
	assert.NotEmpty(t, mine.NextURL)
}

func TestNoLinkIsGivenWithoutAGoodRead(t *testing.T) {
	for name, fault := range map[string]mockserver.Fault{
		"an outage":                       {Kind: mockserver.FaultBadGateway},
		"not found":                       {Kind: mockserver.FaultStaleRead, Lag: time.Hour},
		"a read from before the last one": {Kind: mockserver.FaultStaleRead, Lag: 90 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			id := r.pay(request).Payment.ID
			r.srv.Advance(time.Minute)
			require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
			r.srv.Advance(time.Minute)
			r.order()
			fault.Operation = mockserver.OpGetPayment
			require.NoError(t, r.srv.AddFault(fault))

			order, err := r.Pay(t.Context(), "17", request)
			require.Error(t, err)
			assert.Zero(t, order)
			assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
		})
	}
}

func TestAnOpenOrderAlwaysComesWithALink(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	r.srv.Advance(2 * time.Minute)
	r.fault(mockserver.FaultStaleRead, mockserver.OpGetPayment) // the ledger has no links
	_, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, govukpay.ErrUnavailable)
}

func TestNoLinkIsGivenUntilItsPaymentIsSaved(t *testing.T) {
	r := newRig(t)
	r.store.down = true
	_, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, errStoreDown)
	assert.Empty(t, r.srv.Requests())

	r.store.down = false
	r.atSave("payments", func(func() (bool, error)) (bool, error) { return false, errStoreDown })
	order, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, errStoreDown)
	assert.Zero(t, order)
}

func TestBadOrdersAreRefusedUnsent(t *testing.T) {
	r := newRig(t)
	for _, key := range []string{"", " ", "a\x00b", "\xff", strings.Repeat("k", 201)} {
		_, err := r.Pay(t.Context(), key, request)
		assert.ErrorIs(t, err, govukpay.ErrInvalid, "%q", key)
	}
	charge := govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "R", Description: "D",
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: strings.Repeat("a", 26),
	}
	_, err := r.Pay(t.Context(), "17", charge)
	assert.ErrorContains(t, err, "CreateOnce")
	assert.Empty(t, r.srv.Requests())
}

func TestALostCreateOnlyMeansCallAgain(t *testing.T) {
	r := newRig(t)
	r.fault(mockserver.FaultDropAfter, mockserver.OpCreatePayment)
	_, err := r.Pay(t.Context(), "17", request)
	assert.ErrorIs(t, err, govukpay.ErrUnavailable)
	assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	assert.NotEmpty(t, r.pay(request).NextURL)
}

func TestAPaymentIsNotAddedToAnOrderThatGainedItsMoneyMeanwhile(t *testing.T) {
	for state, asked := range map[journal.OrderState]govukpay.CreatePaymentRequest{
		journal.OrderPaid: request, journal.OrderCapturable: held(),
	} {
		r := newRig(t)
		id := r.complete(r.outside(asked))
		r.beforeNextPost(func() { _, _ = r.process().AdoptPayment(t.Context(), "17", id) })
		order := r.pay(request)
		assert.Equal(t, state, order.State)
		assert.Equal(t, id, order.Payment.ID)
		assert.Empty(t, order.Payment.NextURL())
	}
}
