package mockserver

import (
	"errors"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// AccountConfig describes an account. The zero value is a sandbox test account
// with every feature on.
type AccountConfig struct {
	// APIKey is generated when empty.
	APIKey string
	// Provider is the sandbox when empty. Stripe has a minimum amount, and adds
	// fees and settlement dates.
	Provider govukpay.Provider
	// DirectDebit makes an account of the kind that the service has retired. It
	// takes no cards, and no Provider.
	DirectDebit bool
	// Live accounts refuse a return URL that is not https.
	Live        bool
	ServiceName string
	Description string

	Disabled    bool // new payments and refunds get P0941
	NotLinked   bool // to a provider: new payments get P0940
	NoMOTO      bool // MOTO payments get P0196
	NoMOTOAPI   bool // moto_api payments get P0195
	NoRecurring bool // agreements and their payments get P0942
	NoTelephone bool // telephone notifications get P0930

	AllowZeroAmount   bool
	BlockPrepaidCards bool
	Surcharges        Surcharges
	// AwaitProvider leaves every capture and refund submitted until the test
	// answers for the provider, with [Server.ConfirmCapture] and its kin.
	AwaitProvider bool
}

// Surcharges are added to web payments made with corporate cards.
type Surcharges struct {
	Credit       govukpay.Pence
	Debit        govukpay.Pence
	PrepaidDebit govukpay.Pence
}

func (c AccountConfig) settings() (engine.Settings, error) {
	s := engine.Settings{
		Provider: engine.Provider(c.Provider), Live: c.Live, ServiceName: c.ServiceName, Description: c.Description,
		Disabled: c.Disabled, NotLinked: c.NotLinked,
		NoMOTO: c.NoMOTO, NoMOTOAPI: c.NoMOTOAPI, NoRecurring: c.NoRecurring, NoTelephone: c.NoTelephone,
		AllowZeroAmount: c.AllowZeroAmount, BlockPrepaidCards: c.BlockPrepaidCards, AwaitProvider: c.AwaitProvider,
		Surcharges: engine.Surcharges{
			Credit: int64(c.Surcharges.Credit), Debit: int64(c.Surcharges.Debit), PrepaidDebit: int64(c.Surcharges.PrepaidDebit),
		},
	}
	if c.DirectDebit {
		if c.Provider != "" {
			return s, errors.New("a Direct Debit account takes no provider")
		}
		s.Provider = engine.DirectDebit
	}
	return s, nil
}

func accountConfig(s engine.Settings, key string) AccountConfig {
	c := AccountConfig{
		APIKey: key, Provider: govukpay.Provider(s.Provider), Live: s.Live, ServiceName: s.ServiceName, Description: s.Description,
		Disabled: s.Disabled, NotLinked: s.NotLinked,
		NoMOTO: s.NoMOTO, NoMOTOAPI: s.NoMOTOAPI, NoRecurring: s.NoRecurring, NoTelephone: s.NoTelephone,
		AllowZeroAmount: s.AllowZeroAmount, BlockPrepaidCards: s.BlockPrepaidCards, AwaitProvider: s.AwaitProvider,
		Surcharges: Surcharges{
			govukpay.Pence(s.Surcharges.Credit), govukpay.Pence(s.Surcharges.Debit), govukpay.Pence(s.Surcharges.PrepaidDebit),
		},
	}
	if s.Provider == engine.DirectDebit {
		c.Provider, c.DirectDebit = "", true
	}
	return c
}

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
		return nil, named(err)
	}
	a, err := s.engine.AddAccount(settings, config.APIKey)
	if err != nil {
		return nil, named(err)
	}
	return s.newAccount(a.ID, a.APIKeys[0]), nil
}

func (s *Server) newAccount(id int64, key string) *Account {
	return &Account{server: s, id: id, key: key, limiter: govukpay.NewLimiter(s.settings.rates)}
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
		panic(named(err))
	}
	return client
}

// Update changes the account from now on, to disable it, say. Its key, its
// provider and whether it is live cannot change.
func (a *Account) Update(edit func(*AccountConfig)) error {
	current, err := a.server.engine.Account(a.id)
	if err != nil {
		return named(err)
	}
	config := accountConfig(current.Settings, a.key)
	edit(&config) // outside the engine's lock, so that it may call the mock
	if config.APIKey != a.key {
		return named(errors.New("an account cannot change its API key: add another account"))
	}
	settings, err := config.settings()
	if err != nil {
		return named(err)
	}
	return errorOf(a.server.engine.UpdateAccount(a.id, func(s *engine.Settings) { *s = settings }))
}
