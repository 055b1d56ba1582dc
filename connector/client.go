package connector

import (
	"fmt"
	"net/http"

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
	c, err := newClient(baseURL, options)
	if err != nil {
		return nil, fmt.Errorf("connector: new client: %w", err)
	}
	return c, nil
}

func newClient(baseURL string, options []Option) (*Client, error) {
	s := settings{pipeline: pipeline.Config{BaseURL: baseURL}, header: http.Header{}}
	err := pipeline.Apply(&s, options)
	if err != nil {
		return nil, err
	}
	c := &Client{header: s.header.Clone}
	api := pipeline.API{Name: "connector", Prepare: c.prepare, Invalid: newValidationError, Unknown: newOutcomeUnknown}
	if c.pipeline, err = pipeline.New(api, s.pipeline); err != nil {
		return nil, err
	}
	c.Accounts = &AccountsService{c}
	c.Charges = &ChargesService{c}
	c.Refunds = &RefundsService{c}
	c.Frontend = &FrontendService{c}
	c.Notifications = &NotificationsService{c}
	return c, nil
}
