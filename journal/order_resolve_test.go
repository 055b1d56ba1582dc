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
