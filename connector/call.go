package connector

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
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
	// settle is a [pipeline.Call.Settle].
	settle func(refusal error) (done, final bool)
}

// checked adds what is wrong with the request.
func (k *call) checked(problems validate.Problems) *call {
	k.problems = append(k.problems, problems...)
	return k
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
		Body:   k.body,
		Settle: k.settle,
		Decode: func(status int, body []byte) error { return k.secrets.cutFromError(decode(status, body)) },
		Refuse: func(status int, body []byte) error { return newAPIError(status, body, k.secrets) },
	}
	result := c.pipeline.Do(ctx, out)
	if result.Unknown {
		return k.wrap(&govukpay.OutcomeUnknownError{Err: result.Err, AmountAvailable: k.refundGuard})
	}
	return k.wrap(result.Err)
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
