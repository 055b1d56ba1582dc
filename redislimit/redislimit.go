// Package redislimit shares one GOV.UK Pay rate limit between processes, through Redis.
//
// GOV.UK Pay counts requests per account, so replicas that each keep to the limit still exceed it together.
// Give every replica's client a [Limiter] with the same account name:
//
//	limiter, err := redislimit.New(rdb, "council-tax")
//	client, err := govukpay.NewClient(apiKey, govukpay.WithLimiter(limiter))
//
// While Redis cannot be reached a Limiter reports that and falls back to a local limit, so payments go on.
package redislimit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/go-redis/redis_rate/v10"
	"github.com/redis/go-redis/v9"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

const (
	// window is GOV.UK Pay's one second plus the margin of [govukpay.NewLimiter], which absorbs uneven latency.
	window = 1035 * time.Millisecond
	// horizon is how far ahead a slot may be booked.
	horizon = time.Minute
	// implausible is further ahead than any booking can end.
	implausible = horizon + 2*window
	// discovery is the extra time that a cluster gets for its first answer when some of its seed addresses are
	// dead. go-redis tries them in a random order, and dials each several times before it moves on.
	discovery = 5 * time.Second
)

var errTooLate = fmt.Errorf("redislimit: no request is allowed before the deadline: %w", context.DeadlineExceeded)

// Limiter is a [govukpay.Limiter] that spaces requests evenly across every process using the same Redis and
// account name. Busy processes take turns. It is safe for concurrent use.
type Limiter struct {
	settings
	rdb      redis.UniversalClient
	redis    *redis_rate.Limiter
	account  string
	health   health
	answered atomic.Bool // whether Redis ever has
	// lanes has one for each bucket with a limit.
	lanes map[govukpay.Bucket]*lane
}

// New returns a Limiter for the named account. It does not contact Redis, so a service can start during an outage.
//
// The name is yours to choose: up to 40 lower-case letters and digits, with single hyphens or underscores between.
// It appears in Redis keys, so anything shaped like an API key is refused.
func New(rdb redis.UniversalClient, account string, options ...Option) (*Limiter, error) {
	if rdb == nil {
		return nil, errors.New("redislimit: the Redis client is nil")
	}
	if err := validate.AccountName(account); err != nil {
		return nil, fmt.Errorf("redislimit: %w", err)
	}
	s := settings{rates: govukpay.DefaultRates(), timeout: defaultTimeout, report: logChange(account)}
	for _, option := range options {
		if option == nil {
			return nil, errors.New("redislimit: an option is nil")
		}
		if err := option(&s); err != nil {
			return nil, err
		}
	}
	if s.fallback == nil {
		s.fallback = govukpay.NewLimiter(s.rates)
	}
	lanes := map[govukpay.Bucket]*lane{}
	buckets := []govukpay.Bucket{govukpay.BucketCreate, govukpay.BucketCapture, govukpay.BucketOther, govukpay.BucketRead}
	for _, bucket := range buckets {
		if rate := s.rates.Of(bucket); rate > 0 {
			lanes[bucket] = &lane{interval: max(window/time.Duration(rate), time.Microsecond), turn: make(chan struct{}, 1)}
		}
	}
	return &Limiter{
		settings: s,
		rdb:      rdb,
		redis:    redis_rate.NewLimiter(rdb),
		account:  account,
		health:   health{now: time.Now, report: s.report},
		lanes:    lanes,
	}, nil
}

// Wait blocks until a request in the bucket may be sent. If that cannot happen before the context's deadline,
// it fails at once with an error that matches [context.DeadlineExceeded]. A Redis failure is never returned.
func (l *Limiter) Wait(ctx context.Context, bucket govukpay.Bucket) error {
	if err := ctx.Err(); err != nil || l.lanes[bucket] == nil {
		return err
	}
	if granted, err := l.waitShared(ctx, bucket); granted || err != nil {
		return err
	}
	return l.fallback.Wait(ctx, bucket)
}

// waitShared returns false and no error when Redis is unavailable.
func (l *Limiter) waitShared(ctx context.Context, bucket govukpay.Bucket) (granted bool, err error) {
	lane := l.lanes[bucket]
	leave, err := lane.enter(ctx)
	if err != nil {
		return false, err
	}
	defer leave()
	if time.Now().Before(lane.slot) { // once past, it could fall too close to another process's
		return true, lane.useSlot(ctx)
	}

	for ctx.Err() == nil && l.health.worthTrying() {
		patience := horizon
		if deadline, ok := ctx.Deadline(); ok {
			patience = min(horizon, max(time.Until(deadline), 0))
		}
		result, err := l.book(ctx, bucket, lane.interval, patience)
		switch {
		case err != nil:
			return false, ctx.Err() // book has reported any failure of Redis, and the fallback takes over
		case result.Allowed > 0:
			lane.slot = time.Now().Add(result.ResetAfter - lane.interval)
			lane.expect(lane.slot)
			return true, lane.useSlot(ctx)
		case patience < horizon:
			return false, errTooLate
		}
		lane.expect(time.Now().Add(horizon))
		if err := sleep(ctx, result.RetryAfter); err != nil {
			return false, err
		}
	}
	return false, ctx.Err()
}

// book takes the next free slot, if that starts within patience. redis_rate's burst serves as the length of the
// queue, not as a burst: the caller sleeps until its slot, which ends at the result's ResetAfter.
func (l *Limiter) book(
	ctx context.Context, bucket govukpay.Bucket, interval, patience time.Duration,
) (*redis_rate.Result, error) {
	key := "govukpay:" + l.account + ":" + string(bucket)
	limit := redis_rate.Limit{Rate: 1, Period: interval, Burst: 1 + int(patience/interval)}

	answers := make(chan answer, 1)
	// The call outlives an impatient caller, or callers with deadlines shorter than the timeout would never
	// find out that Redis hangs.
	go func() {
		a := l.ask(context.WithoutCancel(ctx), key, limit)
		if a.err == nil && a.result.ResetAfter > implausible {
			// Waiting would stop payments until the clock had caught up.
			a.err = fmt.Errorf("it is booked %s ahead, so its clock may have been set back",
				a.result.ResetAfter.Round(time.Second))
		}
		l.health.observe(a.err)
		answers <- a
	}()
	select {
	case a := <-answers:
		return a.result, a.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

type answer struct {
	result *redis_rate.Result
	err    error
}

// ask enforces the timeout itself, because by default go-redis ignores a context while it reads.
func (l *Limiter) ask(ctx context.Context, key string, limit redis_rate.Limit) answer {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan answer, 1)
	go func() {
		result, err := l.redis.Allow(ctx, key, limit)
		if err == nil {
			l.answered.Store(true)
		}
		done <- answer{result, err}
	}()
	deadline := time.Now().Add(l.timeout)
	select {
	case a := <-done:
		return a
	case <-time.After(l.timeout / 2):
	}

	anyUp, cause := probe(ctx, l.rdb, deadline)
	if _, cluster := l.rdb.(*redis.ClusterClient); cluster && anyUp && cause != nil && !l.answered.Load() {
		deadline = deadline.Add(discovery)
	}
	select {
	case a := <-done:
		return a
	case <-time.After(max(time.Until(deadline), time.Millisecond)): // an answer that came during the probe wins
		return answer{err: cmp.Or(cause, fmt.Errorf("no answer within %s", l.timeout))}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
