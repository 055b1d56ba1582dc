package govukpay

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// call is one use of an endpoint.
type call struct {
	endpoint
	// raw is set by [Client.Do], whose endpoint has no route.
	raw *rawCall
	// ids fill the placeholders of the endpoint's route.
	ids []string
	// problems is what validation found. Any stops the call, unless validation is off.
	problems validate.Problems
	// fatalProblems stop the call even when validation is off.
	fatalProblems validate.Problems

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

// operation names the call to hooks and logs.
func (req *call) operation() pipeline.Operation {
	switch {
	case req.raw != nil:
		return pipeline.Operation{Name: req.op, Method: req.raw.method}
	case req.policy == pipeline.Read:
		return pipeline.Operation{Name: req.op, Method: http.MethodGet, Route: req.route}
	default:
		return pipeline.Operation{Name: req.op, Method: http.MethodPost, Route: req.route}
	}
}

// observe starts the hooks for req, as send does. A method that reads before,
// during or after its own request calls it first and defers end, so that those
// reads nest in the call and the hooks see the error that the caller does.
func (c *Client) observe(ctx context.Context, req call) (_ context.Context, end func(*error)) {
	return c.pipeline.Observe(ctx, req.operation())
}

// check refuses a call that must not be sent.
func (c *Client) check(req call) error {
	problems := req.fatalProblems
	if c.validate {
		problems = slices.Concat(problems, req.problems)
	}
	return req.wrap(newValidationError(problems))
}

// send makes the call and hands a successful answer to decode.
func (c *Client) send(ctx context.Context, req call, decode func(status int, body []byte) error) (err error) {
	ctx, end := c.observe(ctx, req)
	defer end(&err)
	if err := c.check(req); err != nil {
		return err
	}
	bucket := req.bucket
	out := pipeline.Call{
		Operation: req.operation(),
		Policy:    req.policy,
		Path:      pipeline.Path(req.route, req.ids...),
		Query:     req.query,
		Header:    http.Header{},
		Body:      req.body,
		Wait:      func(ctx context.Context) error { return c.limiter.Wait(ctx, bucket) },
		Admit:     req.admitted,
		Decode:    decode,
		Refuse:    newAPIError,
		Explained: req.explained,
		Settle:    req.settle,
		Suspect:   req.suspect,
		AskAgain:  req.askAgain,
	}
	if req.raw != nil {
		out.Path, out.Header = req.raw.path, req.raw.header
	}
	if !req.anonymous {
		authorisation, err := c.authorisation(ctx)
		if err != nil {
			return req.wrap(err)
		}
		out.Header.Set("Authorization", authorisation)
	}
	if req.idempotencyKey != "" {
		out.Header.Set("Idempotency-Key", req.idempotencyKey)
	}

	result := c.pipeline.Do(ctx, out)
	if !result.Unknown {
		return req.wrap(result.Err)
	}
	return req.wrap(&OutcomeUnknownError{
		Err:             result.Err,
		IdempotencyKey:  req.idempotencyKey,
		AmountAvailable: req.refundGuard,
	})
}

// fetch makes a call whose answer is a T.
func fetch[T, W any, P wireForm[W, T]](ctx context.Context, c *Client, req call) (*T, error) {
	var result T
	err := c.send(ctx, req, func(_ int, body []byte) error { return decode[T, W, P](body, &result) })
	if err != nil {
		return nil, err
	}
	return &result, nil
}

// fetchList makes a call whose answer is a list of T.
func fetchList[T, W any, P wireForm[W, []T]](ctx context.Context, c *Client, req call) ([]T, error) {
	var list []T
	err := c.send(ctx, req, func(_ int, body []byte) error { return decode[[]T, W, P](body, &list) })
	return list, err
}

// wireForm is a pointer to W, the shape in which a T arrives. Decoding into a
// wire form takes one pass over the bytes, where an UnmarshalJSON method on T
// would take two.
type wireForm[W, T any] interface {
	*W
	// value converts to a T, which must not point into the W: that is reused.
	value() T
	// missing names a member without which the answer cannot be a T, if one is absent.
	missing() string
}

// decode reads an answer, refusing JSON that is not a T, such as an error body.
func decode[T, W any, P wireForm[W, T]](body []byte, into *T) error {
	return wire.Unmarshal(body, func(w *W) error {
		if member := P(w).missing(); member != "" {
			return fmt.Errorf("it has no %s", member)
		}
		*into = P(w).value()
		return nil
	})
}

// unmarshal is the UnmarshalJSON of a T. Unlike decode it takes a partial value.
func unmarshal[T, W any, P wireForm[W, T]](data []byte, into *T) error {
	if string(data) == "null" {
		return nil
	}
	return wire.Unmarshal(data, func(w *W) error {
		*into = P(w).value()
		return nil
	})
}

// nameUnless returns name unless the member is present.
func nameUnless(present bool, name string) string {
	if present {
		return ""
	}
	return name
}
