package journal_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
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
