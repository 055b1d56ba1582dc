package mockserver

import (
	"errors"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Account is one service's account. Through the API it sees nothing of any other.
type Account struct {
	server *Server
	id     int64
	key    string
	// limiter is shared by the account's clients, as they share its rate limits.
	limiter govukpay.Limiter
}

// AddAccount adds an account beside the default one.
func (s *Server) AddAccount(config AccountConfig) (*Account, error) {
	settings, err := config.settings()
	if err != nil {
		return nil, wrapError(err)
	}
	a, err := s.engine.AddAccount(settings, config.APIKey)
	if err != nil {
		return nil, wrapError(err)
	}
	return s.AccountByID(a.ID)
}

// AccountByID returns any account, such as one from a config file. The mock gives
// a key to each account made through the connector API, which itself never shows one.
func (s *Server) AccountByID(id int64) (*Account, error) {
	a, err := s.engine.Account(id)
	if err != nil {
		return nil, wrapError(err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.accounts[id] == nil { // one Account for each id, and so one limiter
		s.accounts[id] = &Account{server: s, id: id, key: a.APIKeys[0], limiter: govukpay.NewLimiter(s.rates)}
	}
	return s.accounts[id], nil
}

// ID returns the gateway account's number. The default account's is 1.
func (a *Account) ID() int64 { return a.id }

// APIKey returns the account's key.
func (a *Account) APIKey() string { return a.key }

// Client returns a client for the account. It retries after a millisecond or
// so, and paces itself only if the mock has rate limits. Options override that.
//
// It panics if an option is bad.
func (a *Account) Client(options ...govukpay.Option) *govukpay.Client {
	defaults := []govukpay.Option{
		govukpay.WithBaseURL(a.server.URL()),
		govukpay.WithHTTPClient(a.server.HTTPClient()),
		govukpay.WithRetry(govukpay.Retry{MinWait: time.Millisecond, MaxWait: 10 * time.Millisecond}),
		govukpay.WithLimiter(a.limiter),
	}
	client, err := govukpay.NewClient(a.key, slices.Concat(defaults, options)...)
	if err != nil {
		panic(wrapError(err))
	}
	return client
}

// Update changes the account from now on, to disable it, say. Its key, whether it
// is live and whether it is for Direct Debit cannot change.
//
// Changing the provider stages a move such as that from Stripe to Adyen. New payments
// go to the new provider, those of earlier agreements included. Earlier payments keep
// theirs, with its test cards, fees and payouts, and so do their refunds and disputes.
//
// If something else changes the account while edit runs, edit is called again
// with the new settings, so that neither change is lost.
func (a *Account) Update(edit func(*AccountConfig)) error {
	for {
		if overtaken, err := a.tryUpdate(edit); err != nil || !overtaken {
			return wrapError(err)
		}
	}
}

func (a *Account) tryUpdate(edit func(*AccountConfig)) (overtaken bool, err error) {
	before, err := a.server.engine.Account(a.id)
	if err != nil {
		return false, err
	}
	config := accountConfig(before.Settings, a.key)
	edit(&config) // outside the engine's lock, so that it may call the mock
	if config.APIKey != a.key {
		return false, errors.New("an account cannot change its API key: add another account")
	}
	wanted, err := config.settings()
	if err != nil {
		return false, err
	}
	_, err = a.server.engine.UpdateAccount(a.id, func(s *engine.Settings) {
		if overtaken = *s != before.Settings; !overtaken {
			*s = wanted
		}
	})
	return overtaken, err
}
