package mockserver

import (
	"errors"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// AccountConfig describes an account. The zero value is a sandbox test account
// with every feature on.
type AccountConfig struct {
	// APIKey is generated when empty.
	APIKey string
	// Provider is the sandbox when empty. Stripe and Adyen have minimum amounts,
	// and add fees and settlement dates. [Account.Update] can change it.
	Provider govukpay.Provider
	// DirectDebit makes an account of the kind that GOV.UK Pay has retired. It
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
	// DisputeAdjustment is what each lost dispute costs beyond its amount and its fee.
	// Stripe can make such adjustments, which show only in the dispute's net amount.
	DisputeAdjustment govukpay.Pence
	// NoWalletExpiry leaves the card's expiry date out of wallet payments, as Adyen
	// sometimes does. Stripe ignores it: there Apple Pay always has one, and Google Pay never.
	NoWalletExpiry bool
	// AwaitProvider leaves every capture and refund submitted until the test
	// answers for the provider, with [Server.ConfirmCapture] and its kin. With
	// Adyen, each fee also waits for [Server.ConfirmFee], and each agreement's new
	// card for [Server.ConfirmAgreement].
	AwaitProvider bool
	// Archive makes the mock forget a finished payment after two days, as GOV.UK
	// Pay does. The payment still reads and refunds, but cancelling or
	// capturing it gets 404, and a notification with its provider ID makes another.
	// Its reads then lag as searches do, so with [WithSearchLag] they miss a new refund.
	Archive bool

	// EmailCollection is [EmailMandatory] when empty.
	EmailCollection EmailCollection
	// NoBillingAddress takes the address off the card page, and so out of payments.
	NoBillingAddress bool
	// SkipOutcomePages sends the payer straight to the return URL in place of any
	// page that says how a payment ended.
	SkipOutcomePages bool
	// CardTypes are the cards that the account takes: all of them when zero.
	CardTypes CardTypes
	PageText  PageText
	// Wallets gives the card page the title "Enter payment details" and the hidden
	// Apple Pay elements that come before its form. A new account with GOV.UK Pay
	// starts with this on, so set it for browser tests that also run there.
	// [Server.PayWithWallet] works either way.
	Wallets bool

	// AutoPay, if set, skips the payment pages. Each web payment is created as usual
	// and then paid at once with this test card, webhooks included. Its next URL
	// leads straight to its return URL. A card such as [CardDeclined] fails each one.
	AutoPay Card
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
		Archive: c.Archive, EmailCollection: engine.EmailCollection(c.EmailCollection), NoBillingAddress: c.NoBillingAddress,
		SkipOutcomePages: c.SkipOutcomePages, CardTypes: engine.CardTypes(c.CardTypes), PageText: engine.PageText(c.PageText),
		Wallets: c.Wallets, AutoPay: string(c.AutoPay),
		DisputeAdjustment: int64(c.DisputeAdjustment), NoWalletExpiry: c.NoWalletExpiry,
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
		APIKey: key, Provider: govukpay.Provider(s.Provider), Live: s.Live,
		ServiceName: s.ServiceName, Description: s.Description,
		Disabled: s.Disabled, NotLinked: s.NotLinked,
		NoMOTO: s.NoMOTO, NoMOTOAPI: s.NoMOTOAPI, NoRecurring: s.NoRecurring, NoTelephone: s.NoTelephone,
		AllowZeroAmount: s.AllowZeroAmount, BlockPrepaidCards: s.BlockPrepaidCards, AwaitProvider: s.AwaitProvider,
		Archive: s.Archive, EmailCollection: EmailCollection(s.EmailCollection), NoBillingAddress: s.NoBillingAddress,
		SkipOutcomePages: s.SkipOutcomePages, CardTypes: CardTypes(s.CardTypes), PageText: PageText(s.PageText),
		Wallets: s.Wallets, AutoPay: Card(s.AutoPay),
		DisputeAdjustment: govukpay.Pence(s.DisputeAdjustment), NoWalletExpiry: s.NoWalletExpiry,
		Surcharges: Surcharges{
			govukpay.Pence(s.Surcharges.Credit), govukpay.Pence(s.Surcharges.Debit), govukpay.Pence(s.Surcharges.PrepaidDebit),
		},
	}
	if s.Provider == engine.DirectDebit {
		c.Provider, c.DirectDebit = "", true
	}
	return c
}
