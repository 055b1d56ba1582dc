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

// waits holds ways to ask for refund "a" so that it has to wait. Each returns what ends the wait.
var waits = map[string]func(r *rig, id string) (end func()){
	"a revoked key": func(r *rig, id string) func() {
		_, err := r.withKey("api_test_revoked").Refund(r.Context(), id, "a", ten)
		require.ErrorIs(r, err, govukpay.ErrUnauthorised)
		return func() {}
	},
	"a proxy's errors": func(r *rig, id string) func() { return r.askDuring(mockserver.FaultBadGateway, id) },
	"no answer at all": func(r *rig, id string) func() { return r.askDuring(mockserver.FaultDropBefore, id) },
	"a review": func(r *rig, id string) func() {
		r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
		r.refund(id, "other", 1)
		r.sweep(2 * time.Hour)
		assert.Equal(r, journal.ReasonBehindAnother, r.refund(id, "a", ten).Code)
		return func() { r.resolve(r.stored(id, "other"), journal.Dropped) }
	},
	"a disabled account": func(r *rig, id string) func() {
		require.NoError(r, r.srv.AddFault(mockserver.Fault{
			Kind: mockserver.FaultError, Operation: mockserver.OpCreateRefund, Code: govukpay.CodeAccountDisabled, Times: 1,
		}))
		_, err := r.Refund(r.Context(), id, "a", ten)
		require.Error(r, err)
		return func() {}
	},
}

func (r *rig) askDuring(outage mockserver.FaultKind, id string) (end func()) {
	r.sweep(0) // from which the journal knows the time
	r.fail(outage, "")
	defer r.srv.ClearFaults()
	_, err := r.Refund(r.Context(), id, "a", ten)
	require.Error(r, err)
	return func() {}
}

func TestARefundThatStaffMakeWhileOneWaitsMeansReview(t *testing.T) {
	for name, wait := range waits {
		for _, after := range []time.Duration{0, time.Hour} {
			r := newRig(t)
			id := r.paid(day)
			end := wait(r, id)
			r.srv.Advance(after)
			theirs := r.staffRefund(id, ten)
			end()

			assert.Contains(t, r.sweep(time.Minute), "a review", name)
			assert.Empty(t, r.sweep(10*day), name)
			review := r.stored(id, "a")
			assert.Equal(t, journal.ReasonEqualRefund, review.Code, name)
			assert.Contains(t, review.Reason, theirs.ID, name)
			assert.Equal(t, journal.RefundDone, r.resolve(review, journal.Made).State, name)
			assert.Equal(t, ten, r.refunded(id), name)
		}
	}
}

func TestARefundMadeEarlierOrOfAnotherAmountAtOnceIsSeparate(t *testing.T) {
	for name, wait := range waits {
		r := newRig(t)
		id := r.paid(day)
		r.staffRefund(id, ten)
		r.srv.Advance(10 * time.Minute)
		end := wait(r, id)
		r.staffRefund(id, 999)
		end()
		assert.Contains(t, r.sweep(time.Minute), "a done", name)
	}
}

func TestTheSameInstantIsToldApartByWhatWasThereWhenAsking(t *testing.T) {
	for _, lag := range []time.Duration{0, time.Minute} {
		r := newRig(t, mockserver.WithSearchLag(lag))
		id := r.paid(day)
		r.staffRefund(id, ten)
		waits["a disabled account"](r, id)
		assert.Equal(t, []string{"a done"}, r.sweep(time.Hour), lag)
	}
}

func TestARefundThatWaitsForTheCaptureIsNotPaidTwice(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(time.Hour))
	id := r.complete(r.outside(request))
	asked := r.refund(id, "a", ten)
	assert.Equal(t, r.srv.Now().UTC(), asked.AskedAt)
	r.srv.Advance(2 * time.Hour)
	r.staffRefund(id, ten)
	assert.Equal(t, []string{"a review"}, r.sweep(0))
	assert.Equal(t, asked.AskedAt, r.stored(id, "a").AskedAt)
}

func TestARestoredBackupDoesNotRepeatARefund(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	waits["a revoked key"](r, id)
	backup := r.record("refunds/" + id)
	require.Equal(t, []string{"a done"}, r.sweep(time.Minute))

	r.store.Store, backup.Version = journal.NewMemoryStore(), 1
	_, err := r.store.Save(t.Context(), backup)
	require.NoError(t, err)
	assert.Equal(t, []string{"a review"}, r.sweep(time.Hour))
	assert.Equal(t, ten, r.refunded(id))
}

func TestARefundByStaffThatIsNotListedYetHoldsOneBack(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(3*time.Hour))
	id := r.paid(day)
	waits["a disabled account"](r, id)
	r.staffRefund(id, ten)
	assert.Empty(t, r.sweep(time.Minute))
	assert.Equal(t, journal.ReasonUnlistedRefund, r.stored(id, "a").Code)
	assert.Contains(t, r.record("refunds/"+id).Data, `"format":2`, "the first release would send it")
	assert.Equal(t, []string{"a review"}, r.sweep(time.Hour))
	assert.Equal(t, []string{"a review"}, r.sweep(3*time.Hour), "it can now name the refund")
	assert.Equal(t, ten, r.refunded(id))
}

