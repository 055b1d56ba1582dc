package journal

import (
	"cmp"
	"maps"
	"reflect"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// A link opens a payment to whoever holds it, as far as it has got. After a card has
// been entered, that is a page with the payer's name and address, and a button that
// charges their card. So a second link is given only to a payment that is untouched.

const (
	// paymentLife runs from a payment's creation, not from its newest link.
	paymentLife = 90 * time.Minute
	// timeToPay is the least time that a user is given.
	timeToPay = 30 * time.Minute
)

// resumable reports whether an open payment is fit for a fresh link.
func resumable(p *govukpay.Payment, now time.Time) bool {
	expiring := !p.CreatedDate.IsZero() && p.CreatedDate.Add(paymentLife).Sub(now) < timeToPay
	return !cardEntered(p) && !expiring
}

// cardEntered reports whether anyone has got past the first card page. While a card is
// being authorised or challenged, the status is still "started".
func cardEntered(p *govukpay.Payment) bool {
	card := p.CardDetails
	card.CardholderName, card.BillingAddress = "", govukpay.Address{} // which can be prefilled
	untouched := p.State.Status == govukpay.StatusCreated || p.State.Status == govukpay.StatusStarted
	return !untouched || card != govukpay.CardDetails{} || p.AuthorisationSummary.ThreeDSecure.Required
}

// madeBy reports whether request would make a payment just like p. GOV.UK Pay shows
// every field of the request on an untouched payment, so the record need hold no
// personal details, nor a hash that they could be guessed from.
func madeBy(p *govukpay.Payment, request govukpay.CreatePaymentRequest) bool {
	shown := govukpay.CreatePaymentRequest{
		Amount:               p.Amount,
		Reference:            p.Reference,
		Description:          p.Description,
		ReturnURL:            p.ReturnURL,
		Language:             p.Language,
		DelayedCapture:       p.DelayedCapture,
		MOTO:                 p.MOTO,
		Email:                p.Email,
		AuthorisationMode:    p.AuthorisationMode,
		SetUpAgreement:       p.AgreementID,
		AgreementPaymentType: p.AgreementPaymentType,
		PrefilledCardholderDetails: govukpay.CardholderDetails{
			CardholderName: p.CardDetails.CardholderName,
			BillingAddress: p.CardDetails.BillingAddress,
		},
	}
	sameMetadata := maps.EqualFunc(p.Metadata, request.Metadata, sameValue)
	request.Metadata = nil
	// Comparing whole requests means that a field added later counts as a difference.
	return sameMetadata && reflect.DeepEqual(withDefaults(shown), withDefaults(request))
}

// withDefaults returns the request as GOV.UK Pay would take it.
func withDefaults(r govukpay.CreatePaymentRequest) govukpay.CreatePaymentRequest {
	r.Language = cmp.Or(r.Language, govukpay.LanguageEnglish)
	r.AuthorisationMode = cmp.Or(r.AuthorisationMode, govukpay.ModeWeb)
	if r.SetUpAgreement != "" {
		r.AgreementPaymentType = cmp.Or(r.AgreementPaymentType, govukpay.AgreementPaymentRecurring)
	}
	if address := &r.PrefilledCardholderDetails.BillingAddress; len([]rune(address.Country)) != 2 {
		address.Country = ""
	}
	return r
}

// sameValue allows for GOV.UK Pay writing a fraction its own way, such as 97.5 for 97.50.
func sameValue(a, b govukpay.MetadataValue) bool {
	x, aIsNumber := a.Number()
	y, bIsNumber := b.Number()
	if !aIsNumber || !bIsNumber || !strings.ContainsAny(string(x), ".eE") {
		return a == b
	}
	first, firstErr := x.Float64()
	second, secondErr := y.Float64()
	return firstErr == nil && secondErr == nil && first == second
}
