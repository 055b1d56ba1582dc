package govukpay

import (
	"container/list"
	"context"
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// Bucket is a group of calls that GOV.UK Pay counts together.
type Bucket string

// GOV.UK Pay's rate-limit buckets.
const (
	BucketCreate  Bucket = "create"  // creating a payment
	BucketCapture Bucket = "capture" // capturing a payment
	BucketOther   Bucket = "other"   // every other POST, including a card sent by Authorise
	BucketRead    Bucket = "read"    // every GET
)

// Limiter paces a client's requests. It must be safe for concurrent use.
type Limiter interface {
	// Wait blocks until a request in bucket may be sent. It is called before
	// every attempt, retries included. An error ends the call without sending.
	Wait(ctx context.Context, bucket Bucket) error
}

// Rates gives the requests allowed each second in each bucket. Zero or less
// means no limit, so start from [DefaultRates] to change just one.
type Rates struct {
	Create  int
	Capture int
	Other   int
	Read    int
}

// DefaultRates returns GOV.UK Pay's published limits: 15 a second in each of
// the three POST buckets. It publishes none for reads.
func DefaultRates() Rates { return Rates{Create: 15, Capture: 15, Other: 15} }

// Of returns the rate of one bucket, or zero for an unknown one.
func (r Rates) Of(bucket Bucket) int {
	switch bucket {
	case BucketCreate:
		return r.Create
	case BucketCapture:
		return r.Capture
	case BucketOther:
		return r.Other
	case BucketRead:
		return r.Read
	default:
		return 0
	}
}

// rateMargin slows the pace by 35 ms a second, so that requests bunched by the
// network still do not put one too many into a window.
const rateMargin = 1.035

// NewLimiter returns a limiter for one process. It spaces requests evenly,
// because GOV.UK Pay counts the requests in each second, and a burst could put
// too many into one. A queue in one bucket does not delay another.
//
// When a request's turn would come after its context's deadline, Wait fails at
// once with an error that matches [context.DeadlineExceeded].
func NewLimiter(rates Rates) Limiter {
	limiter := localLimiter{}
	for _, bucket := range []Bucket{BucketCreate, BucketCapture, BucketOther, BucketRead} {
		if n := rates.Of(bucket); n > 0 {
			gap := time.Duration(rateMargin * float64(time.Second) / float64(n))
			limiter[bucket] = &queue{gap: gap, pace: rate.NewLimiter(rate.Every(gap), 1)}
		}
	}
	return limiter
}

type localLimiter map[Bucket]*queue

func (l localLimiter) Wait(ctx context.Context, bucket Bucket) error {
	if q := l[bucket]; q == nil || q.wait(ctx) {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return fmt.Errorf("the queue for the %s rate limit is too long: %w", bucket, context.DeadlineExceeded)
}

// queue lets only its front request reserve a turn. A rate.Limiter takes back
// just the latest reservation, so an abandoned batch would keep all its turns.
type queue struct {
	gap  time.Duration
	pace *rate.Limiter

	mu sync.Mutex
	// line holds a channel for each request, closed when it reaches the front.
	// One shared channel would stall a synctest bubble that did not make it.
	line list.List
}

func (q *queue) wait(ctx context.Context) bool {
	front := make(chan struct{})
	place, ahead := q.join(front)
	defer q.leave(place)
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < time.Duration(ahead-1)*q.gap {
		return false
	}
	select {
	case <-front:
		return q.pace.Wait(ctx) == nil
	case <-ctx.Done():
		return false
	}
}

func (q *queue) join(front chan struct{}) (place *list.Element, ahead int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if ahead = q.line.Len(); ahead == 0 {
		close(front)
	}
	return q.line.PushBack(front), ahead
}

func (q *queue) leave(place *list.Element) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if next := place.Next(); next != nil && place == q.line.Front() {
		close(next.Value.(chan struct{}))
	}
	q.line.Remove(place)
}