func TestAReviewOfAnEqualRefundLastsUntilItsCauseHasReallyGone(t *testing.T) {
	stage := func() (*rig, string, *govukpay.Refund) {
		r := newRig(t)
		id := r.paid(day)
		waits["a revoked key"](r, id)
		r.srv.Advance(time.Hour)
		theirs := r.staffRefund(id, ten)
		require.Equal(t, []string{"a review"}, r.sweep(0))
		return r, id, theirs
	}
	t.Run("a lagging list or a failed read changes nothing", func(t *testing.T) {
		r, id, _ := stage()
		review := r.stored(id, "a")
		for _, fault := range []mockserver.Fault{
			{Kind: mockserver.FaultStaleRead, Lag: time.Minute}, {Kind: mockserver.FaultError},
		} {
			require.NoError(t, r.srv.AddFault(fault))
			assert.Equal(t, review, r.refund(id, "a", ten))
			r.srv.ClearFaults()
		}
	})
	t.Run("another key accounts for the refund", func(t *testing.T) {
		r, id, theirs := stage()
		_, err := r.AdoptRefund(t.Context(), id, "b", theirs.ID)
		require.NoError(t, err)
		assert.Contains(t, r.sweep(0), "a done")
		assert.Equal(t, 2*ten, r.refunded(id))
	})
	t.Run("a person overrules that refund, and not the next", func(t *testing.T) {
		r, id, theirs := stage()
		r.resolve(r.stored(id, "a"), journal.NotMade)
		next := r.staffRefund(id, ten)
		review := r.refund(id, "a", ten)
		assert.Contains(t, review.Reason, next.ID)
		assert.NotContains(t, review.Reason, theirs.ID)
		r.resolve(review, journal.NotMade)
		assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
	})
	t.Run("and it holds back later refunds meanwhile", func(t *testing.T) {
		r, id, _ := stage()
		assert.Equal(t, journal.ReasonBehindAnother, r.refund(id, "b", 1).Code)
	})
}

func TestAWrongDateAtTheAskingDoesNotMakeStaffsRefundSeemEarlier(t *testing.T) {
	for _, byHand := range []govukpay.Pence{ten, 300} {
		r := newRig(t)
		id := r.paid(day)
		r.onAnswer = func(resp *http.Response) {
			resp.Header.Set("Date", r.srv.Now().AddDate(1, 0, 0).Format(http.TimeFormat))
		}
		waits["a proxy's errors"](r, id)
		r.onAnswer = nil
		r.staffRefund(id, byHand)
		assert.Equal(t, []string{"a review"}, r.sweep(time.Minute), byHand)
	}
}

func TestAnEstimateOfTheAskingIsGivenAMargin(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.onAnswer = func(resp *http.Response) {
		resp.Header.Set("Date", r.srv.Now().Add(time.Minute).Format(http.TimeFormat))
	}
	waits["no answer at all"](r, id)
	r.onAnswer = nil
	r.staffRefund(id, ten)
	assert.Equal(t, []string{"a review"}, r.sweep(time.Minute))
}

func TestDuplicateReviewHoldsARefundThatSomeoneElseMayHaveMade(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(time.Minute))
	r.Journal = r.process(journal.WithDuplicateReview())
	id := r.paid(day)
	r.refund(id, "own", ten)
	assert.Equal(t, journal.RefundDone, r.refund(id, "own too", ten).State)

	theirs := r.staffRefund(id, ten)
	assert.Equal(t, journal.RefundPending, r.refund(id, "a", ten).State, "the figures show a refund that the list does not")
	r.srv.Advance(2 * time.Minute)
	held := r.refund(id, "a", ten)
	assert.Equal(t, journal.RefundReview, held.State)
	assert.Contains(t, held.Reason, theirs.ID)
	assert.Equal(t, 3*ten, r.refunded(id))

	r.resolve(held, journal.NotMade)
	assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
	assert.Equal(t, 4*ten, r.refunded(id))
}

func TestAFindingMadeFromALaggingListDoesNotRefundTwice(t *testing.T) {
	for _, age := range []time.Duration{25 * time.Hour, 7 * day} {
		r := newRig(t, account(govukpay.ProviderStripe), mockserver.WithSearchLag(12*time.Hour))
		id := r.paid(age)
		r.fault(mockserver.FaultDropAfter, mockserver.OpCreateRefund)
		r.refund(id, "a", ten)
		r.sweep(2 * time.Hour)
		r.resolve(r.refund(id, "a", ten), journal.NotMade)
		r.sweep(0)
		r.sweep(day)
		assert.Equal(t, ten, r.refunded(id))
	}
}

func TestAnEqualRefundCanBeHiddenInALargerSumThatIsNotListed(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(time.Hour))
	id := r.paid(day)
	waits["a disabled account"](r, id)
	r.staffRefund(id, ten)
	r.staffRefund(id, 1)
	assert.Equal(t, journal.ReasonUnlistedRefund, r.refund(id, "a", ten).Code)
}

