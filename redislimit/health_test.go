package redislimit

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-redis/redis_rate/v10"
	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestAnOutageFallsBackAndIsReportedAtEachEnd(t *testing.T) {
	t.Parallel()
	var (
		up       atomic.Bool
		fallback countingLimiter
		reports  []error
		now      = time.Now()
	)
	limiter := newLimiter(t, switchedRedis(t, &up), freshAccount(), WithFallback(&fallback), WithTimeout(time.Minute),
		WithReport(func(err error) { reports = append(reports, err) }))
	limiter.health.now = func() time.Time { return now }
	fallbacksAfterWait := func() int {
		require.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate))
		return int(fallback.calls.Load())
	}

	up.Store(true)
	assert.Equal(t, 0, fallbacksAfterWait())

	up.Store(false)
	assert.Equal(t, 1, fallbacksAfterWait())
	now = now.Add(rest)
	assert.Equal(t, 2, fallbacksAfterWait())
	require.Len(t, reports, 1, "one report for the whole outage")
	assert.ErrorContains(t, reports[0], "Redis is unavailable")

	up.Store(true)
	assert.Equal(t, 3, fallbacksAfterWait(), "Redis is left alone during the rest")
	now = now.Add(rest)
	assert.Equal(t, 3, fallbacksAfterWait())
	require.Len(t, reports, 2)
	assert.NoError(t, reports[1])
}

func TestTheDefaultFallbackStillLimitsWhenRedisHangs(t *testing.T) {
	t.Parallel()
	var reports atomic.Int64
	limiter := newLimiter(t, silentServer(t), "tax", WithTimeout(10*time.Millisecond), WithReport(func(err error) {
		assert.ErrorContains(t, err, "no answer within 10ms")
		reports.Add(1)
	}))

	start := time.Now()
	var wg sync.WaitGroup
	for range 16 {
		wg.Go(func() { assert.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate)) })
	}
	wg.Wait()
	assert.Greater(t, time.Since(start), time.Second)
	assert.EqualValues(t, 1, reports.Load())
}

func TestARefusedConnectionIsReportedAsOne(t *testing.T) {
	t.Parallel()
	addr := deadAddr(t)

	const retryAfter = time.Minute // go-redis keeps the cause to itself until it stops retrying
	for _, rdb := range []redis.UniversalClient{
		redis.NewClient(&redis.Options{Addr: addr, DialerRetryTimeout: retryAfter}),
		redis.NewClusterClient(&redis.ClusterOptions{Addrs: []string{addr}, DialerRetryTimeout: retryAfter}),
		redis.NewRing(&redis.RingOptions{Addrs: map[string]string{"only": addr}, DialerRetryTimeout: retryAfter}),
	} {
		var reported error
		limiter, err := New(rdb, "tax", WithTimeout(time.Second), WithReport(func(err error) { reported = err }))
		require.NoError(t, err)
		assert.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate))
		assert.ErrorContains(t, reported, "refused", "%T", rdb)
		assert.NoError(t, rdb.Close())
	}
}

func TestAHealthyClusterWithADeadSeedCountsAsUp(t *testing.T) {
	t.Parallel()
	seeds := []string{deadAddr(t), clusterOfOne(t)}
	var wg sync.WaitGroup
	for range 12 { // each client tries the seeds in an order of its own
		wg.Go(func() {
			// The dead seed costs two seconds, which is twice the limiter's timeout.
			rdb := redis.NewClusterClient(&redis.ClusterOptions{
				Addrs: seeds, DialerRetries: 2, DialerRetryTimeout: 2 * time.Second,
			})
			defer rdb.Close()
			var fallback countingLimiter
			limiter, err := New(rdb, freshAccount(), WithTimeout(time.Second), WithFallback(&fallback),
				WithReport(func(err error) { assert.NoError(t, err) }))
			if assert.NoError(t, err) {
				assert.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate))
				assert.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate))
				assert.Zero(t, fallback.calls.Load())
			}
		})
	}
	wg.Wait()
}

func TestAHangIsNoticedEvenIfEveryCallerGivesUpFirst(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		reported := make(chan error, 1)
		limiter := stubbed(t, func(cmd *redis.Cmd) {
			<-t.Context().Done()
			cmd.SetErr(io.EOF)
		}, WithReport(func(err error) { reported <- err }))

		require.ErrorIs(t, waitAtMost(t, defaultTimeout/2, limiter, govukpay.BucketCreate), context.DeadlineExceeded)
		assert.ErrorContains(t, <-reported, "no answer")
		assert.NoError(t, waitAtMost(t, defaultTimeout/2, limiter, govukpay.BucketCreate))
	})
}

func TestARedisClockSetBackDoesNotStopPayments(t *testing.T) {
	t.Parallel()
	var reported error
	limiter := newLimiter(t, redisAddr(t), freshAccount(), WithTimeout(time.Minute), WithReport(func(err error) {
		reported = err
	}))
	// This is how the last booking looks once the clock has gone back an hour.
	_, err := limiter.redis.Allow(t.Context(), "govukpay:"+limiter.account+":create", redis_rate.PerHour(1))
	require.NoError(t, err)

	assert.NoError(t, waitAtMost(t, 50*time.Second, limiter, govukpay.BucketCreate))
	assert.ErrorContains(t, reported, "clock may have been set back")
}

func TestOneCallerTriesRedisAfterEachRest(t *testing.T) {
	t.Parallel()
	now := time.Now()
	h := health{now: func() time.Time { return now }, report: func(error) {}}
	h.observe(errors.New("down"))
	assert.False(t, h.worthTrying())
	now = now.Add(rest)
	assert.True(t, h.worthTrying())
	assert.False(t, h.worthTrying())
}
