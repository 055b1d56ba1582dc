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

func TestARefundWhoseAnswerIsLostIsAdopted(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{
		mockserver.FaultDropAfter, mockserver.FaultErrorAfter, mockserver.FaultCutOffBody, mockserver.FaultRepeat,
	} {
		for _, amount := range []govukpay.Pence{ten, 5000} {
			r := newRig(t, mockserver.WithSearchLag(day))
			id := r.paid(3 * day)
			r.fault(kind, mockserver.OpCreateRefund)
			assert.Equal(t, journal.RefundPending, r.refund(id, "a", amount).State)
			assert.Empty(t, r.sweep(59*time.Minute))
			assert.Equal(t, []string{"a review"}, r.sweep(time.Hour), kind)
			assert.Equal(t, []string{"a done"}, r.sweep(2*day), kind)
			assert.Equal(t, amount, r.refunded(id))
			assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund))
		}
	}
}

func TestOtherPeoplesRefundsAreNotAdopted(t *testing.T) {
	for name, c := range map[string]struct {
		age           time.Duration
		before, after func(r *rig, id string)
	}{
		"earlier in the same second": {age: day, before: func(r *rig, id string) { r.staffRefund(id, ten) }},
		"earlier, and hidden by the ledger": {age: 7 * day, before: func(r *rig, id string) {
			r.staffRefund(id, ten)
			r.srv.Advance(time.Second)
		}},
		"of another key":    {age: day, before: func(r *rig, id string) { r.refund(id, "other", ten) }},
		"of another amount": {age: day, after: func(r *rig, id string) { r.staffRefund(id, 999) }},
		"much later": {age: day, after: func(r *rig, id string) {
			r.srv.Advance(11 * time.Minute)
			r.staffRefund(id, ten)
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(10*time.Minute))
			id := r.paid(c.age)
			if c.before != nil {
				c.before(r, id)
			}
			r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
			r.refund(id, "a", ten)
			if c.after != nil {
				c.after(r, id)
			}
			assert.Contains(t, r.sweep(2*time.Hour), "a review")
		})
	}
}

func TestTheJournalNoticesWhenOneRequestRefundsTwice(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	r.fault(mockserver.FaultTransferFailure, "")
	r.fault(mockserver.FaultRepeat, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	require.Equal(t, 2*ten, r.refunded(id))
	assert.Equal(t, []string{"a review"}, r.sweep(time.Minute))

	review := r.refund(id, "a", ten)
	for _, finding := range []journal.Finding{journal.NotMade, journal.Dropped} {
		_, err := r.Resolve(t.Context(), review, finding)
		assert.ErrorIs(t, err, govukpay.ErrInvalid, finding)
	}
	assert.Equal(t, journal.RefundDone, r.resolve(review, journal.Made).State)
}

func TestAReversalIsReportedAndAStaleReadDoesNotUndoIt(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	done := r.refund(id, "a", ten)
	assert.Equal(t, []string{"a done"}, r.sweep(0))
	assert.Empty(t, r.sweep(20*day))
	require.NoError(t, r.srv.FailRefund(done.ID))
	assert.Equal(t, []string{"a review"}, r.sweep(2*day))

	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: 3 * day}))
	assert.Equal(t, journal.RefundReview, r.refund(id, "a", ten).State)
}

func TestALateSuccessOverturnsAFinding(t *testing.T) {
	for _, finding := range []journal.Finding{journal.NotMade, journal.Dropped} {
		t.Run(string(finding), func(t *testing.T) {
			r := newRig(t, account(govukpay.ProviderAdyen))
			id := r.paid(day)
			r.fault(mockserver.FaultRefundFailure, "")
			first := r.refund(id, "a", ten)
			assert.Equal(t, []string{"a review"}, r.sweep(2*time.Minute))
			r.resolve(r.refund(id, "a", ten), finding)
			r.sweep(0)
			require.NoError(t, r.srv.ConfirmRefund(first.ID))
			assert.Equal(t, []string{"a review"}, r.sweep(time.Hour))
			assert.Equal(t, journal.RefundDone, r.resolve(r.refund(id, "a", ten), journal.Made).State)
		})
	}
}

func TestAFindingOfMadeIsWithdrawnIfTheRefundThenShowsAnError(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(12*time.Hour))
	id := r.paid(7 * day)
	r.fault(mockserver.FaultDropAfter, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	r.sweep(2 * time.Hour)
	r.resolve(r.refund(id, "a", ten), journal.Made)
	require.NoError(t, r.srv.FailRefund(r.srv.Account().Refunds()[0].ID))
	assert.Equal(t, []string{"a review"}, r.sweep(day))
}

func TestARefundThatFailedJustBeforeIsNotBlamedOnTheNext(t *testing.T) {
	for name, failOne := range map[string]func(r *rig, id string){
		"of another key": func(r *rig, id string) {
			r.refund(id, "other", ten)
			r.resolve(r.refund(id, "other", ten), journal.Dropped)
		},
		"by staff": func(r *rig, id string) {
			_, err := r.srv.Client().Refunds.Create(r.Context(), id, govukpay.CreateRefundRequest{Amount: ten})
			require.Error(r, err)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			id := r.paid(day)
			r.fault(mockserver.FaultTransferFailure, "")
			failOne(r, id)
			r.refund(id, "a", ten)
			assert.Contains(t, r.sweep(time.Minute), "a done")
		})
	}
}

func TestALaggingReadDoesNotMakeADoneRefundPending(t *testing.T) {
	r := newRig(t, mockserver.WithRefundDelay(time.Minute))
	id := r.paid(day)
	r.refund(id, "a", ten)
	assert.Equal(t, []string{"a done"}, r.sweep(2*time.Minute))
	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: 90 * time.Second}))
	assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
}

func TestARefundThatWasMarkedAsMadeIsReopenedIfTheRefundByHandFails(t *testing.T) {
	for name, mark := range map[string]func(r *rig, id string){
		"while it waited": func(r *rig, id string) {
			waits["a revoked key"](r, id)
			r.resolve(r.stored(id, "a"), journal.Made)
		},
		"in review": func(r *rig, id string) { r.resolve(r.inReview(id), journal.Made) },
	} {
		for finding, want := range map[journal.Finding]govukpay.Pence{journal.Made: 0, journal.NotMade: ten} {
			r := newRig(t, mockserver.WithRefundDelay(time.Hour))
			id := r.paid(day)
			require.NoError(t, r.srv.FailRefund(r.staffRefund(id, ten).ID), "an earlier failure is not this refund's")
			r.srv.Advance(time.Minute)
			mark(r, id)
			r.srv.Advance(time.Minute)
			theirs := r.staffRefund(id, ten)
			require.Equal(t, []string{"a done"}, r.sweep(0), name)

			require.NoError(t, r.srv.FailRefund(theirs.ID))
			require.Equal(t, []string{"a review"}, r.sweep(time.Minute), name)
			r.resolve(r.stored(id, "a"), finding)
			if review := r.refund(id, "a", ten); review.Code == journal.ReasonEqualRefund { // the earlier failure
				r.resolve(review, finding)
			}
			r.sweep(0)
			r.sweep(2 * time.Hour)
			assert.Equal(t, journal.RefundDone, r.stored(id, "a").State, name)
			assert.Equal(t, want, r.refunded(id), name)
		}
	}
}
