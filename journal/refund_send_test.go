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

func TestARefusalThatProvesNothingHappenedIsTriedAgainOrFinal(t *testing.T) {
	for code, want := range map[govukpay.Code]string{
		govukpay.CodeTooManyRequests: "a done", govukpay.CodeAccountDisabled: "a done", govukpay.CodeRequestBlocked: "a refused",
	} {
		r := newRig(t)
		id := r.paid(day)
		j := journal.New(r.srv.Client(govukpay.WithRetry(govukpay.Retry{Attempts: 1})), r.store)
		refusal := mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpCreateRefund, Code: code, Times: 1}
		require.NoError(t, r.srv.AddFault(refusal))
		_, err := j.Refund(t.Context(), id, "a", ten)
		assert.NotErrorIs(t, err, govukpay.ErrInvalid)
		assert.Equal(t, []string{want}, r.sweep(time.Minute), code)
	}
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

func TestARequestOutlastsItsDeadlineOnlyBriefly(t *testing.T) {
	for latency, want := range map[time.Duration]journal.RefundState{
		11 * time.Second: journal.RefundDone, time.Minute: journal.RefundPending,
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, mockserver.WithoutListener())
			slow := mockserver.Fault{Kind: mockserver.FaultLatency, Operation: mockserver.OpCreateRefund, Latency: latency}
			require.NoError(t, r.srv.AddFault(slow))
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

func TestTheAnswerReplacesARefundThatWasAdoptedWhileItWasAwaited(t *testing.T) {
	r := newRig(t, mockserver.WithRefundDelay(time.Hour))
	id := r.paid(day)
	var theirs *govukpay.Refund
	r.beforeNextPost(func() {
		theirs = r.staffRefund(id, ten)
		require.NoError(t, r.srv.FailRefund(theirs.ID))
		adopted, err := r.process().Refund(t.Context(), id, "a", ten)
		require.NoError(t, err)
		require.Equal(t, theirs.ID, adopted.ID)
	})
	refund := r.refund(id, "a", ten)
	assert.NotEqual(t, theirs.ID, refund.ID)
	assert.Equal(t, journal.ReasonWithProvider, refund.Code, "the error was the other refund's")
}

func TestALateRefusalDoesNotUndoAFindingOfMade(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.beforeNextPost(func() {
		r.srv.Advance(2 * time.Hour)
		review, err := r.process().Refund(t.Context(), id, "a", ten)
		require.NoError(t, err)
		r.resolve(review, journal.Made) // by bank transfer
		require.NoError(t, r.srv.AddFault(mockserver.Fault{
			Kind: mockserver.FaultError, Operation: mockserver.OpCreateRefund, Code: govukpay.CodeAccountDisabled, Times: 1,
		}))
	})
	assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
	r.sweep(time.Hour)
	assert.Zero(t, r.refunded(id))
}

func TestTheAnswerProvesThatAnAdoptedRefundIsTheJournals(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	r.fault(mockserver.FaultTransferFailure, "")
	r.fault(mockserver.FaultRepeat, mockserver.OpCreateRefund)
	r.onAnswer = func(resp *http.Response) {
		if resp.Request.Method == http.MethodPost {
			adopted, err := r.process().Refund(t.Context(), id, "a", ten)
			require.NoError(t, err)
			require.Equal(t, journal.ReasonRefundedTwice, adopted.Code)
			require.False(t, adopted.Succeeded)
		}
	}
	assert.True(t, r.refund(id, "a", ten).Succeeded)
}
