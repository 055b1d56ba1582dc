package journal_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAWaitingRefundCanBeDroppedOrCalledMadeDuringAnOutage(t *testing.T) {
	for finding, want := range map[journal.Finding]string{journal.Dropped: "a refused", journal.Made: "a done"} {
		r := newRig(t)
		id := r.paid(day)
		waits["a revoked key"](r, id)
		waiting := r.stored(id, "a")
		require.True(t, waiting.Unsent)
		r.fail(mockserver.FaultDropBefore, "")
		_, err := r.Resolve(t.Context(), waiting, journal.NotMade)
		require.ErrorIs(t, err, govukpay.ErrInvalid)

		settled := r.resolve(waiting, finding)
		assert.False(t, settled.Unsent)
		assert.Equal(t, settled, r.resolve(waiting, journal.Dropped), "the form was sent twice")
		r.srv.ClearFaults()
		assert.Equal(t, []string{want}, r.sweep(time.Minute))
		assert.Equal(t, settled, r.refund(id, "a", ten))
		assert.Zero(t, r.refunded(id))
	}
}

func TestAReleasedRefundCanBeDroppedDuringAnOutage(t *testing.T) {
	r := newRig(t)
	released := r.resolve(r.inReview(r.paid(day)), journal.NotMade)
	r.fail(mockserver.FaultDropBefore, "")
	assert.Equal(t, journal.ReasonDropped, r.resolve(released, journal.Dropped).Code)
}

func TestAFindingOnASentRefundNeedsGOVUKPay(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	review := r.inReview(id)
	r.fail(mockserver.FaultError, mockserver.OpListRefunds)
	_, err := r.Resolve(t.Context(), review, journal.NotMade)
	require.ErrorIs(t, err, govukpay.ErrUnavailable)
	assert.Equal(t, review, r.stored(id, "a"))
}

func TestARefundThatHasBeenSentCannotBeDropped(t *testing.T) {
	for name, send := range map[string]func(r *rig){
		"in doubt":          func(r *rig) { r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund) },
		"with the provider": func(*rig) {},
	} {
		r := newRig(t, mockserver.WithRefundDelay(time.Hour))
		id := r.paid(day)
		waits["a revoked key"](r, id)
		waiting := r.stored(id, "a")
		send(r)
		assert.False(t, r.refund(id, "a", ten).Unsent, name)
		for _, finding := range []journal.Finding{journal.Dropped, journal.Made} {
			_, err := r.Resolve(t.Context(), waiting, finding)
			assert.ErrorIs(t, err, govukpay.ErrInvalid, name)
		}
	}
}

func TestADropThatRacesTheSendWins(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.atSave("attempts", func(save func() (bool, error)) (bool, error) {
		_, err := r.process().Resolve(t.Context(), r.stored(id, "a"), journal.Dropped)
		require.NoError(t, err)
		return save()
	})
	assert.Equal(t, journal.RefundRefused, r.refund(id, "a", ten).State)
	assert.Zero(t, r.requests(mockserver.OpCreateRefund))
}

func TestADropDoesNotWaitForACallThatIsStuckOnGOVUKPay(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.onRequest = func(*http.Request) error {
		r.onRequest = nil
		r.resolve(r.stored(id, "a"), journal.Dropped)
		return nil
	}
	assert.Equal(t, journal.RefundRefused, r.refund(id, "a", ten).State)
	assert.Zero(t, r.refunded(id))
}

// inReview returns a refund that never reached GOV.UK Pay.
func (r *rig) inReview(id string) journal.Refund {
	r.Helper()
	r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	require.Equal(r, []string{"a review"}, r.sweep(2*time.Hour))
	return r.refund(id, "a", ten)
}

func TestAFindingAppliesOnlyToTheReviewThatItWasAbout(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	review := r.inReview(id)
	r.resolve(review, journal.NotMade)
	r.fault(mockserver.FaultTransferFailure, "")
	assert.Empty(t, r.refund(id, "a", ten).ID)
	assert.Equal(t, []string{"a review"}, r.sweep(time.Minute))

	assert.Equal(t, journal.RefundReview, r.resolve(review, journal.NotMade).State)
	r.sweep(day)
	assert.Equal(t, ten, r.refunded(id))

	for _, bad := range []journal.Refund{
		{PaymentID: id, Key: "a"}, {PaymentID: id, Key: "b", Revision: 1}, {PaymentID: id, Key: "a", Revision: 99},
	} {
		_, err := r.Resolve(t.Context(), bad, journal.Made)
		assert.ErrorIs(t, err, govukpay.ErrInvalid)
	}
	_, err := r.Resolve(t.Context(), review, "yes")
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
}

func TestAFindingIsIgnoredIfTheRefundHasTurnedUp(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(3*time.Hour))
	id := r.paid(day)
	r.fault(mockserver.FaultDropAfter, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	r.sweep(2 * time.Hour)
	review := r.refund(id, "a", ten)
	r.srv.Advance(2 * time.Hour)
	done := r.resolve(review, journal.NotMade)
	assert.Equal(t, journal.RefundDone, done.State)
	_, err := r.Resolve(t.Context(), done, journal.NotMade)
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
}

func TestAPersonOutranksAnAdoptedRefund(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(12*time.Hour))
	id := r.paid(7 * day)
	r.beforeNextPost(func() { r.staffRefund(id, ten) })
	r.refund(id, "a", ten)
	r.sweep(2 * time.Hour)
	r.resolve(r.refund(id, "a", ten), journal.Dropped)

	assert.Equal(t, []string{"a review"}, r.sweep(day), "the refund by staff has appeared, and looks like the journal's")
	r.resolve(r.refund(id, "a", ten), journal.NotMade)
	assert.Equal(t, []string{"a done"}, r.sweep(0))
	assert.Equal(t, 2*ten, r.refunded(id))
}
