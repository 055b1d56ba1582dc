package govukpay

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/govukpay/govukpay/internal/keylock"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// DefaultBaseURL is the address of GOV.UK Pay. Test and live accounts share
// it: the API key decides which is used.
const DefaultBaseURL = "https://publicapi.payments.service.gov.uk"

// Client calls GOV.UK Pay for one account. It is safe for concurrent use, and
// should be shared so that its rate limiter sees every call.
type Client struct {
	Payments      *PaymentsService
	Refunds       *RefundsService
	Agreements    *AgreementsService
	Disputes      *DisputesService
	Notifications *NotificationsService

	pipeline *pipeline.Pipeline
	limiter  Limiter
	account  account
	// notifying is locked by provider ID, because GOV.UK Pay records both of two
	// notifications that arrive together.
	notifying *keylock.Set
	ledgerLag time.Duration
	// key is a function so that no way of printing a Client shows it.
	key func(context.Context) (string, error)
}

// account is what the client knows of the account behind its key.
type account struct {
	live     bool
	provider Provider
}

// NewClient returns a client that authenticates with apiKey. Space around the
// key, as left by reading it from a file, is ignored. To change the key
// without a restart, see [WithKeySource].
func NewClient(apiKey string, options ...Option) (*Client, error) {
	c, err := newClient(apiKey, options)
	if err != nil {
		return nil, fmt.Errorf("govukpay: new client: %w", err)
	}
	return c, nil
}

func newClient(apiKey string, options []Option) (*Client, error) {
	s := settings{
		pipeline:  &pipeline.Config{BaseURL: DefaultBaseURL},
		limiter:   NewLimiter(DefaultRates()),
		ledgerLag: 2 * time.Minute,
	}
	err := pipeline.Apply(&s, options)
	if err != nil {
		return nil, err
	}
	c := &Client{limiter: s.limiter, account: account{provider: s.provider}, notifying: new(keylock.Set), ledgerLag: s.ledgerLag}
	api := pipeline.API{Name: "govukpay", Prepare: c.prepare, Invalid: newValidationError, Unknown: newOutcomeUnknown}
	if c.pipeline, err = pipeline.New(api, *s.pipeline); err != nil {
		return nil, err
	}
	if s.keySource != nil {
		c.key = c.checked(*s.keySource)
	} else {
		key, err := c.checkKey(apiKey)
		if err != nil {
			return nil, err
		}
		c.account.live, c.key = isLive(key), func(context.Context) (string, error) { return key, nil }
	}
	c.Payments = &PaymentsService{c}
	c.Refunds = &RefundsService{c}
	c.Agreements = &AgreementsService{c}
	c.Disputes = &DisputesService{c}
	c.Notifications = &NotificationsService{c}
	return c, nil
}

// WithKeySource asks source for the API key on each call, so that the key can
// be changed without a restart. The key given to [NewClient] is then ignored,
// and may be empty.
//
// Each key is cleaned and checked as NewClient would. If that or source fails,
// the call returns the error with nothing sent. The source must be safe for
// concurrent use, should cache what is slow to fetch, and must stay with one
// account. The client cannot then check that a live payment's return URL is https.
func WithKeySource(source func(context.Context) (string, error)) Option {
	return func(s *settings) error {
		if source == nil {
			return errors.New("the key source is nil")
		}
		s.keySource = &source
		return nil
	}
}

// checked makes source's keys pass the checks that a fixed key does.
func (c *Client) checked(source func(context.Context) (string, error)) func(context.Context) (string, error) {
	return func(ctx context.Context) (string, error) {
		key, err := source(ctx)
		if err == nil {
			key, err = c.checkKey(key)
		}
		if err != nil {
			return "", fmt.Errorf("not sent: key source: %w", err)
		}
		return key, nil
	}
}

func isLive(key string) bool { return strings.HasPrefix(key, "api_live_") }

// checkKey returns the key without what reading it from a file leaves around
// it. Its errors do not quote the key.
func (c *Client) checkKey(raw string) (string, error) {
	const byteOrderMark = "\uFEFF"
	key := strings.TrimSpace(strings.TrimPrefix(raw, byteOrderMark))
	switch {
	case key == "":
		return "", errors.New("the API key is empty")
	case strings.HasPrefix(strings.ToLower(key), "bearer "):
		return "", errors.New(`the API key starts with "Bearer": pass the key alone`)
	case strings.Contains(key, "\x00"):
		return "", errors.New("the API key holds zero bytes: if it came from a UTF-16 file, save that as UTF-8")
	case strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }):
		return "", errors.New("the API key holds a space, a line break or a character outside ASCII")
	case strings.ContainsAny(key, `"'`):
		return "", errors.New("the API key holds quotation marks: pass the key alone")
	case isLive(key) && !c.pipeline.Private():
		return "", errors.New("a live API key needs an https base URL, or a loopback one")
	}
	return key, nil
}
