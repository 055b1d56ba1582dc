package journal_test

import (
	"context"
	"errors"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestSweepFindsAUserWhoNeverCameBackAndInTheEndRests(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	assert.Equal(t, []string{"17 open"}, r.sweep(0))
	require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
	assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute))

	assert.Empty(t, r.sweep(31*day))
	r.srv.ClearRequests()
	assert.Empty(t, r.sweep(10*day))
	assert.Len(t, r.srv.Requests(), 1, "only the search that gives the time")
}

func TestAChangeIsReportedUntilTheCallbackSucceeds(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardVisa))
	r.order()
	r.refund(r.paid(day), "a", ten)

	broken := errors.New("the back office is down")
	err := r.Sweep(t.Context(), func(_ context.Context, change journal.Change) error {
		if change.Order != nil {
			return broken
		}
		return nil
	})
	require.ErrorIs(t, err, broken)
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
	assert.Empty(t, r.sweep(0))
}

func TestAChangeThatIsUndoneBetweenSweepsIsStillReported(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardDeclined))
	assert.Equal(t, []string{"17 unpaid"}, r.sweep(0))
	r.fault(mockserver.FaultCaptureFailure, "")
	require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardVisa))
	require.Equal(t, journal.OrderPaid, r.order().State)
	assert.Equal(t, []string{"17 unpaid"}, r.sweep(time.Hour))
}

func TestAReportThatArrivesLateIsFollowedByTheLatest(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	require.NoError(t, r.Sweep(t.Context(), func(context.Context, journal.Change) error {
		require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
		assert.Equal(t, []string{"17 paid"}, r.sweep(2*time.Minute)) // the claim has run out, so "open" is the last to be delivered
		return nil
	}))
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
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

func TestSweepCarriesOnPastFailuresAndKeepsItsErrorShort(t *testing.T) {
	r := newRig(t)
	for i := range 30 {
		_, err := r.Refund(t.Context(), "mistyped"+strconv.Itoa(i), "a", ten)
		require.Error(t, err)
	}
	id := r.paid(day)
	r.atSave("attempts", func(func() (bool, error)) (bool, error) { return false, errStoreDown })
	_, err := r.Refund(t.Context(), id, "a", ten)
	require.Error(t, err)

	err = r.Sweep(t.Context(), ignore)
	assert.ErrorContains(t, err, "and 10 more")
	assert.Equal(t, ten, r.refunded(id))
	assert.ErrorIs(t, r.Sweep(t.Context(), nil), govukpay.ErrInvalid)
}

func TestSweepFailsWhenItCannotLearnTheTime(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropBefore}))
	assert.ErrorIs(t, r.Sweep(t.Context(), ignore), govukpay.ErrUnavailable)
}

func TestARecordThatUsesUpTheTimeDoesNotStarveTheRest(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	r.refund(r.paid(day), "a", ten)
	var reports []string
	for range 2 {
		ctx, timeUp := context.WithCancel(t.Context())
		require.Error(t, r.Sweep(ctx, func(ctx context.Context, change journal.Change) error {
			reports = append(reports, describe(change))
			timeUp()
			return ctx.Err()
		}))
	}
	assert.ElementsMatch(t, []string{"17 open", "a done"}, reports)
}
