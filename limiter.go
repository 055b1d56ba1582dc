package govukpay

import (
	"context"
	"fmt"

	"golang.org/x/time/rate"
)

// Bucket is a group of calls that the service counts together.
type Bucket string

// The service's rate-limit buckets.
const (
	BucketCreate  Bucket = "create"  // creating a payment
	BucketCapture Bucket = "capture" // capturing a payment
	BucketOther   Bucket = "other"   // every other POST
	BucketRead    Bucket = "read"    // every GET
)

// Limiter paces a client's requests. It must be safe for concurrent use.
type Limiter interface {
	// Wait blocks until a request in bucket may be sent. It is called before
	// every attempt, retries included. An error ends the call without sending.
	Wait(ctx context.Context, bucket Bucket) error
}

// Rates gives the requests allowed each second in each bucket. Zero or less
// means no limit.
type Rates struct {
	Create  int
	Capture int
	Other   int
	Read    int
}

// DefaultRates returns the service's published limits: 15 a second in each of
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
// because the service counts fixed one-second windows and any burst on top of
// the rate would overfill one. A queue in one bucket does not delay another.
//
// When a request's turn would come after its context's deadline, Wait fails at
// once with an error that matches [context.DeadlineExceeded].
func NewLimiter(rates Rates) Limiter {
	limiter := localLimiter{}
	for _, bucket := range []Bucket{BucketCreate, BucketCapture, BucketOther, BucketRead} {
		if n := rates.Of(bucket); n > 0 {
			limiter[bucket] = rate.NewLimiter(rate.Limit(float64(n)/rateMargin), 1)
		}
	}
	return limiter
}

type localLimiter map[Bucket]*rate.Limiter

func (l localLimiter) Wait(ctx context.Context, bucket Bucket) error {
	limiter := l[bucket]
	if limiter == nil || limiter.Wait(ctx) == nil {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return fmt.Errorf("the queue for the %s rate limit is too long: %w", bucket, context.DeadlineExceeded)
}
