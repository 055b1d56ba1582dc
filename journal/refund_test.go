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

const ten govukpay.Pence = 1000

func TestEachKeyIsRefundedOnce(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(time.Hour))
	id := r.paid(day)
	first, second := r.refund(id, "a", ten), r.refund(id, "b", ten)
	assert.Equal(t, journal.RefundDone, first.State)
	assert.Equal(t, journal.RefundDone, second.State)
	assert.NotEqual(t, first.ID, second.ID)
	assert.Equal(t, first, r.refund(id, "a", ten))
	assert.Equal(t, 2*ten, r.refunded(id))

	_, err := r.Refund(t.Context(), id, "a", 999)
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
	assert.ErrorIs(t, err, govukpay.ErrConflict)
	all, err := r.Refunds(t.Context(), id)
	require.NoError(t, err)
	assert.Equal(t, []journal.Refund{first, second}, all)
}

func TestBadRefundsAreNotRecorded(t *testing.T) {
	r := newRig(t)
	r.store.down = true
	for _, bad := range []journal.Refund{
		{Key: "a", Amount: 1}, {PaymentID: "..", Key: "a", Amount: 1}, {PaymentID: "p", Amount: 1}, {PaymentID: "p", Key: "a"},
	} {
		_, err := r.Refund(t.Context(), bad.PaymentID, bad.Key, bad.Amount)
		assert.ErrorIs(t, err, govukpay.ErrInvalid, "%+v", bad)
	}
}