func TestASecondAttemptAllowsOnlyForRefundsThatTheFirstSaw(t *testing.T) {
	for lag, want := range map[time.Duration]journal.RefundState{0: journal.RefundDone, time.Hour: journal.RefundReview} {
		r := newRig(t, mockserver.WithSearchLag(lag))
		id := r.paid(day)
		r.staffRefund(id, ten)
		r.srv.Advance(time.Minute)
		r.resolve(r.inReview(id), journal.NotMade)
		assert.Equal(t, want, r.refund(id, "a", ten).State, lag)
	}
}

func TestARefundThatStaffMakeInPartsMeansReview(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	waits["a revoked key"](r, id)
	r.staffRefund(id, 400)
	r.staffRefund(id, 600)
	assert.Equal(t, []string{"a review"}, r.sweep(time.Minute))
	assert.Equal(t, ten, r.refunded(id))
}

func TestAnEarlierRefundInErrorByStaffCountsAgainstWhatIsLeft(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	r.staffRefundInError(id, 4000)
	r.srv.Advance(time.Minute)
	assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
	assert.Equal(t, journal.ReasonMayExceed, r.refund(id, "b", 1).Code)
}

func TestARefundThatWasFoundToBeStaffsGoesBackToReviewIfTheirsFails(t *testing.T) {
	for _, failsFirst := range []bool{false, true} {
		r := newRig(t, mockserver.WithRefundDelay(day))
		id := r.paid(day)
		waits["a revoked key"](r, id)
		theirs := r.staffRefund(id, ten)
		require.Equal(t, []string{"a review"}, r.sweep(time.Minute))
		if failsFirst {
			require.NoError(t, r.srv.FailRefund(theirs.ID))
			require.Equal(t, []string{"a review"}, r.sweep(time.Minute), "the person must look again")
		}
		assert.Equal(t, theirs.ID, r.resolve(r.stored(id, "a"), journal.Made).ID)
		assert.Equal(t, []string{"a done"}, r.sweep(0))
		if !failsFirst {
			require.NoError(t, r.srv.FailRefund(theirs.ID))
			assert.Equal(t, []string{"a review"}, r.sweep(time.Hour))
		}
	}
}

func TestARefundOfAnyAmountAfterALongWaitMeansReview(t *testing.T) {
	for _, byHand := range []govukpay.Pence{300, 1500, 4500} {
		r := newRig(t)
		id := r.paid(day)
		r.askDuring(mockserver.FaultBadGateway, id)()
		r.srv.Advance(10 * time.Minute)
		r.staffRefund(id, byHand)
		r.sweep(0)
		r.sweep(9 * day)
		assert.Equal(t, []string{"a review other_refund"}, r.problems(), byHand)
		assert.Equal(t, byHand, r.refunded(id))
	}
}

func TestARefundOfAnotherAmountIsAskedAboutOnceAndNeverTakenForTheJournals(t *testing.T) {
	for finding, want := range map[journal.Finding]govukpay.Pence{journal.NotMade: 2500, journal.Made: 1500, journal.Dropped: 1500} {
		r := newRig(t)
		id := r.paid(day)
		r.askDuring(mockserver.FaultBadGateway, id)()
		r.srv.Advance(10 * time.Minute)
		theirs := r.staffRefund(id, 1500)
		r.sweep(0)
		r.resolve(r.stored(id, "a"), finding)
		r.sweep(time.Minute)
		assert.Empty(t, r.problems(), finding)
		assert.Equal(t, want, r.refunded(id), finding)
		assert.NotEqual(t, theirs.ID, r.stored(id, "a").ID, finding)
	}
}

func TestARefundThatHasWaitedIsHeldByAnyAmountThatIsNotListedYet(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(10*time.Minute))
	id := r.paid(day)
	r.askDuring(mockserver.FaultBadGateway, id)()
	r.srv.Advance(time.Hour)
	r.staffRefund(id, 300)
	r.sweep(0)
	assert.Equal(t, journal.ReasonUnlistedRefund, r.stored(id, "a").Code)
	r.sweep(time.Hour)
	assert.Equal(t, journal.ReasonOtherRefund, r.stored(id, "a").Code)
	assert.EqualValues(t, 300, r.refunded(id))
}

func TestAStaleReadDoesNotClearTheReviewOfAnotherAmount(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.askDuring(mockserver.FaultBadGateway, id)()
	r.srv.Advance(10 * time.Minute)
	r.staffRefund(id, 1500)
	require.Equal(t, []string{"a review"}, r.sweep(0))

	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: time.Hour}))
	r.sweep(30 * time.Minute)
	assert.Equal(t, []string{"a review other_refund"}, r.problems())
	assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund), "only staff have asked")
}

func TestASmallUnlistedRefundHoldsNothingUpIfTheWholeOrderIsToGoBack(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(10*time.Minute))
	id := r.paidOrder()
	r.askDuring(mockserver.FaultBadGateway, id)()
	r.refundOrder()
	r.srv.Advance(time.Hour)
	r.staffRefund(id, 300)
	r.sweep(0)
	assert.Equal(t, ten+300, r.refunded(id))
	r.settle()
	assert.Zero(t, r.kept())
}
