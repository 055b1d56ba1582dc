package mockserver

import (
	"fmt"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
)

// Connector returns a client for the mock's connector API, which sees the same
// accounts and payments as the public API. It retries after a millisecond or
// so. Options override that.
//
// It panics if an option is bad.
func (s *Server) Connector(options ...connector.Option) *connector.Client {
	defaults := []connector.Option{
		connector.WithHTTPClient(s.HTTPClient()),
		connector.WithRetry(govukpay.Retry{MinWait: time.Millisecond, MaxWait: 10 * time.Millisecond}),
	}
	client, err := connector.NewClient(s.URL(), slices.Concat(defaults, options)...)
	if err != nil {
		panic(named(err))
	}
	return client
}

// AccountByID returns an account with its API key. The mock gives a key to each
// account made through the connector API, which itself never shows one.
func (s *Server) AccountByID(id int64) (*Account, error) {
	if id == s.account.id {
		return s.account, nil
	}
	a, err := s.engine.Account(id)
	if err != nil {
		return nil, named(err)
	}
	if len(a.APIKeys) == 0 {
		return nil, named(fmt.Errorf("account %d has no API key", id))
	}
	return s.newAccount(a.ID, a.APIKeys[0]), nil
}

// WithSweepWindow sets how old an unfinished card payment must be for
// [connector.ChargesService.Sweep] to expire it. The default is 90 minutes.
// Without a sweep, a payment expires after 90 minutes or after window,
// whichever is longer.
func WithSweepWindow(window time.Duration) Option {
	return func(s *settings) error {
		if window <= 0 {
			return fmt.Errorf("the sweep window must be positive, not %s", window)
		}
		s.engine.SweepWindow = window
		return nil
	}
}
