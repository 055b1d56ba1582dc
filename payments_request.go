package govukpay

import (
	"fmt"
	"strings"

	"github.com/govukpay/govukpay/internal/validate"
)

// CreatePaymentRequest describes a new payment. Lengths count UTF-16 code
// units, and no text may hold any of < > " \ | or NUL: see
// [CreatePaymentRequest.Fit] for text that users wrote.
type CreatePaymentRequest struct {
	// Amount is up to £100,000. GOV.UK Pay refuses 0 unless the account allows it.
	Amount Pence `json:"amount"`
	// Reference is required: up to 255 characters, with no URL. GOV.UK Pay
	// does not make it unique, but a unique one lets you find the payment after
	// [ErrOutcomeUnknown].
	Reference string `json:"reference"`
	// Description is required and shown to the user: up to 255 characters.
	Description string `json:"description"`
	// ReturnURL is where the user goes afterwards. GOV.UK Pay adds nothing to it, so
	// put your order's ID in it. Only [ModeWeb] takes one, and there it is required.
	//
	// It has up to 2,000 characters, and must be https with a live key. GOV.UK Pay
	// refuses braces, a bare %, accents in the path, underscores in the host, and
	// domains such as .test. It refuses .example too, though Validate and the mock do not.
	ReturnURL string `json:"return_url,omitempty"`

	Language Language `json:"language,omitempty"`
	Metadata Metadata `json:"metadata,omitempty"`
	// DelayedCapture holds the money until [PaymentsService.Capture], for up to
	// 120 hours from creation.
	DelayedCapture bool `json:"delayed_capture,omitempty"`
	// MOTO marks a payment that your staff key in from a call or a letter.
	MOTO bool `json:"moto,omitempty"`

	// Email and PrefilledCardholderDetails fill in the payment page.
	Email                      string            `json:"email,omitempty"`
	PrefilledCardholderDetails CardholderDetails `json:"prefilled_cardholder_details,omitzero"`

	// AuthorisationMode is [ModeWeb] if empty.
	AuthorisationMode AuthorisationMode `json:"authorisation_mode,omitempty"`
	// SetUpAgreement saves the card of a web payment to the agreement with this ID.
	SetUpAgreement string `json:"set_up_agreement,omitempty"`
	// AgreementID is the active agreement to charge in [ModeAgreement]. That
	// mode takes no ReturnURL, MOTO, Email or PrefilledCardholderDetails.
	AgreementID string `json:"agreement_id,omitempty"`
	// AgreementPaymentType goes with SetUpAgreement or AgreementID.
	AgreementPaymentType AgreementPaymentType `json:"agreement_payment_type,omitempty"`
	// IdempotencyKey makes a request in [ModeAgreement] safe to repeat for 24
	// hours: up to 255 letters, digits and hyphens. If it is empty the client
	// makes one for the call. To cover a job that runs again, leave it empty and use
	// [PaymentsService.CreateOnce]. Other modes refuse a key, since it would do nothing.
	IdempotencyKey string `json:"idempotency_key,omitempty"`
}

// CardholderDetails are the details to prefill on the payment page.
type CardholderDetails struct {
	CardholderName string  `json:"cardholder_name,omitempty"`
	BillingAddress Address `json:"billing_address,omitzero"`
}

// Validate returns a [*ValidationError] if r breaks one of GOV.UK Pay's rules. Create
// checks these too, and adds the rules for a live key and for [WithProvider].
func (r CreatePaymentRequest) Validate() error {
	return newValidationError(append(r.keyProblems(), r.problems(account{})...))
}

