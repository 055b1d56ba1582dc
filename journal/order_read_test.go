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

// failLate pays the order, and has the capture fail.
func (r *rig) failLate() string {
	r.Helper()
	id := r.pay(request).Payment.ID
	r.fault(mockserver.FaultCaptureFailure, "")
	require.NoError(r, r.srv.Pay(id, mockserver.CardVisa))
	require.Equal(r, []string{"17 paid"}, r.sweep(0))
	require.Equal(r, []string{"17 unpaid"}, r.sweep(2*time.Minute))
	return id
}

func TestALateCaptureIsReportedAndCancelsTheSecondTry(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	first := r.failLate()
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.ConfirmCapture(first))

	assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute))
	assert.Equal(t, govukpay.StatusCancelled, r.status(second))
	assert.Equal(t, first, r.order().Payment.ID)
}

func TestALateCaptureReleasesASecondTryThatHoldsMoney(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	first := r.failLate()
	second := r.complete(r.pay(held()).Payment.ID)
	require.Equal(t, journal.OrderCapturable, r.order().State)
	require.NoError(t, r.srv.ConfirmCapture(first))
	assert.Equal(t, journal.OrderPaid, r.order().State)
	assert.Equal(t, govukpay.StatusCancelled, r.status(second))
}

func TestAnUnreadablePaymentStopsALinkButDoesNotHideAPaidOne(t *testing.T) {
	r := newRig(t)
	first := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(first, mockserver.CardDeclined))
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, PaymentID: first}))
	_, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, govukpay.ErrUnavailable)

	require.NoError(t, r.srv.Pay(second, mockserver.CardVisa))
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
}

func TestTheHoldThatStaysIsReportedThoughTheOthersCancellationWasNotSaved(t *testing.T) {
	r := newRig(t)
	first := r.complete(r.pay(held()).Payment.ID)
	require.Equal(t, []string{"17 capturable"}, r.sweep(0))
	r.atSave("unpaid", func(func() (bool, error)) (bool, error) { return false, errStoreDown })
	_, err := r.AdoptPayment(t.Context(), "17", r.complete(r.outside(held())))
	require.ErrorIs(t, err, errStoreDown)
	require.Equal(t, govukpay.StatusCancelled, r.status(first))

	assert.Equal(t, []string{"17 capturable"}, r.sweep(0), "the service was last told to capture the first")
	assert.Empty(t, r.sweep(time.Hour))
}

func TestAHoldOutranksANewerPaymentWithACard(t *testing.T) {
	r := newRig(t)
	hold := r.complete(r.pay(held()).Payment.ID)
	newer := r.outside(request)
	require.NoError(t, r.srv.OpenPage(newer))
	require.NoError(t, r.srv.EnterCard(newer, mockserver.CardVisa, mockserver.Payer{}))
	assert.Equal(t, journal.OrderCapturable, r.adopt(newer).State)
	assert.Equal(t, []string{hold}, r.unfinished())
}
