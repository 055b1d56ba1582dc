package connector

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// call is one use of an endpoint.
type call struct {
	endpoint
	ids []string
	// problems is what validation found. Any stops the call.
	problems validate.Problems

	query  url.Values
	header http.Header
	body   func() ([]byte, error)
	// secrets are cut from whatever the answer says.
	secrets secrets
	// refundGuard is the refund_amount_available in the body of a refund.
	refundGuard govukpay.Pence
	// settle is asked when a lost attempt is followed by a refusal, which that
	// attempt may have caused. It reports whether the change was made and, if
	// not, whether an attempt still in flight can no longer make it.
	settle func(refusal error) (done, final bool)
}

// checked adds what is wrong with the request.
func (k *call) checked(problems validate.Problems) *call {
	k.problems = append(k.problems, problems...)
	return k
}

// jsonBody defers encoding v until the request is known to be valid.
func jsonBody[T any](v T) func() ([]byte, error) {
	return func() ([]byte, error) { return wire.Marshal(v) }
}

// send makes the call and hands a successful answer to decode.
func (c *Client) send(ctx context.Context, k *call, decode func(status int, body []byte) error) error {
	if err := newValidationError(k.problems); err != nil {
		return k.wrap(err)
	}
	header := c.header()
	for _, values := range header {
		// The last word is the whole value, or what follows a scheme such as Bearer.
		k.secrets = append(k.secrets, values[0][strings.LastIndex(values[0], " ")+1:])
	}
	maps.Copy(header, k.header)
	method, path, _ := strings.Cut(k.route, " ")
	out := pipeline.Call{
		Op:     k.op,
		Policy: k.policy,
		Method: method,
		Path:   pipeline.Path(path, k.ids...),
		Query:  k.query,
		Header: header,
		Decode: func(status int, body []byte) error { return k.secrets.cutFromError(decode(status, body)) },
		Refuse: func(status int, body []byte) error { return newAPIError(status, body, k.secrets) },
	}
	if k.body != nil {
		var err error
		if out.Body, err = k.body(); err != nil {
			return k.wrap(fmt.Errorf("%w: %w", govukpay.ErrInvalid, err))
		}
	}
	return k.wrap(k.outcome(c.pipeline.Do(ctx, out)))
}

func (k *call) outcome(result pipeline.Result) error {
	if !result.Unknown {
		return result.Err
	}
	unknown := &govukpay.OutcomeUnknownError{Err: result.Err, AmountAvailable: k.refundGuard}
	if result.Refusal == nil {
		return unknown
	}
	if k.settle != nil {
		switch done, final := k.settle(result.Refusal); {
		case done:
			return nil
		case final:
			return result.Refusal
		}
	}
	// The refusal stays out of the chain, where it would pass for a known outcome.
	return fmt.Errorf("%w; a retry was refused with %s", unknown, result.Refusal.Error())
}

// fetch makes a call whose answer is a T. complete reports whether the answer
// has the members without which it cannot be one.
func fetch[T any](ctx context.Context, c *Client, k *call, complete func(*T) bool) (*T, error) {
	var result *T
	err := c.send(ctx, k, func(_ int, body []byte) error {
		result = new(T)
		if err := decodeObject(body, result); err != nil {
			return err
		}
		if !complete(result) {
			return errIncomplete
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}
