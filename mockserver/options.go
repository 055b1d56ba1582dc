package mockserver

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/access"
	"github.com/govukpay/govukpay/mockserver/internal/control"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Option configures a [Server]. Where two set the same thing, the later wins.
type Option func(*settings) error

type settings struct {
	engine        engine.Config
	account       AccountConfig
	rates         govukpay.Rates
	address       string
	noListener    bool
	webhookClient *http.Client
	adminToken    string
	publicURL     string
	config        *control.Config
	configPath    string
}

func newSettings(options []Option) (settings, error) {
	var s settings
	for _, option := range options {
		if option == nil {
			return s, errors.New("an option is nil")
		}
		if err := option(&s); err != nil {
			return s, err
		}
	}
	if s.noListener && s.address != "" {
		return s, errors.New("WithAddress and WithoutListener cannot be used together")
	}
	s.address = cmp.Or(s.address, "127.0.0.1:0")
	return s, nil
}

// WithAddress listens on a TCP address, such as "127.0.0.1:8080", in place of a
// free loopback port.
func WithAddress(address string) Option {
	return func(s *settings) error {
		if address == "" {
			return errors.New("the address is empty")
		}
		s.address = address
		return nil
	}
}

// WithoutListener opens no socket, as [testing/synctest] requires.
// [Server.Client] and [Server.HTTPClient] then reach the mock through memory,
// and faults still work. No other client can reach [Server.URL].
func WithoutListener() Option {
	return func(s *settings) error {
		s.noListener = true
		return nil
	}
}

// WithAccount describes the default account.
func WithAccount(config AccountConfig) Option {
	return func(s *settings) error {
		account := config // a copy, since one option can be given to several mocks at once
		account.APIKey = cmp.Or(config.APIKey, s.account.APIKey)
		s.account = account
		return nil
	}
}

// WithAPIKey chooses the default account's key, which is otherwise generated.
func WithAPIKey(key string) Option {
	return func(s *settings) error {
		if key == "" {
			return errors.New("the API key is empty")
		}
		s.account.APIKey = key
		return nil
	}
}

// WithFrozenClock starts the clock at start, and lets only [Server.Advance]
// move it. Without this the clock is real time, plus what has been advanced.
func WithFrozenClock(start time.Time) Option {
	return func(s *settings) error {
		if start.IsZero() {
			return errors.New("a frozen clock needs a time to start at")
		}
		s.engine.FrozenAt = start
		return nil
	}
}

// WithRandomSeed fixes every id, key and token, and the luck of faults that
// have a probability. With [WithFrozenClock], the same calls in the same order
// then give the same answers.
func WithRandomSeed(seed uint64) Option {
	return func(s *settings) error {
		s.engine.Seed = &seed
		return nil
	}
}

// WithWebhookClient sends webhook messages with client, which is never changed.
// Redirects are followed as GOV.UK Pay follows them, whatever the client's policy.
func WithWebhookClient(client *http.Client) Option {
	return func(s *settings) error {
		if client == nil {
			return errors.New("the webhook client is nil")
		}
		s.webhookClient = client
		return nil
	}
}

// WithInclusiveFromDate makes a search include what was created at exactly its
// from_date, as GOV.UK Pay's documentation says. By default the mock leaves that
// out, as GOV.UK Pay's code does.
func WithInclusiveFromDate() Option {
	return func(s *settings) error {
		s.engine.InclusiveFrom = true
		return nil
	}
}

// Realistic turns on rate limits and delays like GOV.UK Pay's. It stands for:
//
//	WithRateLimits(govukpay.Rates{Create: 15, Capture: 15, Other: 15, Read: 75})
//	WithCaptureDelay(time.Second)
//	WithRecurringDelay(2 * time.Second)
//	WithRefundDelay(2 * time.Second)
//	WithSearchLag(time.Second)
//	WithAdyenDelay(2 * time.Minute)
func Realistic() Option {
	return func(s *settings) error {
		s.rates = govukpay.Rates{Create: 15, Capture: 15, Other: 15, Read: 75}
		s.engine.Delays = engine.Delays{
			Capture:   time.Second,
			Recurring: 2 * time.Second,
			Refund:    2 * time.Second,
			Search:    time.Second,
			Adyen:     2 * time.Minute,
		}
		return nil
	}
}

