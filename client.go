package govukpay

import (
	"context"
	"fmt"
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
	validate bool
	// refunding is locked by payment ID and notifying by provider ID, because the
	// service's own checks let through two requests that arrive together.
	refunding, notifying *keylock.Set
	ledgerLag            time.Duration
	// authorisation is a function so that no way of printing a Client shows the key.
	authorisation func(context.Context) (string, error)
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
		pipeline:  pipeline.Config{BaseURL: DefaultBaseURL},
		limiter:   NewLimiter(DefaultRates()),
		ledgerLag: 2 * time.Minute,
	}
	if err := pipeline.Apply(&s, options); err != nil {
		return nil, err
	}
	p, err := pipeline.New(s.pipeline)
	if err != nil {
		return nil, err
	}
	c := &Client{
		pipeline:  p,
		limiter:   s.limiter,
		account:   account{provider: s.provider},
		validate:  !s.skipValidation,
		refunding: new(keylock.Set),
		notifying: new(keylock.Set),
		ledgerLag: s.ledgerLag,
	}
	if s.keySource != nil {
		c.useKeySource(s.keySource)
	} else if err := c.useKey(apiKey); err != nil {
		return nil, err
	}
	c.Payments = &PaymentsService{c}
	c.Refunds = &RefundsService{c}
	c.Agreements = &AgreementsService{c}
	c.Disputes = &DisputesService{c}
	c.Notifications = &NotificationsService{c}
	return c, nil
}
