package journal_test

import (
	"context"
	"errors"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func (r *rig) stats() journal.Stats {
	r.Helper()
	stats, err := r.Stats(r.Context())
	require.NoError(r, err)
	return stats
}

func TestProblemsAreListedOldestFirstWhileGOVUKPayIsDown(t *testing.T) {
	r := newRig(t)
	reviewed := r.paid(day)
	since := r.srv.Now().UTC()
	review := r.inReview(reviewed)
	r.srv.Advance(time.Minute)
	first, _ := r.payTwice()
	r.order()
	r.sweep(time.Minute)
	r.refund(reviewed, "b", 1)
	assert.Equal(t, []string{"a review never_appeared", "17 review paid_twice"}, r.problems())
	r.sweep(time.Hour)

	r.fail(mockserver.FaultDropBefore, "")
	r.Journal = r.process() // which has never heard the time
	assert.Equal(t, []string{"a review never_appeared", "b waiting behind_another", "17 review paid_twice"}, r.problems())
	for problem, err := range r.Problems(t.Context()) {
		require.NoError(t, err)
		assert.Equal(t, journal.Problem{
			Kind: journal.ProblemReview, Since: since, Code: review.Code, Reason: review.Reason,
			PaymentID: reviewed, RefundKey: "a", Amount: ten,
		}, problem)
		break
	}
	stats := r.stats()
	assert.Equal(t, []int{2, 1, 0}, []int{stats.Reviews, stats.Waiting, stats.Failing})

	r.srv.ClearFaults()
	r.resolve(review, journal.NotMade)
	r.refund(first, "paid-twice", fee)
	assert.NotContains(t, r.problems(), "a waiting queued", "it has only just been released")
	r.sweep(time.Hour)
	assert.Empty(t, r.problems())
}

func TestARefundIsListedOnceItHasWaitedLongerThanItsCauseShouldTake(t *testing.T) {
	t.Run("an hour, though no sweep can run", func(t *testing.T) {
		r := newRig(t)
		waits["a proxy's errors"](r, r.paid(day))
		assert.Zero(t, r.stats().Waiting)
		r.srv.Advance(time.Hour)
		assert.Equal(t, 1, r.stats().Waiting)
	})
	t.Run("a day for a capture or the provider", func(t *testing.T) {
		r := newRig(t, mockserver.WithCaptureDelay(3*day), mockserver.WithRefundDelay(3*day))
		r.refund(r.complete(r.outside(request)), "a", ten)
		r.refund(r.paid(day), "b", ten)
		r.sweep(23 * time.Hour)
		assert.Empty(t, r.problems())
		r.sweep(2 * time.Hour)
		assert.ElementsMatch(t, []string{"a waiting not_captured", "b waiting with_provider"}, r.problems())
	})
}

func TestARecordThatKeepsFailingIsListedUntilItWorks(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	broken := func(context.Context, journal.Change) error { return errors.New("the back office is down") }
	require.Error(t, r.Sweep(t.Context(), broken))
	assert.Empty(t, r.problems())
	r.srv.Advance(15 * time.Minute)
	require.Error(t, r.Sweep(t.Context(), broken))
	assert.Equal(t, []string{"17 failing callback_failing"}, r.problems())

	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, PaymentID: id}))
	r.srv.Advance(15 * time.Minute)
	require.Error(t, r.Sweep(t.Context(), ignore))
	assert.Equal(t, []string{"17 failing payment_unreadable"}, r.problems())
	assert.Equal(t, 1, r.stats().Failing)

	r.srv.ClearFaults()
	r.sweep(15 * time.Minute)
	assert.Empty(t, r.problems())
}

func TestAnUnreadableRecordIsListedAndDoesNotAgeTheBacklog(t *testing.T) {
	r := newRig(t)
	damaged := journal.Record{Account: "default", Key: "order/17", Version: 1, Due: r.srv.Now(), Data: "?"}
	_, err := r.store.Save(t.Context(), damaged)
	require.NoError(t, err)
	require.ErrorIs(t, r.Sweep(t.Context(), ignore), journal.ErrUnreadable)
	r.srv.Advance(day)
	assert.Equal(t, []string{"17 failing record_unreadable"}, r.problems())
	assert.Equal(t, journal.Stats{Backlog: 1, Failing: 1}, r.stats())
}

func TestTheBacklogGrowsOldWhileNothingSweeps(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	r.srv.Advance(10 * time.Minute)
	stats := r.stats()
	assert.Equal(t, 1, stats.Backlog)
	assert.InDelta(t, 10*time.Minute, stats.BacklogAge, float64(10*time.Second))

	r.sweep(0)
	assert.Zero(t, r.stats())
	r.srv.Advance(time.Hour)
	r.refund(r.paid(day), "a", ten)
	stats = r.stats()
	assert.Equal(t, 2, stats.Backlog)
	assert.InDelta(t, 59*time.Minute, stats.BacklogAge, float64(10*time.Second))
}

type loadCounter struct {
	journal.Store
	loads atomic.Int64
}

func (s *loadCounter) Load(ctx context.Context, account, key string) (journal.Record, error) {
	s.loads.Add(1)
	return s.Store.Load(ctx, account, key)
}

func TestSettledRecordsCostNothingToListOrCount(t *testing.T) {
	r := newRig(t)
	counter := &loadCounter{Store: r.store.Store}
	r.store.Store = counter
	r.inReview(r.paid(day))
	cost := func() int64 {
		r.sweep(time.Minute)
		counter.loads.Store(0)
		require.Equal(t, 1, r.stats().Reviews)
		return counter.loads.Load()
	}
	before := cost()
	for i := range 20 {
		waits["a revoked key"](r, r.paid(day)) // which is marked until it is sent
		_, err := r.AdoptPayment(t.Context(), strconv.Itoa(i), r.paid(day))
		require.NoError(t, err)
	}
	assert.Equal(t, before, cost())
}

func TestAReviewThatTheFirstReleaseStoppedSweepingIsListedOnceAskedFor(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.inReview(id)
	old := r.record("refunds/" + id)
	r.store.Store, old.Version, old.Due = journal.NewMemoryStore(), 1, time.Time{}
	_, err := r.store.Save(t.Context(), old)
	require.NoError(t, err)
	require.Empty(t, r.problems())

	r.refund(id, "a", ten)
	assert.Len(t, r.problems(), 1)
	assert.NotZero(t, r.record("refunds/"+id).Due)
}
