package govukpay

import (
	"strings"
	"time"

	"github.com/govukpay/govukpay/internal/wire"
)

// Language is the language of the payment pages. GOV.UK Pay's confirmation emails
// stay in English, so a service that must write in Welsh has to send its own.
type Language string

// The languages of the payment pages.
const (
	LanguageEnglish Language = "en"
	LanguageWelsh   Language = "cy"
)

// AuthorisationMode is the way a payment gets its card details.
type AuthorisationMode string

// The authorisation modes.
const (
	ModeWeb       AuthorisationMode = "web"       // on the payment pages; the default
	ModeMOTOAPI   AuthorisationMode = "moto_api"  // through [PaymentsService.Authorise]
	ModeAgreement AuthorisationMode = "agreement" // from the card saved on an agreement
	ModeExternal  AuthorisationMode = "external"  // taken elsewhere and recorded by a notification; results only
)

// AgreementPaymentType tells the card's issuer why a saved card is charged.
type AgreementPaymentType string

// The kinds of payment under an agreement.
const (
	AgreementPaymentRecurring   AgreementPaymentType = "recurring"   // at regular intervals; the default
	AgreementPaymentInstalment  AgreementPaymentType = "instalment"  // one part of a fixed total
	AgreementPaymentUnscheduled AgreementPaymentType = "unscheduled" // whenever something falls due
)

// Provider is a payment service provider.
type Provider string

// The payment service providers.
const (
	ProviderSandbox  Provider = "sandbox"
	ProviderStripe   Provider = "stripe"
	ProviderWorldpay Provider = "worldpay"
	ProviderSmartpay Provider = "smartpay"
	ProviderAdyen    Provider = "adyen"
)

// CardType says whether a card is a credit or a debit card.
type CardType string

// The card types. A card that could be either has none.
const (
	CardTypeCredit CardType = "credit"
	CardTypeDebit  CardType = "debit"
)

// CardDetails is what GOV.UK Pay keeps of a card. Before the user enters one
// it holds only what was prefilled.
type CardDetails struct {
	// CardBrand is a label such as "Visa" or "Mastercard" on a payment. On an
	// agreement it is a [CardBrand] value, such as "visa" or "master-card".
	CardBrand   string   `json:"card_brand,omitempty"`
	CardType    CardType `json:"card_type,omitempty"`
	FirstDigits string   `json:"first_digits_card_number,omitempty"`
	LastDigits  string   `json:"last_digits_card_number,omitempty"`
	// ExpiryDate is in the form MM/YY. A payment from a wallet can lack it.
	ExpiryDate     string  `json:"expiry_date,omitempty"`
	CardholderName string  `json:"cardholder_name,omitempty"`
	BillingAddress Address `json:"billing_address,omitzero"`
	// WalletType is "Apple Pay" or "Google Pay" if one was used.
	WalletType string `json:"wallet_type,omitempty"`
}

// Address is a billing address. Every part is optional.
type Address struct {
	Line1    string `json:"line1,omitempty"`
	Line2    string `json:"line2,omitempty"`
	Postcode string `json:"postcode,omitempty"`
	City     string `json:"city,omitempty"`
	// Country is a two-letter ISO 3166-1 code, such as "GB". GOV.UK Pay
	// leaves out a prefilled value of any other length.
	Country string `json:"country,omitempty"`
}

// AuthorisationSummary tells how the user was authenticated.
type AuthorisationSummary struct {
	ThreeDSecure ThreeDSecure `json:"three_d_secure"`
}

// ThreeDSecure tells whether the card's issuer asked for 3D Secure.
type ThreeDSecure struct {
	Required bool `json:"required"`
}

// Exemption describes a request to skip 3D Secure.
type Exemption struct {
	Requested bool `json:"requested"`
	// Type is "corporate" for a corporate exemption, and otherwise empty.
	Type    string           `json:"type,omitempty"`
	Outcome ExemptionOutcome `json:"outcome,omitzero"`
}

