package engine

import (
	"cmp"
	"maps"
	"slices"
)

// Provider is the payment service provider behind an account.
type Provider string

// The providers. DirectDebit makes a Direct Debit account, which takes no cards.
const (
	Sandbox     Provider = "sandbox"
	Stripe      Provider = "stripe"
	Worldpay    Provider = "worldpay"
	Smartpay    Provider = "smartpay"
	Adyen       Provider = "adyen"
	DirectDebit Provider = "gocardless"
)

// CardProviders returns the providers that take cards.
func CardProviders() []Provider { return []Provider{Sandbox, Stripe, Worldpay, Smartpay, Adyen} }

// Surcharges are the pence added to web payments made with corporate cards.
type Surcharges struct {
	Credit       int64 `json:"credit,omitempty"`
	Debit        int64 `json:"debit,omitempty"`
	PrepaidDebit int64 `json:"prepaid_debit,omitempty"`
}

// Settings describe an account. The zero value is a sandbox test account with
// every feature on.
type Settings struct {
	Provider    Provider `json:"provider,omitempty"`
	Live        bool     `json:"live,omitempty"`
	ServiceName string   `json:"service_name,omitempty"`
	Description string   `json:"description,omitempty"`

	Disabled    bool `json:"disabled,omitempty"`
	NotLinked   bool `json:"not_linked,omitempty"`
	NoMOTO      bool `json:"no_moto,omitempty"`
	NoMOTOAPI   bool `json:"no_moto_api,omitempty"`
	NoRecurring bool `json:"no_recurring,omitempty"`
	NoTelephone bool `json:"no_telephone,omitempty"`

	AllowZeroAmount   bool       `json:"allow_zero_amount,omitempty"`
	BlockPrepaidCards bool       `json:"block_prepaid_cards,omitempty"`
	Surcharges        Surcharges `json:"surcharges,omitzero"`
	// DisputeAdjustment is the pence that a lost dispute costs beyond its amount and its fee.
	DisputeAdjustment int64 `json:"dispute_adjustment,omitempty"`
	// NoWalletExpiry leaves the expiry date out of wallet payments, except those of Stripe.
	NoWalletExpiry bool `json:"no_wallet_expiry,omitempty"`
	// AwaitProvider leaves captures and refunds submitted until they are confirmed or
	// failed, as by a provider's notification. Adyen's fees and saved cards wait too.
	AwaitProvider bool `json:"await_provider,omitempty"`
	// Archive moves a finished payment out of the connector after ArchiveAge.
	Archive bool `json:"archive,omitempty"`

	EmailCollection  EmailCollection `json:"email_collection,omitempty"`
	NoBillingAddress bool            `json:"no_billing_address,omitempty"`
	SkipOutcomePages bool            `json:"skip_outcome_pages,omitempty"`
	CardTypes        CardTypes       `json:"card_types,omitempty"`
	PageText         PageText        `json:"page_text,omitzero"`
	Wallets          bool            `json:"wallets,omitempty"`
	// AutoPay is the test card that pays each web payment as soon as it is created.
	AutoPay string `json:"auto_pay,omitempty"`
}

// Account is a gateway account.
type Account struct {
	ID int64
	Settings
	Profile
	APIKeys []string
}

type account struct {
	Account
	ledger
}

func (a *account) view() Account {
	v := a.Account
	v.APIKeys = slices.Clone(v.APIKeys)
	return v
}

func (s *Settings) normalise() error {
	switch s.Provider {
	case "":
		s.Provider = Sandbox
	case Sandbox, Stripe, Worldpay, Smartpay, Adyen, DirectDebit:
	default:
		return BadField("provider",
			"unknown provider %q: use sandbox, stripe, worldpay, smartpay, adyen or gocardless", s.Provider)
	}
	for _, c := range []struct {
		key   string
		pence int64
	}{{"credit", s.Surcharges.Credit}, {"debit", s.Surcharges.Debit}, {"prepaid_debit", s.Surcharges.PrepaidDebit}} {
		if c.pence < 0 || c.pence > MaxAmount {
			return BadField("surcharges."+c.key, "a surcharge must be from 0 to %d pence", MaxAmount)
		}
	}
	if s.DisputeAdjustment < 0 || s.DisputeAdjustment > MaxAmount {
		return BadField("dispute_adjustment", "a dispute's adjustment must be from 0 to %d pence", MaxAmount)
	}
	return cmp.Or(s.checkPageSettings(), s.checkAutoPay())
}

// AddAccount creates an account, numbered from 1, with the given API key. An
// empty key is replaced by a generated one.
func (e *Engine) AddAccount(settings Settings, key string) (Account, error) {
	e.lock()
	defer e.unlock()
	if err := cmp.Or(settings.normalise(), e.checkKey(key)); err != nil {
		return Account{}, err
	}
	e.lastAccountID++
	a := &account{Account: Account{ID: e.lastAccountID, Settings: settings}, ledger: newLedger()}
	e.accounts = append(e.accounts, a)
	e.addKey(a, key)
	return a.view(), nil
}

// UpdateAccount changes an account's settings, all but whether it is live and
// whether it takes cards. edit runs under the lock, so it must not call the engine.
func (e *Engine) UpdateAccount(id int64, edit func(*Settings)) (Account, error) {
	return e.changeAccount(id, func(a *account) error {
		settings := a.Settings
		edit(&settings)
		switch err := settings.normalise(); {
		case err != nil:
			return err
		case (settings.Provider == DirectDebit) != (a.Provider == DirectDebit):
			return BadField("provider", "an account cannot change between cards and Direct Debit: add another account")
		case settings.Live != a.Live:
			return BadField("live", "an account cannot change whether it is live: add another account")
		}
		a.Settings = settings
		return nil
	})
}

// DeleteAccount forgets an account, its keys and its records. Its id is never used again.
func (e *Engine) DeleteAccount(id int64) error {
	_, err := e.changeAccount(id, func(a *account) error {
		e.forgetRecordsOf(a)
		maps.DeleteFunc(e.byKey, func(_ string, owner *account) bool { return owner == a })
		e.accounts = slices.DeleteFunc(e.accounts, func(other *account) bool { return other == a })
		return nil
	})
	return err
}

// Account returns one account.
func (e *Engine) Account(id int64) (Account, error) {
	return e.changeAccount(id, func(*account) error { return nil })
}

// changeAccount finds an account, applies an action to it and returns the result.
func (e *Engine) changeAccount(id int64, action func(*account) error) (Account, error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(id)
	if err != nil {
		return Account{}, err
	}
	err = action(a)
	return a.view(), err
}

// Accounts returns every account, oldest first.
func (e *Engine) Accounts() []Account {
	e.lock()
	defer e.unlock()
	all := make([]Account, len(e.accounts))
	for i, a := range e.accounts {
		all[i] = a.view()
	}
	return all
}

func (e *Engine) findAccount(id int64) (*account, error) {
	i, found := slices.BinarySearchFunc(e.accounts, id, func(a *account, id int64) int { return cmp.Compare(a.ID, id) })
	if found {
		return e.accounts[i], nil
	}
	return nil, refuse(NotFound, "no account has the id %d", id)
}

func (a *account) visibleTo(accountID int64) bool {
	return accountID == AnyAccount || accountID == a.ID
}
