package journal_test

import (
	"context"
	"errors"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const ten govukpay.Pence = 1000

func TestEachKeyIsRefundedOnce(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(time.Hour))
	id := r.paid(day)
	first, second := r.refund(id, "a", ten), r.refund(id, "b", ten)
	assert.Equal(t, journal.RefundDone, first.State)
	assert.Equal(t, journal.RefundDone, second.State)
	assert.NotEqual(t, first.ID, second.ID)
	assert.Equal(t, first, r.refund(id, "a", ten))
	assert.Equal(t, 2*ten, r.refunded(id))

	_, err := r.Refund(t.Context(), id, "a", 999)
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
	assert.ErrorIs(t, err, govukpay.ErrConflict)
	all, err := r.Refunds(t.Context(), id)
	require.NoError(t, err)
	assert.Equal(t, []journal.Refund{first, second}, all)
}

func TestBadRefundsAreNotRecorded(t *testing.T) {
	r := newRig(t)
	r.store.down = true
	for _, bad := range []journal.Refund{{Key: "a", Amount: 1}, {PaymentID: "..", Key: "a", Amount: 1}, {PaymentID: "p", Amount: 1}, {PaymentID: "p", Key: "a"}} {
		_, err := r.Refund(t.Context(), bad.PaymentID, bad.Key, bad.Amount)
		assert.ErrorIs(t, err, govukpay.ErrInvalid, "%+v", bad)
	}
}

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
	r := newRig(t, mockserver.WithCaptureDelay(time.Minute), mockserver.WithRefundDelay(time.Minute), mockserver.WithSearchLag(day))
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

func TestARefusalThatProvesNothingHappenedIsTriedAgainOrFinal(t *testing.T) {
	for code, want := range map[govukpay.Code]string{
		govukpay.CodeTooManyRequests: "a done", govukpay.CodeAccountDisabled: "a done", govukpay.CodeRequestBlocked: "a refused",
	} {
		r := newRig(t)
		id := r.paid(day)
		j := journal.New(r.srv.Client(govukpay.WithRetry(govukpay.Retry{Attempts: 1})), r.store)
		require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpCreateRefund, Code: code, Times: 1}))
		_, err := j.Refund(t.Context(), id, "a", ten)
		assert.NotErrorIs(t, err, govukpay.ErrInvalid)
		assert.Equal(t, []string{want}, r.sweep(time.Minute), code)
	}
}

func TestARefundWhoseAnswerIsLostIsAdopted(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{mockserver.FaultDropAfter, mockserver.FaultErrorAfter, mockserver.FaultCutOffBody, mockserver.FaultRepeat} {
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

// inReview returns a refund that never reached GOV.UK Pay.
func (r *rig) inReview(id string) journal.Refund {
	r.Helper()
	r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	require.Equal(r, []string{"a review"}, r.sweep(2*time.Hour))
	return r.refund(id, "a", ten)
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

	for _, bad := range []journal.Refund{{PaymentID: id, Key: "a"}, {PaymentID: id, Key: "b", Revision: 1}, {PaymentID: id, Key: "a", Revision: 99}} {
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

func TestTheJournalNoticesWhenOneRequestRefundsTwice(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	r.fault(mockserver.FaultTransferFailure, "")
	r.fault(mockserver.FaultRepeat, mockserver.OpCreateRefund)
	r.refund(id, "a", ten)
	require.Equal(t, 2*ten, r.refunded(id))
	assert.Equal(t, []string{"a review"}, r.sweep(time.Minute))

	review := r.refund(id, "a", ten)
	_, err := r.Resolve(t.Context(), review, journal.NotMade)
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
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

func TestOnlyTheWinnerOfTheSaveSends(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.atSave("attempts", func(save func() (bool, error)) (bool, error) {
		_, err := r.process().Refund(t.Context(), id, "a", ten)
		require.NoError(t, err)
		return save()
	})
	assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
	assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund))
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

func TestAFailedSaveSendsNothingAndLeavesNoDoubt(t *testing.T) {
	for _, applied := range []bool{false, true} {
		for _, step := range []string{"refunds", "provider", "attempts"} {
			r := newRig(t)
			id := r.paid(day)
			r.atSave(step, func(save func() (bool, error)) (bool, error) {
				if applied {
					_, _ = save()
				}
				return false, errStoreDown
			})
			_, err := r.Refund(t.Context(), id, "a", ten)
			require.ErrorIs(t, err, errStoreDown)
			assert.Zero(t, r.requests(mockserver.OpCreateRefund))
			assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
		}
	}
}

type limiterFunc func(govukpay.Bucket) error

func (f limiterFunc) Wait(_ context.Context, bucket govukpay.Bucket) error { return f(bucket) }

func TestACrashInTheLimitersQueueLeavesNoDoubt(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	dying := r.srv.Client(govukpay.WithLimiter(limiterFunc(func(bucket govukpay.Bucket) error {
		if r.store.down = bucket == govukpay.BucketOther; r.store.down {
			return errors.New("killed")
		}
		return nil
	})))
	_, err := journal.New(dying, r.store).Refund(t.Context(), id, "a", ten)
	require.Error(t, err)
	r.store.down = false
	assert.Equal(t, []string{"a done"}, r.sweep(0))
}

func TestACallerWhoHangsUpDoesNotCutTheRequestShort(t *testing.T) {
	r := newRig(t)
	ctx, hangUp := context.WithCancel(t.Context())
	r.onRequest = func(req *http.Request) error {
		if req.Method == http.MethodPost {
			hangUp()
		}
		return nil
	}
	refund, err := r.Refund(ctx, r.paid(day), "a", ten)
	require.NoError(t, err)
	assert.Equal(t, journal.RefundDone, refund.State)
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

func TestRefundsThatAPersonFoundMadeCountAgainstThePayment(t *testing.T) {
	r := newRig(t, mockserver.WithRefundDelay(time.Minute))
	id := r.paid(day)
	r.resolve(r.inReview(id), journal.Made)
	assert.Equal(t, journal.RefundPending, r.refund(id, "b", 2500).State)
	assert.Equal(t, journal.RefundRefused, r.refund(id, "c", 2500).State)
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

func TestARequestOutlastsItsDeadlineOnlyBriefly(t *testing.T) {
	for latency, want := range map[time.Duration]journal.RefundState{11 * time.Second: journal.RefundDone, time.Minute: journal.RefundPending} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, mockserver.WithoutListener())
			require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultLatency, Operation: mockserver.OpCreateRefund, Latency: latency}))
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
			defer cancel()
			start := time.Now()
			refund, err := r.Refund(ctx, r.paid(day), "a", ten)
			require.NoError(t, err)
			assert.Equal(t, want, refund.State)
			assert.Equal(t, min(latency, 12*time.Second), time.Since(start))
		})
	}
}

func TestAnAttemptIsNotSentAfterTheStoreHasStalled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener())
		r.atSave("attempts", func(save func() (bool, error)) (bool, error) {
			defer time.Sleep(time.Hour)
			return save()
		})
		_, err := r.Refund(t.Context(), r.paid(day), "a", ten)
		assert.ErrorContains(t, err, "too long")
		assert.Zero(t, r.requests(mockserver.OpCreateRefund))
	})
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
