package journal_test

import (
	"context"
	"errors"
	"net/http"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// paidOrders adds n orders that are paid and not yet reported, named by prefix and a number.
func (r *rig) paidOrders(prefix string, n int) (paymentIDs []string) {
	r.Helper()
	for i := range n {
		order, err := r.AdoptPayment(r.Context(), prefix+strconv.Itoa(i), r.paid(0))
		require.NoError(r, err)
		paymentIDs = append(paymentIDs, order.Payment.ID)
	}
	return paymentIDs
}

// slowly makes every request take 150 ms. It is for tests in simulated time.
func (r *rig) slowly() {
	r.onRequest = func(*http.Request) error {
		time.Sleep(150 * time.Millisecond)
		return nil
	}
}

func TestACallbackThatPanicsHoldsUpNoOtherOrder(t *testing.T) {
	r := newRig(t)
	r.paidOrders("", 6)
	fulfilled := 0
	err := r.Sweep(t.Context(), func(_ context.Context, change journal.Change) error {
		if change.Order.Key == "0" {
			panic("no such bin")
		}
		fulfilled++
		return nil
	})
	assert.ErrorContains(t, err, "order/0: reporting a change: the callback panicked: no such bin")
	assert.Equal(t, 5, fulfilled)
	assert.Equal(t, []string{"0 paid"}, r.sweep(0))
}

func TestRecordsAreReadTogetherAndReportedOneAtATime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener())
		r.paidOrders("", 40)
		r.slowly()
		var inside atomic.Int64
		began := time.Now()
		require.NoError(t, r.Sweep(t.Context(), func(context.Context, journal.Change) error {
			assert.Equal(t, int64(1), inside.Add(1))
			time.Sleep(time.Millisecond)
			inside.Add(-1)
			return nil
		}))
		assert.Less(t, time.Since(began), 40*150*time.Millisecond/4)
	})
}

func TestSweepersShareTheWorkAndTheRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener())
		r.paidOrders("", 100)
		r.srv.ClearRequests()
		r.slowly()
		var reports atomic.Int64
		var sweepers sync.WaitGroup
		began := time.Now()
		for range 4 {
			sweepers.Go(func() {
				sweeper := r.process(journal.WithSweepRate(10))
				assert.NoError(t, sweeper.Sweep(t.Context(), func(context.Context, journal.Change) error {
					reports.Add(1)
					return nil
				}))
			})
		}
		sweepers.Wait()
		assert.Equal(t, int64(100), reports.Load())
		assert.Equal(t, 100, r.requests(mockserver.OpGetPayment))
		assert.Greater(t, time.Since(began), 9*time.Second)
	})
}

func TestTheClaimOfASweeperThatDiedRunsOut(t *testing.T) {
	r := newRig(t)
	r.paidOrders("", 1)
	require.Error(t, r.Sweep(t.Context(), func(context.Context, journal.Change) error {
		r.store.down = true
		return nil
	}))
	r.store.down = false
	assert.Empty(t, r.sweep(30*time.Second))
	assert.Equal(t, []string{"0 paid"}, r.sweep(time.Minute))
}

func TestAChangeMadeDuringASweepIsLookedAtByTheNext(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.refund(id, "a", ten)
	revoked := r.withKey("api_test_revoked")
	require.NoError(t, r.Sweep(t.Context(), func(ctx context.Context, _ journal.Change) error {
		_, _ = revoked.Refund(ctx, id, "b", 1)
		return nil
	}))
	assert.Equal(t, []string{"b done"}, r.sweep(0))
}

func TestUnfinishedOrdersGoBeforeSecondLooksThatAreMoreOverdue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener())
		r.paidOrders("old ", 200)
		r.sweep(0)
		r.srv.Advance(47*time.Hour - 30*time.Second)
		id := r.pay(request).Payment.ID
		r.sweep(0)
		r.complete(id)
		r.srv.Advance(time.Hour)

		r.slowly()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		var reports []string
		err := r.Sweep(ctx, func(_ context.Context, change journal.Change) error {
			reports = append(reports, describe(change))
			return nil
		})
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Equal(t, []string{"17 paid"}, reports)
		assert.Greater(t, r.stats().Backlog, 100)
	})
}

