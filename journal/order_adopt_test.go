package journal_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func (r *rig) adopt(paymentID string) journal.Order {
	r.Helper()
	order, err := r.AdoptPayment(r.Context(), "17", paymentID)
	require.NoError(r, err)
	return order
}

// unfinished returns the IDs of the account's payments that could still take money.
func (r *rig) unfinished() (ids []string) {
	for _, payment := range r.srv.Account().Payments() {
		if !payment.State.Finished {
			ids = append(ids, payment.ID)
		}
	}
	return ids
}

func held() govukpay.CreatePaymentRequest {
	delayed := request
	delayed.DelayedCapture = true
	return delayed
}

func TestAnAdoptedPaymentIsTheOrdersOwn(t *testing.T) {
	t.Run("paid long ago", func(t *testing.T) {
		r := newRig(t, account(govukpay.ProviderStripe))
		id := r.paid(400 * day)
		first := r.adopt(id)
		assert.Equal(t, journal.OrderPaid, first.State)
		assert.Equal(t, first.Revision, r.adopt(id).Revision)
		assert.Equal(t, []string{id}, r.pay(request).PaidBy)
		assert.Equal(t, []string{"17 paid"}, r.sweep(0))
	})
	t.Run("unfinished", func(t *testing.T) {
		r := newRig(t)
		id := r.outside(request)
		assert.Equal(t, journal.OrderOpen, r.adopt(id).State)
		assert.Equal(t, id, r.pay(request).Payment.ID)
		r.complete(id)
		assert.Equal(t, []string{"17 paid"}, r.sweep(0))
	})
	t.Run("failed, and older than the open one", func(t *testing.T) {
		r := newRig(t)
		failed := r.outside(request)
		require.NoError(t, r.srv.Pay(failed, mockserver.CardProviderError))
		r.srv.Advance(time.Minute)
		open := r.pay(request).Payment.ID
		assert.Equal(t, open, r.adopt(failed).Payment.ID)

		r.complete(open)
		require.NoError(t, r.srv.ConfirmCapture(failed))
		assert.Equal(t, []string{failed, open}, r.order().PaidBy, "oldest first")
	})
	t.Run("failed, and newer than the open one", func(t *testing.T) {
		r := newRig(t)
		open, failed := r.pay(request).Payment.ID, r.outside(request)
		require.NoError(t, r.srv.Pay(failed, mockserver.CardDeclined))
		r.adopt(failed)
		assert.Equal(t, open, r.pay(request).Payment.ID)
	})
}

func TestAdoptingLeavesOnePaymentThatCanTakeMoney(t *testing.T) {
	for name, c := range map[string]struct {
		first      govukpay.CreatePaymentRequest
		progress   func(r *rig, id string)
		firstStays bool
	}{
		"the newest": {first: request, progress: func(*rig, string) {}},
		"one with a card": {first: request, firstStays: true, progress: func(r *rig, id string) {
			require.NoError(r, r.srv.OpenPage(id))
			require.NoError(r, r.srv.EnterCard(id, mockserver.CardVisa, mockserver.Payer{}))
		}},
		"one that holds money": {first: held(), firstStays: true, progress: func(r *rig, id string) { r.complete(id) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			first := r.outside(c.first)
			c.progress(r, first)
			r.srv.Advance(time.Minute)
			stays := r.pay(request).Payment.ID
			if c.firstStays {
				stays = first
			}
			assert.Equal(t, stays, r.adopt(first).Payment.ID)
			assert.Equal(t, []string{stays}, r.unfinished())
		})
	}
	t.Run("or none, if the order is paid", func(t *testing.T) {
		r := newRig(t)
		r.complete(r.pay(held()).Payment.ID)
		assert.Equal(t, journal.OrderPaid, r.adopt(r.paid(day)).State)
		assert.Empty(t, r.unfinished())
	})
	t.Run("and says which hold to capture", func(t *testing.T) {
		r := newRig(t)
		r.complete(r.pay(held()).Payment.ID)
		require.Equal(t, []string{"17 capturable"}, r.sweep(0))
		r.adopt(r.complete(r.outside(held())))
		assert.Equal(t, []string{"17 capturable"}, r.sweep(0))
		assert.Len(t, r.unfinished(), 1)
	})
}

func TestAdoptingFailsUntilTheOtherLinkIsDeadAndASweepFinishesIt(t *testing.T) {
	for _, paid := range []bool{false, true} {
		r := newRig(t)
		r.pay(request)
		id := r.outside(request)
		if paid {
			r.complete(id)
		}
		r.fail(mockserver.FaultError, mockserver.OpCancelPayment)
		_, err := r.AdoptPayment(t.Context(), "17", id)
		require.ErrorContains(t, err, "could not be cancelled")
		assert.NotErrorIs(t, err, govukpay.ErrInvalid)
		order, _ := r.Pay(t.Context(), "17", request)
		assert.Empty(t, order.NextURL)

		r.srv.ClearFaults()
		r.sweep(0)
		assert.Len(t, r.unfinished(), map[bool]int{false: 1, true: 0}[paid])
	}
}

func TestAdoptingAnOrdersHistory(t *testing.T) {
	r := newRig(t)
	first, second := r.paid(3*day), r.paid(2*day)
	r.adopt(first)
	assert.Equal(t, journal.ReasonPaidTwice, r.adopt(second).Code)

	r = newRig(t)
	refunded, failed, paid := r.paid(3*day), r.outside(request), r.paid(day)
	r.staffRefund(refunded, 5000)
	require.NoError(t, r.srv.Pay(failed, mockserver.CardDeclined))
	r.adopt(refunded)
	r.adopt(failed)
	assert.Equal(t, []string{paid}, r.adopt(paid).PaidBy, "staff put it right at the time")
}

func TestAnUnknownPaymentLeavesTheOrderAsItWas(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	before := r.record("order/17")
	for _, key := range []string{"17", "18"} {
		_, err := r.AdoptPayment(t.Context(), key, "unknown")
		assert.ErrorIs(t, err, govukpay.ErrNotFound)
	}
	_, err := r.AdoptPayment(t.Context(), "17", "")
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
	assert.Equal(t, before, r.record("order/17"))
	assert.Zero(t, r.record("order/18"))
}

func TestAdoptionIsSafeToRace(t *testing.T) {
	t.Run("with Pay", func(t *testing.T) {
		r := newRig(t)
		id := r.paid(day)
		r.beforeNextPost(func() { _, _ = r.process().AdoptPayment(t.Context(), "17", id) })
		order := r.pay(request)
		assert.Equal(t, journal.OrderPaid, order.State)
		assert.Empty(t, order.NextURL)
	})
	t.Run("with itself", func(t *testing.T) {
		r := newRig(t)
		ids := []string{r.outside(request), r.outside(request), r.outside(request)}
		var replicas sync.WaitGroup
		for i := range 9 {
			replicas.Go(func() { _, _ = r.process().AdoptPayment(t.Context(), "17", ids[i%3]) })
		}
		replicas.Wait()
		for _, id := range ids {
			r.adopt(id)
		}
		assert.LessOrEqual(t, len(r.unfinished()), 1)
	})
}