// WithRateLimits answers 429 to an account that exceeds a rate within one
// second of the mock's clock. A rate of 0 is no limit. On a frozen clock, only
// [Server.Advance] starts the next second. Card authorisations carry no API key,
// so those of all accounts share one allowance, at the Other rate.
func WithRateLimits(rates govukpay.Rates) Option {
	return func(s *settings) error {
		if min(rates.Create, rates.Capture, rates.Other, rates.Read) < 0 {
			return errors.New("a rate limit is negative")
		}
		s.rates = rates
		return nil
	}
}

// WithCaptureDelay leaves a successful payment uncaptured, and so not yet
// refundable, for d. A Direct Debit payment is pending for as long.
func WithCaptureDelay(d time.Duration) Option {
	return func(s *settings) error { return setDelay(&s.engine.Delays.Capture, d, "capture delay") }
}

// WithRecurringDelay leaves a recurring payment started for d before it is authorised.
func WithRecurringDelay(d time.Duration) Option {
	return func(s *settings) error { return setDelay(&s.engine.Delays.Recurring, d, "recurring delay") }
}

// WithRefundDelay leaves a refund submitted for d before it succeeds.
func WithRefundDelay(d time.Duration) Option {
	return func(s *settings) error { return setDelay(&s.engine.Delays.Refund, d, "refund delay") }
}

// WithAdyenDelay makes Adyen slow to report what it has done. Its captures and refunds
// take d longer than other providers', and the fee of each shows d after that. An
// agreement stays as it was for d after its set-up payment, and only then becomes active.
func WithAdyenDelay(d time.Duration) Option {
	return func(s *settings) error { return setDelay(&s.engine.Delays.Adyen, d, "Adyen delay") }
}

// WithSearchLag makes searches, refund lists and reads of archived payments show
// things as they were d ago. The refund list of a newer payment is not found.
func WithSearchLag(d time.Duration) Option {
	return func(s *settings) error { return setDelay(&s.engine.Delays.Search, d, "search lag") }
}

func setDelay(field *time.Duration, d time.Duration, name string) error {
	if d < 0 {
		return fmt.Errorf("the %s is negative: %s", name, d)
	}
	*field = d
	return nil
}

// WithAdminToken makes the control API, the dashboard and the connector routes
// ask for token, as a bearer token or in a Mock-Admin-Token header.
// [Server.Connector] sends it by itself.
//
// Without a token, those routes answer only to a host name such as localhost or
// 127.0.0.1, and only if the mock listens on a loopback address. The public API
// and the payment pages never need a token.
func WithAdminToken(token string) Option {
	return func(s *settings) error {
		s.adminToken = token
		return access.CheckToken(token)
	}
}

// WithPublicURL is for when a payer's browser knows the mock by one address, such
// as "http://localhost:8402", and your service by another, such as "http://pay:8402".
// Give it the browser's. Only next_url and next_url_post use it: other links name
// the host that your service called. It does not relax the checks of [WithAdminToken].
func WithPublicURL(publicURL string) Option {
	return func(s *settings) error {
		u, err := url.Parse(publicURL)
		if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
			return errors.New("the public URL must be an absolute http or https URL, such as http://localhost:8402")
		}
		// The payment pages redirect to paths from the root, so cannot sit under another.
		s.publicURL = u.Scheme + "://" + u.Host
		if !strings.EqualFold(s.publicURL, strings.TrimSuffix(publicURL, "/")) {
			return fmt.Errorf("the public URL can have only a scheme, a host and a port, such as %s", s.publicURL)
		}
		return nil
	}
}
