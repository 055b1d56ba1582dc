package redislimit

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// Slots follow Redis's clock, which a test cannot fake. Tests on a real Redis assert only lower bounds on time.

var oneASecond = govukpay.Rates{Create: 1, Capture: 1, Other: 1, Read: 1}

// shared returns a limiter that fails the test if it ever falls back.
func shared(t *testing.T, account string, rates govukpay.Rates) *Limiter {
	t.Helper()
	return newLimiter(t, redisAddr(t), account, WithRates(rates), WithTimeout(time.Minute),
		WithReport(func(err error) { t.Errorf("fell back: %v", err) }))
}

// bookAhead fills the account's create bucket for the next half minute.
func bookAhead(t *testing.T, l *Limiter) {
	t.Helper()
	result, err := l.book(t.Context(), govukpay.BucketCreate, 30*time.Second, 0)
	require.NoError(t, err)
	require.Equal(t, 1, result.Allowed)
}

func waitAtMost(t *testing.T, d time.Duration, l *Limiter, bucket govukpay.Bucket) error {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), d)
	defer cancel()
	return l.Wait(ctx, bucket)
}

func TestLimitersOnOneAccountShareItsRate(t *testing.T) {
	t.Parallel()
	account, start := freshAccount(), time.Now()
	var wg sync.WaitGroup
	for range 4 {
		limiter := shared(t, account, govukpay.DefaultRates())
		for range 4 {
			wg.Go(func() { assert.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate)) })
		}
	}
	wg.Wait()
	assert.Greater(t, time.Since(start), 1030*time.Millisecond, "16 requests must not fit into one second and its margin")
}

func TestAccountsAndBucketsAreLimitedSeparately(t *testing.T) {
	t.Parallel()
	account := freshAccount()
	bookAhead(t, shared(t, account, oneASecond))

	same, other := shared(t, account, oneASecond), shared(t, freshAccount(), oneASecond)
	assert.ErrorIs(t, waitAtMost(t, 10*time.Second, same, govukpay.BucketCreate), context.DeadlineExceeded)
	assert.NoError(t, waitAtMost(t, 10*time.Second, same, govukpay.BucketCapture))
	assert.NoError(t, waitAtMost(t, 10*time.Second, other, govukpay.BucketCreate))
}

func TestAHopelessDeadlineFailsEarlyAndBooksNothing(t *testing.T) {
	t.Parallel()
	account := freshAccount()
	limiter, rdb := shared(t, account, oneASecond), connect(t, redisAddr(t))
	bookAhead(t, limiter)
	key := "rate:govukpay:" + account + ":" + string(govukpay.BucketCreate)
	before, err := rdb.Get(t.Context(), key).Result()
	require.NoError(t, err)

	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	assert.ErrorIs(t, limiter.Wait(ctx, govukpay.BucketCreate), context.DeadlineExceeded)
	assert.NoError(t, ctx.Err(), "it should not have waited for the deadline")
	assert.Equal(t, before, rdb.Get(t.Context(), key).Val())
}

func TestACrowdThatGivesUpWastesOneSlot(t *testing.T) {
	t.Parallel()
	account := freshAccount()
	limiter, rdb := shared(t, account, oneASecond), connect(t, redisAddr(t))
	bookAhead(t, limiter)
	key := "rate:govukpay:" + account + ":" + string(govukpay.BucketCreate)
	bookedUntil := func() float64 {
		seconds, _ := rdb.Get(t.Context(), key).Float64()
		return seconds
	}
	before := bookedUntil()

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var wg sync.WaitGroup
	for range 20 {
		wg.Go(func() { assert.ErrorIs(t, limiter.Wait(ctx, govukpay.BucketCreate), context.Canceled) })
	}
	require.Eventually(t, func() bool { return bookedUntil() > before }, 20*time.Second, 20*time.Millisecond)
	cancel()
	wg.Wait()
	assert.InDelta(t, window.Seconds(), bookedUntil()-before, 0.001)
}

func TestCallersWhoGiveUpOneAfterAnotherPassOnOneSlot(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		var bookings atomic.Int64
		limiter := stubbed(t, func(cmd *redis.Cmd) {
			bookings.Add(1)
			cmd.SetVal([]any{int64(1), int64(0), "-1", "31.035"}) // granted, 30 seconds from now
		}, WithRates(oneASecond))

		start := time.Now()
		for range 20 {
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(time.Second, cancel)
			require.ErrorIs(t, limiter.Wait(ctx, govukpay.BucketCreate), context.Canceled)
		}
		require.ErrorIs(t, waitAtMost(t, time.Second, limiter, govukpay.BucketCreate), errTooLate)
		require.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate))
		assert.InDelta(t, 30, time.Since(start).Seconds(), 0.001)
		assert.EqualValues(t, 1, bookings.Load())

		require.NoError(t, limiter.Wait(t.Context(), govukpay.BucketCreate))
		assert.EqualValues(t, 2, bookings.Load(), "a slot is used once")
	})
}

func TestKeysNameTheAccountAndBucketAndExpire(t *testing.T) {
	t.Parallel()
	account, rdb := freshAccount(), connect(t, redisAddr(t))
	bookAhead(t, shared(t, account, oneASecond))

	keys, err := rdb.Keys(t.Context(), "*"+account+"*").Result()
	require.NoError(t, err)
	require.Equal(t, []string{"rate:govukpay:" + account + ":create"}, keys)
	assert.Positive(t, rdb.TTL(t.Context(), keys[0]).Val())
}

func TestAnUnlimitedBucketNeedsNoRedis(t *testing.T) {
	t.Parallel()
	limiter := newLimiter(t, silentServer(t), "tax", WithRates(govukpay.Rates{Create: 1, Other: -1}),
		WithReport(func(err error) { t.Errorf("Redis was asked: %v", err) }))
	assert.NoError(t, limiter.Wait(t.Context(), govukpay.BucketRead))
	assert.NoError(t, limiter.Wait(t.Context(), govukpay.BucketOther))

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, limiter.Wait(ctx, govukpay.BucketRead), context.Canceled)
}

func TestNewRefusesBadInput(t *testing.T) {
	t.Parallel()
	rdb := connect(t, silentServer(t))
	for name, c := range map[string]struct {
		account string
		option  Option
		want    string
	}{
		"no account":      {"", WithRates(oneASecond), "account name must be"},
		"a key separator": {"tax:create", WithRates(oneASecond), "account name must be"},
		"an API key":      {"api_test_secret", WithRates(oneASecond), "looks like an API key"},
		"an unmarked key": {strings.Repeat("secret", 9), WithRates(oneASecond), "account name must be"},
		"no fallback":     {"tax", WithFallback(nil), "fallback limiter is nil"},
		"no report":       {"tax", WithReport(nil), "report function is nil"},
		"no timeout":      {"tax", WithTimeout(0), "must be positive"},
		"a nil option":    {"tax", nil, "option is nil"},
	} {
		_, err := New(rdb, c.account, c.option)
		require.ErrorContains(t, err, c.want, name)
		assert.NotContains(t, err.Error(), "secretsecret", name)
		assert.NotContains(t, err.Error(), "api_test_", name)
	}
	_, err := New(nil, "tax")
	assert.ErrorContains(t, err, "Redis client is nil")
}
