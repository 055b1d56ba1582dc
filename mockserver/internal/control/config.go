package control

import (
	"cmp"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/strictjson"
)

// Config is a config file that has been read but not yet applied.
type Config struct {
	document strictjson.Document
	content  struct {
		Accounts   []Account       `json:"accounts"`
		Webhooks   []webhook       `json:"webhooks"`
		Payments   []seed          `json:"payments"`
		Agreements []agreementSeed `json:"agreements"`
	}
}

// ParseConfig reads a config file. It checks the accounts, as the mock cannot
// start without the first; [API.Apply] checks the rest.
func ParseConfig(file []byte) (*Config, error) {
	var c Config
	var err error
	if c.document, err = strictjson.Decode(file, &c.content); err != nil {
		return nil, err
	}
	if err := each("accounts", c.content.Accounts, Account.check); err != nil {
		return nil, place(c.document, err)
	}
	return &c, nil
}

func (c Account) check() error {
	_, err := engine.New(engine.Config{}).AddAccount(c.Settings, c.APIKey)
	return err
}

// DefaultAccount returns the file's first account, if it lists any.
func (c *Config) DefaultAccount() (Account, bool) {
	if len(c.content.Accounts) == 0 {
		return Account{}, false
	}
	return c.content.Accounts[0], true
}

// Apply adds the rest of a file to a mock that was started with its
// [Config.DefaultAccount]. After an error the mock is only fit to close.
func (a *API) Apply(c *Config) error {
	first := true
	err := each("accounts", c.content.Accounts, func(account Account) (err error) {
		if first {
			first = false
			return a.keepKey(account.APIKey)
		}
		_, err = a.Engine.AddAccount(account.Settings, account.APIKey)
		return err
	})
	err = cmp.Or(err, each("webhooks", c.content.Webhooks, func(h webhook) error {
		_, err := a.addWebhook(h)
		return err
	}))
	if err == nil {
		_, err = storeSeeds(a, "payments", c.content.Payments, seed.forEngine)
	}
	if err == nil {
		_, err = storeSeeds(a, "agreements", c.content.Agreements, agreementSeed.forEngine)
	}
	return place(c.document, err)
}

// keepKey lets the file's key for the default account work beside one that an option chose.
func (a *API) keepKey(key string) error {
	if _, works := a.Engine.Authenticate(key); works || key == "" {
		return nil
	}
	_, err := a.Engine.AddAPIKey(defaultAccount, key)
	return err
}
