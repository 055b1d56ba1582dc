package connector

import (
	"cmp"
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
	// rawPath is set by [Client.Do], whose route is only a method.
	rawPath string
	// problems is what validation found. Any stops the call.
	problems validate.Problems

	query  url.Values
	header http.Header
	body   func() ([]byte, error)
	// secrets are cut from whatever the answer says.
	secrets secrets
	// refundGuard is the refund_amount_available in the body of a refund.
	refundGuard govukpay.Pence
	// settle is a [pipeline.Call.Settle], given the context that nests its read in the call.
	settle func(ctx context.Context, refusal error) (done, final bool)
}

// checked adds what is wrong with the request.
func (req *call) checked(problems validate.Problems) *call {
	req.problems = append(req.problems, problems...)
	return req
}

// operation names the call to hooks and logs.
func (req *call) operation() pipeline.Operation {
	method, route, _ := strings.Cut(req.route, " ")
	return pipeline.Operation{Name: req.op, Method: method, Route: route}
}

// send makes the call and hands a successful answer to decode.
func (c *Client) send(ctx context.Context, req *call, decode func(status int, body []byte) error) (err error) {
	operation := req.operation()
	ctx, end := c.pipeline.Observe(ctx, operation)
	defer end(&err)
	if err := newValidationError(req.problems); err != nil {
		return req.wrap(err)
	}
	header := c.header()
	for _, values := range header {
		// The last word is the whole value, or what follows a scheme such as Bearer.
		req.secrets = append(req.secrets, values[0][strings.LastIndex(values[0], " ")+1:])
	}
	maps.Copy(header, req.header)
	out := pipeline.Call{
		Operation: operation,
		Policy:    req.policy,
		Path:      cmp.Or(req.rawPath, pipeline.Path(operation.Route, req.ids...)),
		Query:     req.query,
		Header:    header,
		Body:      req.body,
		Decode:    func(status int, body []byte) error { return req.secrets.cutFromError(decode(status, body)) },
		Refuse:    req.refusal,
	}
	if req.settle != nil {
		out.Settle = func(refusal error) (done, final bool) { return req.settle(ctx, refusal) }
	}
	result := c.pipeline.Do(ctx, out)
	if result.Unknown {
		return req.wrap(&govukpay.OutcomeUnknownError{Err: result.Err, AmountAvailable: req.refundGuard})
	}
	return req.wrap(result.Err)
}

func (req *call) refusal(status int, body []byte) error {
	err := newAPIError(status, body, req.secrets)
	if req.rawPath != "" {
		err.Message = "" // the request's secrets are not known, so they cannot be cut
	}
	return err
}

// fetch makes a call whose answer is a T. complete reports whether the answer
// has the members without which it cannot be one.
func fetch[T any](ctx context.Context, c *Client, req *call, complete func(*T) bool) (*T, error) {
	var result *T
	err := c.send(ctx, req, func(_ int, body []byte) error {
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
