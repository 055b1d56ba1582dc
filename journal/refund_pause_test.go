package journal_test

import (
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAShortOutageNeedsAPersonForAtMostFiveRefunds(t *testing.T) {
	for _, begins := range []time.Duration{0, 3 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, mockserver.WithoutListener())
			one := []mockserver.SeedPayment{{Status: govukpay.StatusSuccess, Amount: 5000}}
			ids, err := r.srv.Seed(slices.Repeat(one, 200)...)
			require.NoError(t, err)
			r.onRequest = func(*http.Request) error {
				time.Sleep(150 * time.Millisecond)
				return nil
			}
			var actors sync.WaitGroup
			actors.Go(func() {
				time.Sleep(begins)
				r.fail(mockserver.FaultError, mockserver.OpCreateRefund)
				time.Sleep(30 * time.Second)
				r.srv.ClearFaults()
			})
			for share := range slices.Chunk(ids, 10) {
				actors.Go(func() {
					for _, id := range share {
						r.refund(id, "a", ten)
					}
				})
			}
			actors.Wait()
			for _, after := range []time.Duration{time.Minute, time.Minute, time.Minute, 2 * time.Hour} {
				r.sweep(after)
			}

			reviews := len(r.problems())
			assert.Contains(t, []int{3, 4, 5}, reviews)
			assert.Len(t, r.srv.Account().Refunds(), len(ids)-reviews)
		})
	}
}

func TestAPauseCoversEveryProcessAndEndsWithOneTrialAtATime(t *testing.T) {
	r := newRig(t)
	r.fail(mockserver.FaultError, mockserver.OpCreateRefund)
	// sends asks for two new refunds from new processes, and returns how many requests they made.
	sends := func(after time.Duration) int {
		r.srv.Advance(after)
		r.srv.ClearRequests()
		for range 2 {
			_, err := r.process().Refund(t.Context(), r.paid(day), "a", ten)
			require.NoError(t, err)
		}
		return r.requests(mockserver.OpCreateRefund)
	}
	assert.Equal(t, []int{2, 1, 0}, []int{sends(0), sends(0), sends(50 * time.Second)})
	paused := r.refund(r.paid(day), "a", ten)
	assert.Equal(t, journal.ReasonPaused, paused.Code)
	assert.True(t, paused.Unsent)
	stats, err := r.Stats(t.Context())
	require.NoError(t, err)
	assert.WithinDuration(t, r.srv.Now().Add(10*time.Second), stats.PausedUntil, 5*time.Second)

	for _, minutes := range []int{2, 4, 8, 15, 15} {
		pause := time.Duration(minutes) * time.Minute
		assert.Equal(t, []int{1, 0}, []int{sends(time.Minute), sends(pause - 30*time.Second)}, pause)
	}
	r.srv.ClearFaults()
	assert.Equal(t, 2, sends(time.Minute))
	stats, err = r.Stats(t.Context())
	require.NoError(t, err)
	assert.Zero(t, stats.PausedUntil)
}

func TestOnlyOneProcessMakesTheTrial(t *testing.T) {
	r := newRig(t)
	r.fail(mockserver.FaultError, mockserver.OpCreateRefund)
	for range 3 {
		r.refund(r.paid(day), "a", ten)
	}
	r.srv.Advance(2 * time.Minute)
	r.atSave("trials", func(save func() (bool, error)) (bool, error) {
		_, err := r.process().Refund(t.Context(), r.paid(day), "a", ten)
		require.NoError(t, err)
		return save()
	})
	assert.Equal(t, journal.ReasonPaused, r.refund(r.paid(day), "a", ten).Code)
	assert.Equal(t, 4, r.requests(mockserver.OpCreateRefund))
}

func TestDoubtsThatAreNotInARowOrThatClearThemselvesStartNoPause(t *testing.T) {
	r := newRig(t)
	for range 4 {
		r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
		r.refund(r.paid(day), "a", ten)
		assert.Equal(t, journal.RefundDone, r.refund(r.paid(day), "a", ten).State)
	}
	r.fail(mockserver.FaultDropAfter, mockserver.OpCreateRefund)
	for range 5 {
		id := r.paid(day)
		r.refund(id, "a", ten)
		assert.Equal(t, journal.RefundDone, r.refund(id, "a", ten).State)
	}
}

func TestAPauseThatWasDatedWronglyDoesNotLast(t *testing.T) {
	r := newRig(t)
	r.onAnswer = func(resp *http.Response) {
		resp.Header.Set("Date", r.srv.Now().AddDate(1, 0, 0).Format(http.TimeFormat))
	}
	r.fail(mockserver.FaultError, mockserver.OpCreateRefund)
	for range 3 {
		r.refund(r.paid(day), "a", ten)
	}
	r.onAnswer = nil
	r.srv.ClearFaults()
	assert.Equal(t, journal.RefundDone, r.refund(r.paid(day), "a", ten).State)
}
