package govukpay

import (
	"context"
	"fmt"
	"strings"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/wire"
)

// prepare gives a call the client's limiter and key.
func (c *Client) prepare(ctx context.Context, call *pipeline.Call) error {
	call.Refuse = newAPIError
	call.Wait = func(ctx context.Context) error { return c.limiter.Wait(ctx, bucketOf(call)) }
	if call.Endpoint == authorisePayment { // its token authenticates it
		return nil
	}
	key, err := c.key(ctx)
	call.Header.Set("Authorization", "Bearer "+key)
	return err
}

// bucketOf counts a call where GOV.UK Pay would.
func bucketOf(call *pipeline.Call) Bucket {
	switch {
	case call.Policy == pipeline.Read:
		return BucketRead
	case call.Path == createPayment.Route:
		return BucketCreate
	case strings.HasSuffix(call.Path, "/capture"):
		return BucketCapture
	default:
		return BucketOther
	}
}

func newOutcomeUnknown(call *pipeline.Call, cause error) error {
	return &OutcomeUnknownError{
		Err:             cause,
		IdempotencyKey:  call.Header.Get("Idempotency-Key"),
		AmountAvailable: Pence(call.RefundGuard),
	}
}

// wireForm is the shape in which a T arrives, with each spelling that GOV.UK Pay has used.
type wireForm[T any] interface {
	value() T
	// missing names a member without which the answer cannot be a T, if one is absent.
	missing() string
}

// fetch runs a call that has no steps but its request, and whose answer is a T.
func fetch[W wireForm[T], T any](ctx context.Context, c *Client, call *pipeline.Call) (*T, error) {
	return pipeline.Run(ctx, c.pipeline, call, func(ctx context.Context) (*T, error) { return do[W](ctx, c, call) })
}

// do is [pipeline.Pipeline.Do] for a call whose answer is a T.
func do[W wireForm[T], T any](ctx context.Context, c *Client, call *pipeline.Call) (result *T, err error) {
	err = c.pipeline.Do(ctx, call, func(_ int, body []byte) (err error) {
		result, err = decode[W](body)
		return err
	})
	return result, err
}

// decode reads an answer, refusing JSON that is not a T, such as an error body.
func decode[W wireForm[T], T any](body []byte) (*T, error) {
	w, err := wire.Unmarshal[W](body)
	if err != nil {
		return nil, err
	}
	if member := (*w).missing(); member != "" {
		return nil, fmt.Errorf("it has no %s", member)
	}
	result := (*w).value()
	return &result, nil
}

// unmarshal is the UnmarshalJSON of a T. Unlike decode it takes a partial value.
func unmarshal[W interface{ value() T }, T any](data []byte, into *T) error {
	w, err := wire.Unmarshal[W](data)
	if err == nil && string(data) != "null" {
		*into = (*w).value()
	}
	return err
}

// nameUnless returns name unless the member is present.
func nameUnless(present bool, name string) string {
	if present {
		return ""
	}
	return name
}
