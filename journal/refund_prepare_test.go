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

func TestReviewsCausedByTheWrongKeyClearWhenItIsMended(t *testing.T) {
	r := newRig(t)
	wrong, ids := r.stranger(), make([]string, 10)
	for i := range ids {
		ids[i] = r.paid(day)
		for _, key := range []string{"a", "b"} {
			_, err := wrong.Refund(t.Context(), ids[i], key, ten)
			require.ErrorIs(t, err, govukpay.ErrNotFound)
		}
	}
	for range 12 {
		r.srv.Advance(10 * time.Minute)
		_ = wrong.Sweep(t.Context(), ignore)
	}
	require.Equal(t, journal.RefundReview, r.stored(ids[0], "a").State)

	assert.Len(t, r.sweep(10*time.Minute), 20)
	for _, id := range ids {
		assert.Equal(t, 2*ten, r.refunded(id))
	}
	assert.Empty(t, r.problems())
}

func TestAReviewOfAnUncapturedPaymentClearsWithTheCapture(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(60*day))
	r.refund(r.complete(r.outside(request)), "a", ten)
	assert.Empty(t, r.sweep(6*day))
	assert.Equal(t, []string{"a review"}, r.sweep(2*day))
	assert.Empty(t, r.sweep(51*day))
	assert.Equal(t, []string{"a done"}, r.sweep(day))
}

func TestASurchargeCanBeRefundedToo(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}}))
	id := r.outside(request)
	require.NoError(t, r.srv.Pay(id, mockserver.CardCorporateCredit))
	assert.Equal(t, journal.RefundDone, r.refund(id, "a", fee).State)
	assert.Equal(t, journal.RefundDone, r.refund(id, "b", 250).State)
	assert.Equal(t, journal.ReasonTooLittleLeft, r.refund(id, "c", 1).Code)
}

func TestARefundWaitsForAQueuedCapture(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(time.Minute))
	client := r.srv.Client()
	payment, err := client.Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: fee, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeMOTOAPI,
	})
	require.NoError(t, err)
	require.NoError(t, client.Payments.Authorise(t.Context(), govukpay.AuthoriseRequest{
		OneTimeToken: payment.OneTimeToken(), CardNumber: string(mockserver.CardVisa), CVC: "123", ExpiryDate: "12/35", CardholderName: "A Payer",
	}))
	payment, err = r.srv.Payment(payment.ID)
	require.NoError(t, err)
	require.Equal(t, govukpay.RefundAvailabilityUnavailable, payment.RefundSummary.Status)

	assert.Equal(t, journal.ReasonNotCaptured, r.refund(payment.ID, "a", ten).Code)
	assert.Equal(t, []string{"a done"}, r.sweep(2*time.Minute))
}

func TestAReversedRefundOfAnArchivedPaymentCanBeSentAgain(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	first := r.refund(id, "a", 5000)
	r.sweep(5 * day)
	require.NoError(t, r.srv.FailRefund(first.ID))
	require.Equal(t, []string{"a review"}, r.sweep(2*day))

	r.resolve(r.stored(id, "a"), journal.NotMade)
	assert.Equal(t, []string{"a done"}, r.sweep(0))
	assert.Equal(t, govukpay.Pence(5000), r.refunded(id))
}

func TestAReversedRefundThatStaffHaveRepaidIsNotSentAgain(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(time.Hour))
	id := r.paid(day)
	first := r.refund(id, "a", ten)
	r.sweep(5 * day)
	require.NoError(t, r.srv.FailRefund(first.ID))
	require.Equal(t, []string{"a review"}, r.sweep(2*day))
	_, err := r.srv.Client().Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: ten, AmountAvailable: 5000})
	require.NoError(t, err)

	r.resolve(r.stored(id, "a"), journal.NotMade)
	r.sweep(0)
	r.sweep(day)
	assert.Equal(t, ten, r.refunded(id))
}
