package journal_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestALateCaptureNeedsNoDate(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	require.NoError(t, r.srv.ConfirmCapture(r.failLate()))
	r.rewrite(`"captured_date"`, `"other"`, `"status":"available"`, `"status":"unavailable"`)
	assert.Equal(t, []string{"17 paid"}, r.sweep(3*day))
}

func TestAStatusThatIsNewMayHaveTakenMoney(t *testing.T) {
	r := newRig(t)
	r.complete(r.pay(request).Payment.ID)
	r.rewrite(`"status":"success"`, `"status":"settling"`)
	order, err := r.Pay(t.Context(), "17", request)
	require.ErrorContains(t, err, "could not be cancelled")
	assert.Zero(t, order)
	assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
}

func TestAnExtraPaymentIsNotGivenBackUntilItsSurchargeIs(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}}))
	r.adopt(r.complete(r.outside(request)))
	extra := r.outside(request)
	require.NoError(t, r.srv.Pay(extra, mockserver.CardCorporateCredit))
	r.staffRefund(extra, fee)
	assert.Equal(t, journal.OrderReview, r.adopt(extra).State)
	r.staffRefund(extra, 250)
	assert.Equal(t, journal.OrderPaid, r.order().State)
}
