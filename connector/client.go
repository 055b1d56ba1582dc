package connector

import (
	"fmt"
	"net/http"

	"github.com/govukpay/govukpay/internal/keylock"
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
	// refunding is locked by charge ID, and by that with an amount.
	refunding *keylock.Set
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
	if err := pipeline.Apply(&s, options); err != nil {
		return nil, err
	}
	p, err := pipeline.New(s.pipeline, s.hooks)
	if err != nil {
		return nil, err
	}
	c := &Client{pipeline: p, refunding: new(keylock.Set), header: s.header.Clone}
	c.Accounts = &AccountsService{c}
	c.Charges = &ChargesService{c}
	c.Refunds = &RefundsService{c}
	c.Frontend = &FrontendService{c}
	c.Notifications = &NotificationsService{c}
	return c, nil
}
