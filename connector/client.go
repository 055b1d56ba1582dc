package connector

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// Client calls one connector, for any of its accounts. It is safe for
// concurrent use.
type Client struct {
	Accounts      *AccountsService
	Charges       *ChargesService
	Refunds       *RefundsService
	Frontend      *FrontendService
	Notifications *NotificationsService

	pipeline *pipeline.Pipeline
	// header is a function so that no way of printing a Client shows the values.
	header func() http.Header
}

// NewClient returns a client for the connector at baseURL. There is no default
// address and no API key: a connector trusts whoever can reach it.
func NewClient(baseURL string, options ...Option) (*Client, error) {
	s := settings{pipeline: pipeline.Config{BaseURL: baseURL}, header: http.Header{}}
	err := pipeline.Apply(&s, options)
	if err != nil {
		return nil, fmt.Errorf("connector: new client: %w", err)
	}
	c := &Client{header: s.header.Clone}
	api := pipeline.API{Name: "connector", Prepare: c.prepare, Invalid: newValidationError, Unknown: newOutcomeUnknown}
	if c.pipeline, err = pipeline.New(api, s.pipeline); err != nil {
		return nil, fmt.Errorf("connector: new client: %w", err)
	}
	c.Accounts = &AccountsService{c}
	c.Charges = &ChargesService{c}
	c.Refunds = &RefundsService{c}
	c.Frontend = &FrontendService{c}
	c.Notifications = &NotificationsService{c}
	return c, nil
}

// prepare gives a call the client's headers, and keeps its secrets out of its errors.
func (c *Client) prepare(_ context.Context, call *pipeline.Call) error {
	hidden, decode := secrets(call.Secrets), call.Decode
	for name, values := range c.header() {
		// The last word is the whole value, or what follows a scheme such as Bearer.
		hidden = append(hidden, values[0][strings.LastIndex(values[0], " ")+1:])
		if call.Header[name] == nil {
			call.Header[name] = values
		}
	}
	call.Decode = func(status int, body []byte) error { return hidden.cutFromError(decode(status, body)) }
	call.Refuse = func(status int, body []byte) error {
		err := newAPIError(status, body, hidden)
		if call.Route == "" {
			err.Message = "" // a raw request's secrets are not known, so they cannot be cut
		}
		return err
	}
	return nil
}

func newOutcomeUnknown(call *pipeline.Call, cause error) error {
	return &govukpay.OutcomeUnknownError{Err: cause, AmountAvailable: govukpay.Pence(call.RefundGuard)}
}

// fetch runs a call whose answer is a T. complete reports whether the answer has
// the members without which it cannot be one.
func fetch[T any](ctx context.Context, c *Client, call *pipeline.Call, complete func(*T) bool) (result *T, err error) {
	err = c.pipeline.Send(ctx, call, decodeInto(&result, complete))
	return result, err
}

// Do sends a request that this package has no method for, with the client's
// headers. It retries as [govukpay.Client.Do] does. An [*APIError] from it has no
// Message, which could repeat a secret in the request: read the response's body instead.
func (c *Client) Do(ctx context.Context, req govukpay.RawRequest) (*govukpay.Response, error) {
	resp, err := c.pipeline.Raw(ctx, pipeline.RawRequest(req).Call())
	return (*govukpay.Response)(resp), err
}
