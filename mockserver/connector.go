package mockserver

import (
	"fmt"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver/internal/access"
)

// Connector returns a client for the mock's connector API, which sees the same
// accounts and payments as the public API. It sends the admin token, if there
// is one, and retries after a millisecond or so. Options override that.
//
// It panics if an option is bad.
func (s *Server) Connector(options ...connector.Option) *connector.Client {
	defaults := []connector.Option{
		connector.WithHTTPClient(s.HTTPClient()),
		connector.WithRetry(govukpay.Retry{MinWait: time.Millisecond, MaxWait: 10 * time.Millisecond}),
	}
	if s.guard.Token != "" {
		defaults = append(defaults, connector.WithHeader(access.TokenHeader, s.guard.Token))
	}
	client, err := connector.NewClient(s.URL(), slices.Concat(defaults, options)...)
	if err != nil {
		panic(wrapError(err))
	}
	return client
}

// WithSweepWindow sets how old an unfinished card payment must be for
// [connector.ChargesService.Sweep] to expire it. The default is 90 minutes.
// Without that call, a payment still expires by itself after 90 minutes, or after
// window if that is longer. This has nothing to do with the journal's Sweep.
func WithSweepWindow(window time.Duration) Option {
	return func(s *settings) error {
		if window <= 0 {
			return fmt.Errorf("the sweep window must be positive, not %s", window)
		}
		s.engine.SweepWindow = window
		return nil
	}
}
