package reconcile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestARefundIsReadOnlyForAFeeThatTheSearchLeftOut(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		provider govukpay.Provider
		searched govukpay.Refund
		reads    int
		net      govukpay.Pence
	}{
		"Stripe has no fee":    {provider: govukpay.ProviderStripe, reads: 1, net: -120},
		"Adyen's is not shown": {provider: govukpay.ProviderAdyen, reads: 2, net: -124},
		"Adyen's is shown": {
			provider: govukpay.ProviderAdyen, searched: govukpay.Refund{Fee: 2, NetAmount: -122}, reads: 1, net: -122,
		},
	} {
		mock := start(t, 0, mockserver.AccountConfig{Provider: c.provider})
		c.searched.PaymentID = pay(t, mock, "CT-1", 1000, mockserver.CardVisa)
		c.searched.ID = refund(t, mock, c.searched.PaymentID, 120)
		c.searched.Amount, c.searched.Status = 120, govukpay.RefundSuccess
		before := len(mock.Requests())

		e, err := reportOn(mock).refundEntry(t.Context(), c.searched)
		require.NoError(t, err)
		assert.Equal(t, c.net, e.Net, name)
		assert.Len(t, mock.Requests()[before:], c.reads, name)
	}
}

func TestASubmittedRefundIsCountedUntilItFails(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen, AwaitProvider: true})
	id := pay(t, mock, "CT-1", 10000, mockserver.CardVisa)
	require.NoError(t, mock.ConfirmCapture(id))
	refundID := refund(t, mock, id, 120)
	require.NoError(t, mock.ConfirmFee(id))
	require.NoError(t, mock.ConfirmFee(refundID))

	got := run(t, mock)
	assert.NoError(t, got.err)
	assert.Equal(t, []string{"98.88", "-1.24"}, got.column(t, "net"))
	assert.Contains(t, got.remarks, "Of the refunds, £1.20 is still submitted.")

	require.NoError(t, mock.FailRefund(refundID))
	assert.Equal(t, []string{"98.88", "-0.04"}, run(t, mock).column(t, "net"))
}

func TestAReversedRefundIsNotTakenForASecondPayment(t *testing.T) {
	t.Parallel()
	mock := startStripe(t, summerDay.In(time.UTC))
	require.NoError(t, mock.FailRefund(refund(t, mock, pay(t, mock, "CT-1", 10000, mockserver.CardVisa), 500)))

	got := run(t, mock, "-returned", file(t, "CT-1"))
	assert.Equal(t, []string{"5.00", "98.80", "-5.00"}, got.column(t, "net"))
	assert.Equal(t, `"CT-1" got £5.00 back as payment ID, because a refund from payment ID did not reach the card: `+
		`repay the user another way
a refund of £5.00 from payment ID failed, but may have reached the card: ask the provider before repeating it
`, withoutIDs(got.notes))
}
