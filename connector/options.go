package connector

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// Option configures a [Client]. [NewClient] reports a bad value.
type Option func(*settings) error

type settings struct {
	pipeline pipeline.Config
	header   http.Header
}

func shared(option govukpay.Option) Option {
	return func(s *settings) error { return pipeline.Borrow(option, &s.pipeline) }
}

// WithHTTPClient uses the transport, cookie jar and timeout of client, as [govukpay.WithHTTPClient] does.
func WithHTTPClient(client *http.Client) Option { return shared(govukpay.WithHTTPClient(client)) }

// WithTimeout bounds each attempt. The default is 30 seconds.
func WithTimeout(timeout time.Duration) Option { return shared(govukpay.WithTimeout(timeout)) }

// WithRetry replaces the default retry settings.
func WithRetry(retry govukpay.Retry) Option { return shared(govukpay.WithRetry(retry)) }

// WithLogger logs one line for each attempt, as [govukpay.WithLogger] does.
func WithLogger(logger *slog.Logger) Option { return shared(govukpay.WithLogger(logger)) }

// WithUserAgent puts product before the library's own name in the User-Agent header.
func WithUserAgent(product string) Option { return shared(govukpay.WithUserAgent(product)) }

// WithHook runs hook around every call, as [govukpay.WithHook] does. The result's
// Code and LimiterWait are always zero, since the connector has neither.
func WithHook(hook govukpay.Hook) Option { return shared(govukpay.WithHook(hook)) }

// ownHeaders are the client's to set or to leave out. net/http repeats a POST
// by itself when it has an idempotency key, which the connector would ignore.
var ownHeaders = [...]string{
	"Accept", "Content-Type", "Content-Length", "Host", "User-Agent", "Idempotency-Key", "X-Idempotency-Key",
}

// WithHeader sends a header with every call, for whatever guards the connector, such as
// a proxy's key, or a mock's Mock-Admin-Token. The value is treated as a secret.
// [NotificationsService.Smartpay] replaces an Authorization header with its own.
func WithHeader(name, value string) Option {
	return func(s *settings) error {
		switch value := strings.TrimSpace(value); {
		case !pipeline.IsHeaderName(name):
			return errors.New("a header's name must be letters, digits, hyphens and underscores")
		case slices.Contains(ownHeaders[:], http.CanonicalHeaderKey(name)):
			return fmt.Errorf("the %s header is the client's own", name)
		case value == "" || !pipeline.IsPrintable(value):
			return fmt.Errorf("the %s header needs a value in printable ASCII", name)
		default:
			s.header.Set(name, value)
			return nil
		}
	}
}
