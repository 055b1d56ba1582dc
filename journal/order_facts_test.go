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

func TestAReadFromBeforeALateChangeIsNotBelieved(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.failLate()
	for _, step := range []func(){func() {}, func() { require.NoError(t, r.srv.ConfirmCapture(id)) }} {
		step()
		r.order()
		require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: 90 * time.Second, Times: 1}))
		_, err := r.Pay(t.Context(), "17", request)
		assert.ErrorContains(t, err, "out of date")
		r.srv.Advance(time.Hour)
	}
}

func TestACapturedPaymentThatFailsGoesToAPerson(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
	r.sweep(0)
	r.rewrite(`"status":"success"`, `"status":"error"`)
	assert.Equal(t, []string{"17 review"}, r.sweep(5*day))
	assert.Empty(t, r.pay(request).NextURL)
	assert.Nil(t, r.order().Spare)

	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.NoError(t, err)
	assert.NotEmpty(t, r.pay(request).NextURL)
}

func TestTheSpareStaysTheSameWhenItIsCaptured(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(time.Hour))
	first := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(first, mockserver.CardProviderError))
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(second, mockserver.CardVisa))
	require.NoError(t, r.srv.ConfirmCapture(first))
	for range 2 {
		order := r.order()
		assert.Equal(t, []string{first, second}, []string{order.Payment.ID, order.Spare.ID})
		r.srv.Advance(2 * time.Hour)
	}
}

func TestTheNewestIsKeptOfTwoPaymentsThatAreFirstSeenCapturedTogether(t *testing.T) {
	r := newRig(t)
	first := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(first, mockserver.CardProviderError))
	second := r.complete(r.pay(request).Payment.ID)
	require.NoError(t, r.srv.ConfirmCapture(first))
	order := r.order()
	assert.Equal(t, []string{second, first}, []string{order.Payment.ID, order.Spare.ID})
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