// ExemptionOutcome is the answer to an [Exemption].
type ExemptionOutcome struct {
	// Result is a word such as "honoured".
	Result string `json:"result"`
}

// RefundAvailability says whether a payment can be refunded.
type RefundAvailability string

// The values of [RefundSummary.Status].
const (
	RefundAvailabilityPending     RefundAvailability = "pending"     // not yet: the payment is not captured
	RefundAvailabilityAvailable   RefundAvailability = "available"   // up to AmountAvailable
	RefundAvailabilityFull        RefundAvailability = "full"        // all of it has been refunded
	RefundAvailabilityUnavailable RefundAvailability = "unavailable" // not in this state
)

// RefundSummary totals a payment's refunds.
type RefundSummary struct {
	Status RefundAvailability `json:"status"`
	// AmountAvailable is what is left to refund. It is above zero even on a
	// failed payment, so look at Status first.
	AmountAvailable Pence `json:"amount_available"`
	// AmountSubmitted sums the refunds that are under way or done.
	AmountSubmitted Pence `json:"amount_submitted"`
}

// SettlementSummary follows the money to your bank account. Refunds and
// disputes have only SettledDate, and only Stripe and Adyen report that.
type SettlementSummary struct {
	CaptureSubmitTime time.Time `json:"capture_submit_time,omitzero"`
	// CapturedDate is a day in UTC, so in summer a capture at 00:30 UK time has
	// the date of the day before. With Adyen it comes minutes after success.
	CapturedDate Date `json:"captured_date,omitzero"`
	// SettledDate is the day of the payout, in UTC.
	SettledDate Date `json:"settled_date,omitzero"`
}

// UnmarshalJSON reads the summary with any of GOV.UK Pay's timestamp spellings.
func (s *SettlementSummary) UnmarshalJSON(data []byte) error {
	return unmarshal[settlementWire](data, s)
}

type settlementWire struct {
	CaptureSubmitTime wire.Time `json:"capture_submit_time"`
	CapturedDate      Date      `json:"captured_date"`
	SettledDate       Date      `json:"settled_date"`
}

func (w settlementWire) value() SettlementSummary {
	return SettlementSummary{time.Time(w.CaptureSubmitTime), w.CapturedDate, w.SettledDate}
}

// lower folds a word that GOV.UK Pay has sent in more than one case.
func lower[T ~string](word T) T { return T(strings.ToLower(string(word))) }

// Links are the addresses related to a result. One that does not apply is the
// zero [Link]. The client never follows them.
type Links struct {
	Self    Link `json:"self,omitzero"`
	Events  Link `json:"events,omitzero"`
	Refunds Link `json:"refunds,omitzero"`
	// Cancel is present while the payment can be cancelled.
	Cancel Link `json:"cancel,omitzero"`
	// Capture is present while the payment is capturable, except in search results.
	Capture Link `json:"capture,omitzero"`
	// NextURL and NextURLPost lead the user to the payment pages, and
	// AuthURLPost takes the card of a moto_api payment. Each holds a token for
	// one use, so keep them out of logs. Search results never have them.
	NextURL     Link `json:"next_url,omitzero"`
	NextURLPost Link `json:"next_url_post,omitzero"`
	AuthURLPost Link `json:"auth_url_post,omitzero"`
}

// RelatedLinks are the addresses on a refund or a dispute.
type RelatedLinks struct {
	Self    Link `json:"self,omitzero"`
	Payment Link `json:"payment,omitzero"`
}

// Link is an address and the way to use it.
type Link struct {
	Href   string `json:"href"`
	Method string `json:"method,omitempty"`
	// Type is the content type to post Params as.
	Type   string     `json:"type,omitempty"`
	Params LinkParams `json:"params,omitzero"`
}

// LinkParams are the values to post to a [Link].
type LinkParams struct {
	ChargeTokenID string `json:"chargeTokenId,omitempty"`
	OneTimeToken  string `json:"one_time_token,omitempty"`
}
