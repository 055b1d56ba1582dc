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

func TestARefundWaitsForTheFiguresOfAnArchivedPayment(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(6*time.Hour))
	id := r.paid(7 * day)
	r.refund(id, "a", ten)
	assert.Equal(t, journal.RefundPending, r.refund(id, "b", ten).State)
	assert.Equal(t, []string{"a done"}, r.sweep(5*time.Hour))
	assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund))
	assert.Equal(t, []string{"b done"}, r.sweep(2*time.Hour))
	assert.Equal(t, 2*ten, r.refunded(id))
}

func TestARefundWaitsForTheCaptureAndThenTheProvider(t *testing.T) {
	r := newRig(t,
		mockserver.WithCaptureDelay(time.Minute), mockserver.WithRefundDelay(time.Minute), mockserver.WithSearchLag(day))
	payment, err := r.srv.Client().Payments.Create(t.Context(), request)
	require.NoError(t, err)
	require.NoError(t, r.srv.Pay(payment.ID, mockserver.CardVisa))
	assert.Equal(t, "the payment has not been captured", r.refund(payment.ID, "a", ten).Reason)
	assert.Empty(t, r.sweep(time.Minute))
	assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund))
	assert.Equal(t, []string{"a done"}, r.sweep(time.Minute))
}

func TestRefundsThatCannotWorkAreRefusedUnsent(t *testing.T) {
	r := newRig(t)
	failed, err := r.srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusFailed})
	require.NoError(t, err)
	disputed, spent := r.paid(day), r.paid(day)
	_, err = r.srv.OpenDispute(disputed, "")
	require.NoError(t, err)
	r.staffRefund(spent, 4500)
	r.srv.ClearRequests()

	for id, reason := range map[string]string{failed[0]: "no money", disputed: "disputed", spent: "too little"} {
		refund := r.refund(id, "a", ten)
		assert.Equal(t, journal.RefundRefused, refund.State)
		assert.Contains(t, refund.Reason, reason)
	}
	assert.Zero(t, r.requests(mockserver.OpCreateRefund))
}

func TestAFailedTransferIsNeverSentAgainAndCountsAsRefunded(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(10*time.Minute))
	id := r.paid(7 * day)
	r.fault(mockserver.FaultTransferFailure, "")
	r.refund(id, "a", 5000)
	assert.Equal(t, []string{"a review"}, r.sweep(11*time.Minute))

	assert.Equal(t, journal.RefundDone, r.resolve(r.refund(id, "a", 5000), journal.Made).State)
	assert.Equal(t, journal.RefundRefused, r.refund(id, "b", ten).State, "GOV.UK Pay would allow it")
	assert.Equal(t, govukpay.Pence(5000), r.refunded(id))
}

func TestRefundsThatAPersonFoundMadeCountAgainstThePayment(t *testing.T) {
	r := newRig(t, mockserver.WithRefundDelay(time.Minute))
	id := r.paid(day)
	r.resolve(r.inReview(id), journal.Made)
	assert.Equal(t, journal.RefundPending, r.refund(id, "b", 2500).State)
	assert.Equal(t, journal.RefundRefused, r.refund(id, "c", 2500).State)
}

func TestAFailedRefundThatStaffRepayByHandIsNotPaidAgain(t *testing.T) {
	for _, finding := range []journal.Finding{journal.Made, journal.NotMade} {
		r := newRig(t, account(govukpay.ProviderWorldpay))
		id := r.paid(day)
		r.fault(mockserver.FaultRefundFailure, "")
		r.refund(id, "a", ten)
		r.sweep(2 * time.Minute)
		r.staffRefund(id, ten)
		if r.resolve(r.refund(id, "a", ten), finding); finding == journal.NotMade {
			assert.Equal(t, journal.RefundDone, r.resolve(r.refund(id, "a", ten), journal.Made).State)
		}
		assert.Equal(t, ten, r.refunded(id))

		if rest := r.refund(id, "b", 4000); finding == journal.Made { // the journal cannot tell which refund the finding meant
			assert.Equal(t, journal.RefundReview, rest.State)
			r.resolve(rest, journal.NotMade)
		}
		assert.Equal(t, journal.RefundDone, r.refund(id, "b", 4000).State)
	}
}

func TestARefundIsNotRefusedOverOneThatMayYetFail(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.fault(mockserver.FaultRefundFailure, "")
	r.staffRefund(id, 5000)
	assert.Equal(t, journal.RefundPending, r.refund(id, "a", ten).State)
	assert.Equal(t, []string{"a done"}, r.sweep(2*time.Minute))
}

func TestASurchargeCanBeRefundedToo(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}}))
	id := r.outside(request)
	require.NoError(t, r.srv.Pay(id, mockserver.CardCorporateCredit))
	assert.Equal(t, journal.RefundDone, r.refund(id, "a", fee).State)
	assert.Equal(t, journal.RefundDone, r.refund(id, "b", 250).State)
	assert.Equal(t, journal.ReasonTooLittleLeft, r.refund(id, "c", 1).Code)
}

func TestARefundThatGOVUKPayMadeTwiceCountsTwiceAgainstWhatIsLeft(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	r.fault(mockserver.FaultTransferFailure, "")
	r.fault(mockserver.FaultRepeat, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	r.sweep(time.Minute)
	r.resolve(r.stored(id, "a"), journal.Made)
	require.Equal(t, 2*ten, r.refunded(id))
	assert.Equal(t, journal.ReasonMayExceed, r.refund(id, "b", 3001).Code)
	assert.Equal(t, 2*ten, r.refunded(id))
}
