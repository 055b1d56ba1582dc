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
	return &c, place(c.document, each("accounts", c.content.Accounts, func(_ int, account Account) error {
		_, err := engine.New(engine.Config{}).AddAccount(account.Settings, account.APIKey)
		return err
	}))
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
	err := each("accounts", c.content.Accounts, func(i int, account Account) (err error) {
		if i == 0 {
			return a.keepKey(account.APIKey)
		}
		_, err = a.Engine.AddAccount(account.Settings, account.APIKey)
		return err
	})
	err = cmp.Or(err, each("webhooks", c.content.Webhooks, func(_ int, h webhook) error {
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
