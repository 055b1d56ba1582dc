package connector

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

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
}

// NewClient returns a client for the connector at baseURL. There is no default
// address and no API key: a connector trusts whoever can reach it.
func NewClient(baseURL string, options ...Option) (*Client, error) {
	p, err := newPipeline(baseURL, options)
	if err != nil {
		return nil, fmt.Errorf("connector: new client: %w", err)
	}
	c := &Client{pipeline: p}
	c.Accounts = &AccountsService{c}
	c.Charges = &ChargesService{c}
	c.Refunds = &RefundsService{c}
	c.Frontend = &FrontendService{c}
	c.Notifications = &NotificationsService{c}
	return c, nil
}

func newPipeline(baseURL string, options []Option) (*pipeline.Pipeline, error) {
	s := settings{pipeline: pipeline.Config{BaseURL: baseURL}}
	for _, option := range options {
		if option == nil {
			return nil, errors.New("an option is nil")
		}
		if err := option(&s); err != nil {
			return nil, err
		}
	}
	return pipeline.New(s.pipeline)
}

// Option configures a [Client]. [NewClient] reports a bad value.
type Option func(*settings) error

type settings struct{ pipeline pipeline.Config }

// WithHTTPClient uses the transport, cookie jar and timeout of client, under
// the terms of [govukpay.WithHTTPClient].
func WithHTTPClient(client *http.Client) Option {
	return func(s *settings) error {
		if client == nil {
			return errors.New("the HTTP client is nil")
		}
		s.pipeline.HTTPClient = client
		return nil
	}
}

// WithTimeout bounds each attempt. The default is 30 seconds.
func WithTimeout(timeout time.Duration) Option {
	return func(s *settings) error {
		if timeout <= 0 {
			return errors.New("the timeout must be positive")
		}
		s.pipeline.Timeout = timeout
		return nil
	}
}

// WithRetry replaces the default retry settings.
func WithRetry(retry govukpay.Retry) Option {
	return func(s *settings) error {
		s.pipeline.Attempts, s.pipeline.MinWait, s.pipeline.MaxWait = retry.Attempts, retry.MinWait, retry.MaxWait
		return nil
	}
}

// WithLogger logs one line for each attempt, as [govukpay.WithLogger] does.
func WithLogger(logger *slog.Logger) Option {
	return func(s *settings) error {
		s.pipeline.Logger = logger
		return nil
	}
}

// WithUserAgent puts product before the library's own name in the User-Agent header.
func WithUserAgent(product string) Option {
	return func(s *settings) error {
		s.pipeline.Product = product
		return nil
	}
}
