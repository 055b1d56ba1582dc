package redislimit

import (
	"errors"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
)

const defaultTimeout = 250 * time.Millisecond

// Option configures a [Limiter]. [New] reports a bad value.
type Option func(*settings) error

type settings struct {
	rates    govukpay.Rates
	fallback govukpay.Limiter
	timeout  time.Duration
	report   func(error)
}

// WithRates sets the account's limits, which every process must agree on. The default is [govukpay.DefaultRates].
func WithRates(rates govukpay.Rates) Option {
	return func(s *settings) error {
		s.rates = rates
		return nil
	}
}

// WithFallback sets the limiter used while Redis is unavailable. The default allows this process the account's
// whole rate; give each replica its share to stay within the limit during an outage.
func WithFallback(fallback govukpay.Limiter) Option {
	return func(s *settings) error {
		if fallback == nil {
			return errors.New("redislimit: the fallback limiter is nil")
		}
		s.fallback = fallback
		return nil
	}
}

// WithReport sets the function told of outages: it is called with the cause when the limiter falls back, and with
// nil when Redis answers again. Requests wait for it, so it must be quick. The default writes to [log/slog.Default],
// because no call returns these errors.
func WithReport(report func(err error)) Option {
	return func(s *settings) error {
		if report == nil {
			return errors.New("redislimit: the report function is nil")
		}
		s.report = report
		return nil
	}
}

// WithTimeout sets how long Redis may take to answer before it counts as unavailable. The default is 250 ms.
// A cluster with a dead seed address gets five seconds more for its first answer.
func WithTimeout(timeout time.Duration) Option {
	return func(s *settings) error {
		if timeout <= 0 {
			return fmt.Errorf("redislimit: the timeout must be positive, got %s", timeout)
		}
		s.timeout = timeout
		return nil
	}
}
