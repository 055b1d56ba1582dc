package redislimit

import (
	"context"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

// grantIn answers, after a delay, with a slot of a second that starts after wait.
func grantIn(delay, wait time.Duration) func(*redis.Cmd) {
	return func(cmd *redis.Cmd) {
		time.Sleep(delay)
		cmd.SetVal([]any{int64(1), int64(0), "-1", strconv.FormatFloat((wait + window).Seconds(), 'f', 3, 64)})
	}
}

func TestADeadlineBeyondReachFailsAtOnceBehindOtherCallers(t *testing.T) {
	t.Parallel()
	const latency = 10 * time.Millisecond
	for name, c := range map[string]struct {
		answer         func(*redis.Cmd)
		ahead          int
		deadline, took time.Duration
	}{
		"a long queue":               {grantIn(0, window), 20, 10 * time.Second, 0},
		"a distant slot":             {grantIn(0, 30*time.Second), 1, 10 * time.Second, 0},
		"a slot still being booked":  {grantIn(latency, 30*time.Second), 1, 10 * time.Second, latency},
		"a queue behind a near slot": {grantIn(latency, 8*time.Second), 3, 10 * time.Second, latency},
		"no slot left to book": {
			func(cmd *redis.Cmd) { cmd.SetVal([]any{int64(0), int64(0), "1", "61"}) }, 1, 50 * time.Second, 0,
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			limiter := stubbed(t, c.answer, WithRates(oneASecond))
			patient, giveUp := context.WithCancel(t.Context())
			var wg sync.WaitGroup
			for range c.ahead {
				wg.Go(func() { assert.ErrorIs(t, limiter.Wait(patient, govukpay.BucketCreate), context.Canceled) })
			}
			synctest.Wait()

			start := time.Now()
			assert.ErrorIs(t, waitAtMost(t, c.deadline, limiter, govukpay.BucketCreate), context.DeadlineExceeded, name)
			assert.Equal(t, c.took, time.Since(start), name)
			giveUp()
			wg.Wait()
		})
	}
}

func TestEveryDeadlineWithinReachIsMet(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		limiter := stubbed(t, grantIn(0, window), WithRates(oneASecond))
		var wg sync.WaitGroup
		for place := range 10 {
			wg.Go(func() {
				assert.NoError(t, waitAtMost(t, time.Duration(place+1)*window+time.Millisecond, limiter, govukpay.BucketCreate))
			})
			synctest.Wait()
		}
		wg.Wait()
	})
}
