package govukpay

import (
	"time"

	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// CardBrand is a card scheme, as named in requests.
type CardBrand string

// The card brands.
const (
	BrandVisa            CardBrand = "visa"
	BrandMastercard      CardBrand = "master-card"
	BrandMaestro         CardBrand = "maestro"
	BrandAmericanExpress CardBrand = "american-express"
	BrandDinersClub      CardBrand = "diners-club"
	BrandJCB             CardBrand = "jcb"
)

var notificationBrands = []CardBrand{BrandVisa, BrandMastercard, BrandMaestro, BrandAmericanExpress, BrandDinersClub, BrandJCB}

// NotificationRequest is the record of a telephone payment. Send it only after
// asking Worldpay to capture the money.
//
// GOV.UK Pay keeps only the first 50 characters of ProcessorID, AuthCode,
// TelephoneNumber and each field of [Supplemental].
type NotificationRequest struct {
	// Amount is at most £100,000. Only some accounts allow 0.
	Amount Pence `json:"amount"`
	// Reference and Description take up to 255 characters.
	Reference   string `json:"reference"`
	Description string `json:"description"`
	// ProviderID is required: Worldpay's orderCode. When GOV.UK Pay recognises
	// one, it keeps the earlier record and ignores what the request says.
	ProviderID string `json:"provider_id"`
	// ProcessorID is your own unique reference for the payment.
	ProcessorID string `json:"processor_id"`
	// Outcome is required.
	Outcome PaymentOutcome `json:"payment_outcome"`
	// CardBrand is what the API calls card_type.
	CardBrand CardBrand `json:"card_type,omitempty"`

	// AuthCode is Worldpay's AuthorisationId.
	AuthCode string `json:"auth_code,omitempty"`
	// CreatedDate is when the payment began, and AuthorisedDate when Worldpay authorised it.
	CreatedDate    time.Time `json:"created_date,omitzero"`
	AuthorisedDate time.Time `json:"authorised_date,omitzero"`

	CardholderName  string `json:"name_on_card,omitempty"`
	Email           string `json:"email_address,omitempty"`
	TelephoneNumber string `json:"telephone_number,omitempty"`
	// ExpiryDate is the card's, in the form MM/YY.
	ExpiryDate string `json:"card_expiry,omitempty"`
	// FirstDigits is the first six of the card number, and LastDigits the last four.
	FirstDigits string `json:"first_six_digits,omitempty"`
	LastDigits  string `json:"last_four_digits,omitempty"`
}

// PaymentOutcome is Worldpay's answer to a telephone payment.
type PaymentOutcome struct {
	// Status is [StatusSuccess] or [StatusFailed].
	Status Status `json:"status"`
	// Code is required for a failure: [CodePaymentRejected],
	// [CodeCancelledByUser] or [CodeProviderError].
	Code Code `json:"code,omitempty"`
	// Supplemental is optional.
	Supplemental Supplemental `json:"supplemental,omitzero"`
}

// Supplemental is Worldpay's own account of the outcome. Either field may be empty.
type Supplemental struct {
	ErrorCode    string `json:"error_code"`
	ErrorMessage string `json:"error_message"`
}

// MarshalJSON leaves out an empty field, which GOV.UK Pay would store as empty text.
func (s Supplemental) MarshalJSON() ([]byte, error) {
	return wire.Marshal(struct {
		ErrorCode    string `json:"error_code,omitempty"`
		ErrorMessage string `json:"error_message,omitempty"`
	}(s))
}

// Validate returns a [*ValidationError] if GOV.UK Pay or its firewall would refuse r,
// or if r has no ProviderID. It is less strict than GOV.UK Pay's documentation,
// because the money is already taken and a needless refusal would lose the record.
func (r NotificationRequest) Validate() error { return newValidationError(r.problems()) }

func (r NotificationRequest) problems() validate.Problems {
	var p validate.Problems
	paymentLimits.check(&p, "amount", r.Amount)
	p.Text("reference", r.Reference, maxText)
	p.Text("description", r.Description, maxText)
	// GOV.UK Pay takes an empty one, and then takes every later one for a repeat of it.
	p.Required("provider_id", r.ProviderID)
	p.Characters("provider_id", r.ProviderID)
	p.Characters("processor_id", r.ProcessorID)
	r.Outcome.check(&p)
	validate.OneOf(&p, "card_type", r.CardBrand, notificationBrands...)

	p.Characters("auth_code", r.AuthCode)
	checkTime(&p, "created_date", r.CreatedDate)
	checkTime(&p, "authorised_date", r.AuthorisedDate)
	p.Text("name_on_card", r.CardholderName, maxText)
	p.Text("email_address", r.Email, maxEmail)
	p.Characters("telephone_number", r.TelephoneNumber)
	p.Expiry("card_expiry", r.ExpiryDate)
	p.Digits("first_six_digits", r.FirstDigits, 6, 6)
	p.Digits("last_four_digits", r.LastDigits, 4, 4)
	return p
}

func (o PaymentOutcome) check(p *validate.Problems) {
	const outcome = "payment_outcome."
	p.Required(outcome+"status", string(o.Status))
	validate.OneOf(p, outcome+"status", o.Status, StatusSuccess, StatusFailed)
	switch o.Status {
	case StatusSuccess:
		p.Check(o.Code == "", outcome+"code", "is only for a failure")
	case StatusFailed:
		p.Required(outcome+"code", string(o.Code))
		validate.OneOf(p, outcome+"code", o.Code, CodePaymentRejected, CodeCancelledByUser, CodeProviderError)
	}
	p.Characters(outcome+"supplemental.error_code", o.Supplemental.ErrorCode)
	p.Characters(outcome+"supplemental.error_message", o.Supplemental.ErrorMessage)
}