func (r CreatePaymentRequest) problems(a account) validate.Problems {
	var p validate.Problems
	limits, ok := providerLimits[a.provider]
	if !ok {
		limits = paymentLimits
	}
	limits.check(&p, "amount", r.Amount)
	p.RequiredText("reference", r.Reference, maxText)
	p.NoURL("reference", r.Reference)
	p.RequiredText("description", r.Description, maxText)
	checkReturnURL(&p, r.ReturnURL, a.live)
	validate.OneOf(&p, "language", r.Language, LanguageEnglish, LanguageWelsh)
	r.Metadata.check(&p)
	p.Text("email", r.Email, maxEmail)
	r.PrefilledCardholderDetails.check(&p)

	validate.OneOf(&p, "authorisation_mode", r.AuthorisationMode, ModeWeb, ModeMOTOAPI, ModeAgreement)
	checkAgreementID(&p, "set_up_agreement", r.SetUpAgreement)
	checkAgreementID(&p, "agreement_id", r.AgreementID)
	validate.OneOf(&p, "agreement_payment_type", r.AgreementPaymentType,
		AgreementPaymentRecurring, AgreementPaymentInstalment, AgreementPaymentUnscheduled)
	r.checkMode(&p)
	return p
}

// checkMode checks which fields go together.
func (r CreatePaymentRequest) checkMode(p *validate.Problems) {
	switch r.AuthorisationMode {
	case "", ModeWeb:
		p.Required("return_url", r.ReturnURL)
	case ModeMOTOAPI, ModeAgreement:
		p.Check(r.ReturnURL == "", "return_url", "is only for web mode")
		p.Check(r.SetUpAgreement == "", "set_up_agreement", "is only for web mode")
	}
	if r.AuthorisationMode == ModeAgreement {
		p.Required("agreement_id", r.AgreementID)
		p.Check(!r.MOTO, "moto", "is not for agreement mode")
		p.Check(r.Email == "", "email", "is not for agreement mode")
		p.Check(r.PrefilledCardholderDetails == CardholderDetails{}, "prefilled_cardholder_details", "is not for agreement mode")
		return
	}
	p.Check(r.AgreementID == "", "agreement_id", "is only for agreement mode")
	p.Check(r.AgreementPaymentType == "" || r.SetUpAgreement != "",
		"agreement_payment_type", "needs agreement mode or set_up_agreement")
}

func (d CardholderDetails) check(p *validate.Problems) {
	const address = "prefilled_cardholder_details.billing_address."
	a := d.BillingAddress
	p.Text("prefilled_cardholder_details.cardholder_name", d.CardholderName, maxText)
	p.Text(address+"line1", a.Line1, maxText)
	p.Text(address+"line2", a.Line2, maxText)
	p.Text(address+"postcode", a.Postcode, maxPostcode)
	p.Text(address+"city", a.City, maxText)
	p.Characters(address+"country", a.Country)
}

func checkReturnURL(p *validate.Problems, returnURL string, httpsOnly bool) {
	p.MaxLength("return_url", returnURL, maxReturnURL)
	p.UTF8("return_url", returnURL)
	p.URL("return_url", returnURL)
	p.Check(!httpsOnly || returnURL == "" || strings.HasPrefix(returnURL, "https://"), "return_url",
		"must start with https:// for live accounts and Direct Debit")
}

func checkAgreementID(p *validate.Problems, field, id string) {
	if id != "" && validate.Length(id) != agreementIDLength {
		p.Add(field, fmt.Sprintf("must be an agreement's ID, which is %d characters long", agreementIDLength))
	}
	p.Characters(field, id)
}

// keyProblems is apart from the rest because it applies even when validation is
// off: a caller who gives a key is relying on it.
func (r CreatePaymentRequest) keyProblems() validate.Problems {
	var p validate.Problems
	const header = "Idempotency-Key"
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-"
	key := r.IdempotencyKey
	p.Check(len(key) <= maxIdempotencyKey && strings.Trim(key, allowed) == "", header,
		"must be up to 255 letters, digits and hyphens")
	p.Check(key == "" || r.AuthorisationMode == ModeAgreement, header,
		"is only for agreement mode: GOV.UK Pay ignores it elsewhere")
	return p
}
