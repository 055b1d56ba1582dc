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

// looks sweeps whenever the record is due, and returns how long after now each look was.
func (r *rig) looks(key string) (ages []time.Duration) {
	r.Helper()
	began := r.srv.Now()
	for due := r.record(key).Due; !due.IsZero(); due = r.record(key).Due {
		r.sweep(max(due.Sub(r.srv.Now()), 0))
		ages = append(ages, r.srv.Now().Sub(began))
		require.Less(r, len(ages), 300, "it is never left alone")
	}
	return ages
}

func TestALateChangeIsNoticedWithinTwoDaysForAWeekAndThenWithinEight(t *testing.T) {
	for name, stage := range map[string]func(r *rig) (key string){
		"paid": func(r *rig) string {
			r.complete(r.pay(request).Payment.ID)
			return "order/17"
		},
		"in error": func(r *rig) string {
			require.NoError(r, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardProviderError))
			return "order/17"
		},
		"paid at the second try": func(r *rig) string {
			r.payAfterAnError()
			return "order/17"
		},
		"refunded": func(r *rig) string { return "refunds/" + r.refund(r.paid(day), "a", ten).PaymentID },
	} {
		r := newRig(t)
		ages, last := r.looks(stage(r)), time.Duration(0)
		for _, age := range ages {
			if last < 7*day {
				assert.LessOrEqual(t, age-last, 2*day, name)
			}
			assert.LessOrEqual(t, age-last, 8*day, name)
			last = age
		}
		assert.GreaterOrEqual(t, last, 30*day, name)
		assert.Less(t, last, 38*day, name)
	}
}

func TestAnOrderIsFollowedCloselyUntilItsMoneyIsSettled(t *testing.T) {
	t.Run("capturable", func(t *testing.T) {
		r := newRig(t)
		id := r.complete(r.pay(held()).Payment.ID)
		r.sweep(0)
		r.sweep(4 * day)
		require.NoError(t, r.srv.Client().Payments.Capture(t.Context(), id))
		assert.Equal(t, []string{"17 paid"}, r.sweep(time.Hour))
	})
	t.Run("approved", func(t *testing.T) {
		r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
		id := r.complete(r.pay(request).Payment.ID)
		r.sweep(0)
		r.sweep(4 * day)
		require.NoError(t, r.srv.FailCapture(id))
		assert.Equal(t, []string{"17 unpaid"}, r.sweep(time.Hour))
	})
	t.Run("but not for ever", func(t *testing.T) {
		r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
		r.complete(r.pay(request).Payment.ID)
		assert.Less(t, len(r.looks("order/17")), 200)
	})
}

func TestAWorldpayOrderOfNothingIsSettledAtOnce(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay, AllowZeroAmount: true}))
	free := request
	free.Amount = 0
	id := r.complete(r.pay(free).Payment.ID)
	assert.Len(t, r.looks("order/17"), 8)
	assert.Equal(t, journal.OrderPaid, r.order().State)
	assert.Equal(t, journal.ReasonTooLittleLeft, r.refund(id, "a", 1).Code)
}

func TestLateChangesAreLookedForLessAndLessOftenForThirtyDays(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardProviderError))
	r.sweep(0)
	reads := func(days int) int {
		r.srv.ClearRequests()
		for range days * 24 {
			r.sweep(time.Hour)
		}
		return r.requests(mockserver.OpGetPayment)
	}
	assert.Equal(t, []int{1, 7, 0}, []int{reads(1), reads(31), reads(10)})
}

func TestNothingIsForgottenOverDaysOnTheWrongKey(t *testing.T) {
	r := newRig(t)
	require.Equal(t, journal.RefundRefused, r.refund(r.paid(day), "a", 9999).State)
	r.complete(r.pay(request).Payment.ID)
	stranger := r.stranger()
	for range 3 {
		r.srv.Advance(day)
		_ = stranger.Sweep(t.Context(), ignore)
	}
	assert.ElementsMatch(t, []string{"a refused", "17 paid"}, r.sweep(time.Hour))
}