func TestALongBacklogIsInterruptedForANewlyPaidOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener())
		r.paidOrders("old ", 120)
		r.sweep(0)
		r.srv.Advance(2 * day)
		began := time.Now()
		time.AfterFunc(time.Second, func() { r.paidOrders("new ", 1) })
		var reportedAfter time.Duration
		require.NoError(t, r.process(journal.WithSweepRate(1)).Sweep(t.Context(), func(context.Context, journal.Change) error {
			reportedAfter = time.Since(began)
			return nil
		}))
		assert.InDelta(t, 30*time.Second, reportedAfter, float64(15*time.Second))
		assert.Zero(t, r.stats().Backlog)
	})
}

func TestARecordThatHangsHoldsUpNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener())
		for _, id := range r.paidOrders("hangs ", 8) {
			hang := mockserver.Fault{Kind: mockserver.FaultLatency, Latency: time.Hour, PaymentID: id}
			require.NoError(t, r.srv.AddFault(hang))
		}
		r.paidOrders("well ", 1)
		var reports []string
		for range 2 {
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
			require.Error(t, r.Sweep(ctx, func(_ context.Context, change journal.Change) error {
				reports = append(reports, describe(change))
				return nil
			}))
			cancel()
		}
		assert.Equal(t, []string{"well 0 paid"}, reports)
	})
}

func TestASweeperWithAnotherAccountsKeyTakesNothingFromTheRightOne(t *testing.T) {
	r := newRig(t)
	stranger := r.stranger()
	id := r.pay(request).Payment.ID
	r.refund(r.paid(day), "a", ten)
	sweepBoth := func() []string {
		r.srv.Advance(time.Minute)
		require.ErrorIs(t, stranger.Sweep(t.Context(), func(_ context.Context, change journal.Change) error {
			t.Errorf("it was told %q", describe(change))
			return nil
		}), govukpay.ErrNotFound)
		return r.sweep(0)
	}
	assert.Equal(t, "17 open, a done", strings.Join(slices.Sorted(slices.Values(sweepBoth())), ", "))
	for range 10 {
		assert.Empty(t, sweepBoth())
	}
	r.complete(id)
	assert.Equal(t, []string{"17 paid"}, sweepBoth())
}

func TestARefundIsReportedWhileOnlyTheLedgerLacksItsPayment(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(day))
	r.refund(r.complete(r.outside(request)), "a", ten)
	assert.Equal(t, []string{"a done"}, r.sweep(0))
}

func TestAChangeIsReportedUntilTheCallbackSucceeds(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardVisa))
	r.order()
	r.refund(r.paid(day), "a", ten)

	broken := errors.New("the back office is down")
	err := r.Sweep(t.Context(), func(_ context.Context, change journal.Change) error {
		if change.Order != nil {
			return broken
		}
		return nil
	})
	require.ErrorIs(t, err, broken)
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
	assert.Empty(t, r.sweep(0))
}

func TestAReportThatArrivesLateIsFollowedByTheLatest(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	require.NoError(t, r.Sweep(t.Context(), func(context.Context, journal.Change) error {
		require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
		// The claim has run out, so "open" is the last to be delivered.
		assert.Equal(t, []string{"17 paid"}, r.sweep(2*time.Minute))
		return nil
	}))
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
}

func TestARecordThatUsesUpTheTimeDoesNotStarveTheRest(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	r.refund(r.paid(day), "a", ten)
	var reports []string
	for range 2 {
		ctx, timeUp := context.WithCancel(t.Context())
		require.Error(t, r.Sweep(ctx, func(ctx context.Context, change journal.Change) error {
			reports = append(reports, describe(change))
			timeUp()
			return ctx.Err()
		}))
	}
	assert.ElementsMatch(t, []string{"17 open", "a done"}, reports)
}

func TestARefundThatChangesWhileItIsBeingReportedIsReportedAgain(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paid(day)
	done := r.refund(id, "a", ten)
	require.NoError(t, r.Sweep(t.Context(), func(context.Context, journal.Change) error {
		require.NoError(t, r.srv.FailRefund(done.ID))
		require.Equal(t, journal.RefundReview, r.refund(id, "a", ten).State)
		return nil
	}))
	assert.Equal(t, []string{"a review"}, r.sweep(0))
}

func TestACallbackThatEndsItsGoroutineLeavesNoWorkerBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // which fails if any goroutine is left waiting
		r := newRig(t, mockserver.WithoutListener())
		r.paidOrders("", 20)
		go func() {
			_ = r.Sweep(t.Context(), func(context.Context, journal.Change) error {
				runtime.Goexit()
				return nil
			})
		}()
		synctest.Wait()
		assert.Len(t, r.sweep(0), 20)
	})
}
