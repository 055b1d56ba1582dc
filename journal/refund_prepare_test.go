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

func TestARefundWaitsForAQueuedCapture(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(time.Minute))
	client := r.srv.Client()
	payment, err := client.Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: fee, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeMOTOAPI,
	})
	require.NoError(t, err)
	require.NoError(t, client.Payments.Authorise(t.Context(), govukpay.AuthoriseRequest{
		OneTimeToken: payment.OneTimeToken(),
		CardNumber:   string(mockserver.CardVisa), CVC: "123", ExpiryDate: "12/35", CardholderName: "A Payer",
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

func TestAReviewHoldsBackThePaymentUntilItIsResolved(t *testing.T) {
	for finding, c := range map[journal.Finding]struct {
		report   string
		refunded govukpay.Pence
	}{
		journal.Made: {"a done", 500}, journal.NotMade: {"a done", 1500}, journal.Dropped: {"a refused", 500},
	} {
		r := newRig(t)
		id := r.paid(day)
		review := r.inReview(id)
		assert.Equal(t, journal.RefundPending, r.refund(id, "b", 500).State)
		assert.Empty(t, r.sweep(10*day))

		r.resolve(review, finding)
		assert.Zero(t, r.refunded(id))
		assert.Equal(t, []string{c.report, "b done"}, r.sweep(0), finding)
		assert.Equal(t, c.refunded, r.refunded(id), finding)
	}
}

func TestWhatWaitsTooLongGoesToAPerson(t *testing.T) {
	t.Run("a mistyped payment ID", func(t *testing.T) {
		r := newRig(t)
		_, err := r.Refund(t.Context(), "mistyped", "a", ten)
		require.ErrorIs(t, err, govukpay.ErrNotFound)
		r.srv.Advance(61 * time.Minute)
		assert.Contains(t, r.refund("mistyped", "a", ten).Reason, "does not know the payment")
		assert.Equal(t, []string{"a review"}, r.sweep(0))
		assert.Empty(t, r.sweep(day), "it is no longer an error, and the review stays as it is")
	})
	t.Run("a provider that never answers", func(t *testing.T) {
		r := newRig(t, mockserver.WithRefundDelay(9*day))
		r.refund(r.paid(day), "a", ten)
		assert.Empty(t, r.sweep(6*day))
		assert.Equal(t, []string{"a review"}, r.sweep(2*day))
		assert.Equal(t, []string{"a done"}, r.sweep(2*day))
	})
}

func TestNothingIsSentWhileARequestIsInFlight(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.beforeNextPost(func() {
		for _, key := range []string{"a", "b"} {
			refund, err := r.process().Refund(t.Context(), id, key, ten)
			require.NoError(t, err)
			assert.Equal(t, journal.RefundPending, refund.State)
		}
	})
	r.refund(id, "a", ten)
	assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund))
}

func TestALaterRefundThatShowsAnErrorHoldsBackAnEarlierOne(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	waits["a revoked key"](r, id)
	r.fault(mockserver.FaultTransferFailure, "")
	r.refund(id, "b", 4500)
	assert.Equal(t, []string{"b review"}, r.sweep(time.Minute))
	assert.Equal(t, journal.ReasonBehindAnother, r.stored(id, "a").Code)
	assert.Equal(t, govukpay.Pence(4500), r.refunded(id))
}

func TestARefundByStaffIsNotMistakenForARecentFailureThatIsStillCounted(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(time.Hour))
	id := r.paid(day)
	r.fault(mockserver.FaultTransferFailure, "")
	r.refund(id, "a", ten)
	require.Equal(t, []string{"a review"}, r.sweep(2*time.Hour))
	r.staffRefund(id, ten)
	r.resolve(r.stored(id, "a"), journal.NotMade)
	r.srv.ClearRequests()
	assert.Equal(t, journal.ReasonUnlistedRefund, r.refund(id, "a", ten).Code)
	assert.Zero(t, r.requests(mockserver.OpCreateRefund))
}

func TestAReversedRefundIsNotSentAgainWhileItsPaymentHasYetToBeArchived(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	id := r.paid(day)
	first := r.refund(id, "a", ten)
	r.sweep(5 * day)
	require.NoError(t, r.srv.FailRefund(first.ID))
	require.Equal(t, []string{"a review"}, r.sweep(2*day))

	r.resolve(r.stored(id, "a"), journal.NotMade)
	assert.True(t, r.refund(id, "a", ten).Unsent, "its guard would be refused, and leave it in doubt")
	assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund))
}

func TestARefundIsNotSentOverADisputeThatOpenedWhileItWaited(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderAdyen))
	id := r.paid(0)
	waits["a revoked key"](r, id)
	_, err := r.srv.OpenDispute(id, "")
	require.NoError(t, err)

	r.srv.Advance(2 * time.Hour)
	r.fail(mockserver.FaultError, mockserver.OpSearchDisputes)
	require.Error(t, r.Sweep(t.Context(), ignore))
	r.srv.ClearFaults()
	assert.Equal(t, []string{"a refused"}, r.sweep(time.Minute))
	assert.Zero(t, r.refunded(id))
}

func TestADisputedSpareIsNotRefundedAsWell(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderAdyen))
	_, spare := r.adoptTwo(request, request)
	_, err := r.srv.OpenDispute(spare, "")
	require.NoError(t, err)
	assert.Equal(t, journal.ReasonNotRefundable, r.refund(spare, "paid-twice", fee).Code)
}
