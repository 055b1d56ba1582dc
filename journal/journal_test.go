package journal_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAccountsThatShareAStoreStayApart(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardVisa))
	r.order()
	other, err := r.srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)

	order, err := journal.New(other.Client(), r.store, journal.WithAccount("other")).Pay(t.Context(), "17", request)
	require.NoError(t, err)
	assert.Equal(t, journal.OrderOpen, order.State)
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))

	_, err = journal.New(other.Client(), r.store).Order(t.Context(), "17")
	assert.ErrorIs(t, err, govukpay.ErrNotFound, "without a name of its own, it must not take the other's payment for its own")
}
