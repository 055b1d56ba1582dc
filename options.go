package govukpay

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// Option configures a [Client]. [NewClient] reports a bad value.
type Option func(*settings) error

// settings must stay comparable, or apidiff reports a change to Option. Hence the pointers.
type settings struct {
	pipeline  *pipeline.Config
	limiter   Limiter
	provider  Provider
	ledgerLag time.Duration
	keySource *func(context.Context) (string, error)
}

// Configure lets package connector use these options, through [pipeline.Borrow].
func (s *settings) Configure(config *pipeline.Config) { s.pipeline = config }

// WithBaseURL sends calls somewhere other than [DefaultBaseURL], such as a mock.
// A final /v1 or /v1/payments is ignored, since the client adds those itself.
// With a live key the URL must be https, or a loopback address.
func WithBaseURL(baseURL string) Option {
	return func(s *settings) error {
		s.pipeline.BaseURL = baseURL
		return nil
	}
}

// WithHTTPClient uses the transport, cookie jar and timeout of client, which is never
// changed. Redirects are not followed. The transport must not retry requests itself,
// because that could move money twice.
//
// Without this option, all clients share one transport. If [http.DefaultTransport]
// has been replaced, as httpmock does, they use the replacement.
func WithHTTPClient(client *http.Client) Option {
	return func(s *settings) error {
		if client == nil {
			return errors.New("the HTTP client is nil")
		}
		s.pipeline.HTTPClient = client
		return nil
	}
}

// WithTimeout bounds each attempt, from connecting to the end of the answer.
// The default is 30 seconds. Use the context to bound a whole call.
func WithTimeout(timeout time.Duration) Option {
	return func(s *settings) error {
		if timeout <= 0 {
			return errors.New("the timeout must be positive")
		}
		s.pipeline.Timeout = timeout
		return nil
	}
}

// Retry sets how often and how soon a call is retried. Whatever it says, a call is
// retried only when that cannot move money twice. A zero field keeps its default.
type Retry struct {
	// Attempts is the most requests that one call sends, 4 by default. 1 turns
	// retries off.
	Attempts int
	// MinWait is the wait before the first retry, 250 ms by default. It doubles
	// each time, and is then shortened at random by up to 25%.
	MinWait time.Duration
	// MaxWait caps every wait, one asked for by Retry-After included, and is 10
	// seconds by default. The wait after a 429 is never under a second.
	MaxWait time.Duration
}

// WithRetry replaces the default retry settings.
func WithRetry(retry Retry) Option {
	return func(s *settings) error {
		s.pipeline.Attempts, s.pipeline.MinWait, s.pipeline.MaxWait = retry.Attempts, retry.MinWait, retry.MaxWait
		return nil
	}
}

// WithLimiter replaces the default limiter, NewLimiter(DefaultRates()). Give
// clients of the same account the same limiter.
func WithLimiter(limiter Limiter) Option {
	return func(s *settings) error {
		if limiter == nil {
			return errors.New("the limiter is nil: use WithoutRateLimit to have none")
		}
		s.limiter = limiter
		return nil
	}
}

// WithoutRateLimit sends every request at once. A 429 is still retried.
func WithoutRateLimit() Option { return WithLimiter(NewLimiter(Rates{})) }

// WithLogger logs one line for each attempt. The level is warning if the attempt was
// rate limited, had its key refused or brought no definite answer, and debug otherwise.
// URLs, headers and bodies are never logged. Without a logger the client is silent.
func WithLogger(logger *slog.Logger) Option {
	return func(s *settings) error {
		s.pipeline.Logger = logger
		return nil
	}
}

// WithUserAgent puts product, such as "council-tax/1.4", before the library's
// own name in the User-Agent header.
func WithUserAgent(product string) Option {
	return func(s *settings) error {
		s.pipeline.Product = product
		return nil
	}
}

// WithProvider names the account's payment service provider, so that its own
// limits are validated too: Stripe's minimum of 30p, Adyen's of 21p, and Worldpay's
// maximum of £5,000. Change it when the account changes its provider.
func WithProvider(provider Provider) Option {
	return func(s *settings) error {
		if _, ok := providerLimits[provider]; !ok {
			return fmt.Errorf("unknown provider %q: use one of the Provider constants", provider)
		}
		s.provider = provider
		return nil
	}
}

// WithoutValidation leaves it to GOV.UK Pay to judge requests, for accounts
// with agreed exceptions such as a higher maximum amount. Identifiers and
// idempotency keys are still checked.
func WithoutValidation() Option {
	return func(s *settings) error {
		s.pipeline.SkipValidation = true
		return nil
	}
}

// WithLedgerLag sets how long a change may take to show in GOV.UK Pay's lists and
// searches. The default is 2 minutes. [RefundsService.Wait] and
// [PaymentsService.CreateOnce] keep looking that long for something that must exist.
// If you still apply refund plans, too short a time can refund twice.
func WithLedgerLag(lag time.Duration) Option {
	return func(s *settings) error {
		if lag <= 0 {
			return errors.New("the ledger lag must be positive")
		}
		s.ledgerLag = lag
		return nil
	}
}
