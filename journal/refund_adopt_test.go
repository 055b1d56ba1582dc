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

func (r *rig) adoptRefund(paymentID, key, refundID string) journal.Refund {
	r.Helper()
	refund, err := r.AdoptRefund(r.Context(), paymentID, key, refundID)
	require.NoError(r, err)
	return refund
}

func TestAskingForAnAdoptedRefundSendsNothing(t *testing.T) {
	for name, before := range map[string]func(r *rig, id string){
		"a new key":     func(*rig, string) {},
		"a waiting key": func(r *rig, id string) { waits["a revoked key"](r, id) },
		"a dropped key": func(r *rig, id string) {
			waits["a revoked key"](r, id)
			r.resolve(r.stored(id, "a"), journal.Dropped)
		},
		"a key that a person called made": func(r *rig, id string) { r.resolve(r.inReview(id), journal.Made) },
		"a key that a person released":    func(r *rig, id string) { r.resolve(r.inReview(id), journal.NotMade) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(time.Hour))
			id := r.paid(day)
			before(r, id)
			theirs := r.staffRefund(id, ten)

			adopted := r.adoptRefund(id, "a", theirs.ID)
			assert.Equal(t, journal.RefundDone, adopted.State)
			assert.Equal(t, theirs.ID, adopted.ID)
			assert.Equal(t, adopted, r.adoptRefund(id, "a", theirs.ID))
			assert.Equal(t, adopted, r.refund(id, "a", ten))
			assert.Equal(t, []string{"a done"}, r.sweep(2*time.Hour))
			assert.Equal(t, ten, r.refunded(id))

			require.NoError(t, r.srv.FailRefund(theirs.ID))
			assert.Equal(t, []string{"a review"}, r.sweep(2*day), "it is followed like any other")
		})
	}
}

func TestAnAdoptedRefundKeepsItsOwnDateAndState(t *testing.T) {
	r := newRig(t, mockserver.WithRefundDelay(time.Hour))
	id, made := r.paid(day), r.srv.Now().UTC()
	failed, slow := r.staffRefund(id, ten), r.staffRefund(id, ten)
	require.NoError(t, r.srv.FailRefund(failed.ID))

	adopted := r.adoptRefund(id, "b", slow.ID)
	assert.Equal(t, journal.ReasonWithProvider, adopted.Code)
	assert.Equal(t, []string{"b done"}, r.sweep(2*time.Hour), "the failed one is not its twin")
	adopted = r.adoptRefund(id, "a", failed.ID)
	assert.Equal(t, journal.ReasonRefundError, adopted.Code)
	assert.Equal(t, made, adopted.AskedAt)
}

func TestARefundHasOneKeyAndAKeyOneRefund(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	own, first, second, small := r.refund(id, "own", ten), r.staffRefund(id, ten), r.staffRefund(id, ten), r.staffRefund(id, 1)
	r.adoptRefund(id, "b", first.ID)
	waits["a revoked key"](r, id)
	before, err := r.Refunds(t.Context(), id)
	require.NoError(t, err)

	for _, bad := range [][2]string{{"c", first.ID}, {"c", own.ID}, {"b", second.ID}, {"own", second.ID}, {"a", small.ID}} {
		_, err := r.AdoptRefund(t.Context(), id, bad[0], bad[1])
		assert.ErrorIs(t, err, govukpay.ErrInvalid, bad)
		assert.ErrorIs(t, err, govukpay.ErrConflict, bad)
	}
	for _, unknown := range [][2]string{{id, "unknown"}, {"unknown", second.ID}, {r.paid(day), second.ID}} {
		_, err := r.AdoptRefund(t.Context(), unknown[0], "c", unknown[1])
		assert.ErrorIs(t, err, govukpay.ErrNotFound, unknown)
	}
	after, err := r.Refunds(t.Context(), id)
	require.NoError(t, err)
	assert.Equal(t, before, after)
}

func TestARefundIsNotAdoptedOverARequestInDoubt(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	older := r.staffRefund(id, ten)
	r.srv.Advance(time.Hour)
	r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	_, err := r.AdoptRefund(t.Context(), id, "a", older.ID)
	assert.ErrorIs(t, err, govukpay.ErrConflict)
}

func TestAnAdoptionThatRacesTheSendWins(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	theirs := r.staffRefund(id, ten)
	r.atSave("attempts", func(save func() (bool, error)) (bool, error) {
		_, err := r.process().AdoptRefund(t.Context(), id, "a", theirs.ID)
		require.NoError(t, err)
		return save()
	})
	assert.Equal(t, theirs.ID, r.refund(id, "a", ten).ID)
	assert.Equal(t, ten, r.refunded(id))
}

func TestAnAdoptedRefundThatFailedIsNotSentAgainIfStaffHadRepaidIt(t *testing.T) {
	r := newRig(t, mockserver.WithRefundDelay(time.Minute))
	id := r.paid(day)
	earlier := r.staffRefund(id, ten)
	r.srv.Advance(time.Hour)
	failed := r.staffRefund(id, ten)
	require.NoError(t, r.srv.FailRefund(failed.ID))
	r.srv.Advance(time.Hour)
	repaid := r.staffRefund(id, ten)
	r.srv.Advance(time.Hour)

	r.resolve(r.adoptRefund(id, "a", failed.ID), journal.NotMade)
	review := r.refund(id, "a", ten)
	assert.Equal(t, journal.ReasonEqualRefund, review.Code)
	assert.Contains(t, review.Reason, repaid.ID)
	assert.NotContains(t, review.Reason, earlier.ID)
}
