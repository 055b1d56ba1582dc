package journal_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAPaymentThatIsNotKnownStopsFailingTheSweepAndHasAWayOut(t *testing.T) {
	for _, paid := range []bool{false, true} {
		r := newRig(t)
		id := r.pay(request).Payment.ID
		if paid {
			r.complete(id)
			r.order()
		}
		r.Journal = r.stranger()
		for range 3 {
			r.srv.Advance(11 * time.Hour)
			require.ErrorIs(t, r.Sweep(t.Context(), ignore), govukpay.ErrNotFound)
		}
		assert.Equal(t, []string{"17 failing payment_unknown"}, r.problems())
		order, err := r.StoredOrder(t.Context(), "17")
		require.NoError(t, err)
		assert.Empty(t, order.Resolvable, "the key may be wrong for a while")
		if paid {
			_, err = r.ResolveOrder(t.Context(), "17", id)
			require.ErrorIs(t, err, govukpay.ErrInvalid)
		}

		for range 8 {
			assert.Empty(t, r.sweep(8*day))
		}
		assert.Zero(t, r.record("order/17").Due)
		assert.Empty(t, r.problems())

		order, err = r.StoredOrder(t.Context(), "17")
		require.NoError(t, err)
		assert.Equal(t, journal.ReasonPaymentUnknown, order.Code)
		require.Equal(t, []string{id}, order.Resolvable)
		order, err = r.ResolveOrder(t.Context(), "17", id)
		require.NoError(t, err)
		assert.Equal(t, journal.OrderUnpaid, order.State)
	}
}

func TestALostPaymentThatIsFoundAgainIsNotSetAside(t *testing.T) {
	r := newRig(t)
	id := r.complete(r.pay(request).Payment.ID)
	r.order()
	stranger := r.stranger()
	for range 2 {
		_ = stranger.Sweep(t.Context(), ignore)
		r.srv.Advance(25 * time.Hour)
	}
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.ErrorIs(t, err, govukpay.ErrInvalid)

	r.order()
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
	assert.Empty(t, r.problems())
}

func TestAPaymentThatCannotBeReadIsNotSetAside(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	r.fail(mockserver.FaultError, mockserver.OpGetPayment)
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.ErrorIs(t, err, govukpay.ErrUnavailable)
	r.srv.ClearFaults()
	assert.Equal(t, id, r.pay(request).Payment.ID)
}

func TestAnOrderPaidTwiceIsInReviewUntilASpareIsSetAside(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	first := r.failLate()
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(second, mockserver.CardVisa))
	assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute))
	assert.Empty(t, r.sweep(20*day))

	require.NoError(t, r.srv.ConfirmCapture(first))
	assert.Equal(t, []string{"17 review"}, r.sweep(2*day))
	twice := r.pay(request)
	assert.Equal(t, []string{first, second}, twice.PaidBy)
	assert.Equal(t, []string{first, second}, []string{twice.Spare.ID, twice.Payment.ID},
		"the order keeps the payment that it may have been refunded from")

	for range 2 {
		order, err := r.ResolveOrder(t.Context(), "17", first)
		require.NoError(t, err)
		assert.Equal(t, journal.OrderPaid, order.State)
		assert.Equal(t, second, order.Payment.ID)
	}
	for _, id := range []string{second, "unknown"} {
		_, err := r.ResolveOrder(t.Context(), "17", id)
		assert.ErrorIs(t, err, govukpay.ErrInvalid)
	}
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
}

func TestAPersonCanSetAsideAPaymentThatDoesNotExist(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.ErrorIs(t, err, govukpay.ErrInvalid)

	r.srv.Reset()
	_, err = r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, govukpay.ErrNotFound)
	_, err = r.ResolveOrder(t.Context(), "17", id)
	require.NoError(t, err)
	assert.Equal(t, journal.OrderOpen, r.pay(request).State)
}

func TestAPaymentThatOnlyTheLedgerLacksIsCancelledNotSetAside(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	r.fault(mockserver.FaultStaleRead, mockserver.OpGetPayment)
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.NoError(t, err)
	assert.Equal(t, govukpay.StatusCancelled, r.status(id))
}

func TestAPaidPaymentThatOnlyTheLedgerLacksIsNotSetAside(t *testing.T) {
	r := newRig(t)
	id := r.complete(r.pay(request).Payment.ID) // which the journal has yet to see
	r.fault(mockserver.FaultStaleRead, mockserver.OpGetPayment)
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.Error(t, err)
	assert.Equal(t, journal.OrderPaid, r.pay(request).State)
}
