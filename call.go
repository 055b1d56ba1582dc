package govukpay

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
)

// call is one use of an endpoint.
type call struct {
	endpoint
	// ids fill the placeholders of the endpoint's route.
	ids []string
	// problems is what validation found. Any stops the call, unless validation is off.
	problems validate.Problems
	// hazards stop the call even when validation is off.
	hazards validate.Problems

	query          url.Values
	body           func() ([]byte, error)
	idempotencyKey string
	// refundGuard is the refund_amount_available in the body of a refund.
	refundGuard Pence
	// These are the fields of the same names in [pipeline.Call].
	settle   func(refusal error) (done, final bool)
	suspect  func(refusal error) (why error)
	askAgain func(refusal error) bool
	// admitted, if set, runs between the limiter's wait and each attempt, which its error stops.
	admitted func(context.Context) error
}

// check refuses a call that must not be sent.
func (c *Client) check(k call) error {
	problems := k.hazards
	if c.validate {
		problems = slices.Concat(problems, k.problems)
	}
	return k.wrap(newValidationError(problems))
}

// send makes the call and hands a successful answer to decode.
func (c *Client) send(ctx context.Context, k call, decode func(status int, body []byte) error) error {
	if err := c.check(k); err != nil {
		return err
	}
	out := pipeline.Call{
		Op:        k.op,
		Policy:    k.policy,
		Method:    http.MethodPost,
		Path:      pipeline.Path(k.route, k.ids...),
		Query:     k.query,
		Header:    http.Header{},
		Body:      k.body,
		Admit:     c.admit(k.bucket, k.admitted),
		Decode:    decode,
		Refuse:    newAPIError,
		Explained: k.explained,
		Settle:    k.settle,
		Suspect:   k.suspect,
		AskAgain:  k.askAgain,
	}
	if k.policy == pipeline.Read {
		out.Method = http.MethodGet
	}
	if !k.anonymous {
		out.Header.Set("Authorization", c.authorisation())
	}
	if k.idempotencyKey != "" {
		out.Header.Set("Idempotency-Key", k.idempotencyKey)
	}

	result := c.pipeline.Do(ctx, out)
	if !result.Unknown {
		return k.wrap(result.Err)
	}
	return k.wrap(&OutcomeUnknownError{
		Err:             result.Err,
		IdempotencyKey:  k.idempotencyKey,
		AmountAvailable: k.refundGuard,
	})
}

// admit returns what holds back each attempt: the limiter, and then admitted.
func (c *Client) admit(bucket Bucket, admitted func(context.Context) error) func(context.Context) error {
	return func(ctx context.Context) error {
		if err := c.limiter.Wait(ctx, bucket); err != nil || admitted == nil {
			return err
		}
		return admitted(ctx)
	}
}

// fetch makes a call whose answer is a T.
func fetch[T, W any, P wireForm[W, T]](ctx context.Context, c *Client, k call) (*T, error) {
	var result T
	err := c.send(ctx, k, func(_ int, body []byte) error { return decode[T, W, P](body, &result) })
	if err != nil {
		return nil, err
	}
	return &result, nil
}

// fetchList makes a call whose answer is a list of T.
func fetchList[T, W any, P wireForm[W, []T]](ctx context.Context, c *Client, k call) ([]T, error) {
	var list []T
	err := c.send(ctx, k, func(_ int, body []byte) error { return decode[[]T, W, P](body, &list) })
	return list, err
}
