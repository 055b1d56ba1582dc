package connector

import (
	"context"
	"net/http"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

// AuthoriseRequest carries a card. Every field is required but CardholderName
// and the address's Line2. Printing, logging or marshalling it shows none of
// them, with the exception that [govukpay.AuthoriseRequest] describes.
type AuthoriseRequest struct {
	// CardNumber is 12 to 19 digits. Spaces are removed.
	CardNumber string
	CardBrand  govukpay.CardBrand
	// CVC is 3 or 4 digits.
	CVC string
	// ExpiryDate is in the form MM/YY.
	ExpiryDate     string
	CardholderName string
	BillingAddress govukpay.Address
}

// Authorise sends the card for a charge at [StatusEnteringCardDetails], and
// returns the status that it reached: [StatusAuthorisationSuccess], unless the
// provider wants more, such as 3D Secure.
//
// A decline is an [*APIError] with status 400, and ends the charge. A lost
// answer is not retried: after [govukpay.ErrOutcomeUnknown], read the charge.
func (s *FrontendService) Authorise(ctx context.Context, chargeID string, request AuthoriseRequest) (Status, error) {
	call := authoriseCharge.With(chargeID).Checked(request.problems())
	number := validate.CardDigits(request.CardNumber)
	call.Secrets = secrets{number, request.CVC, request.CardholderName}
	call.JSON(struct {
		CardNumber     string             `json:"card_number"`
		CardBrand      govukpay.CardBrand `json:"card_brand"`
		CVC            string             `json:"cvc"`
		ExpiryDate     string             `json:"expiry_date"`
		CardholderName string             `json:"cardholder_name,omitempty"`
		Address        govukpay.Address   `json:"address"`
	}{number, request.CardBrand, request.CVC, request.ExpiryDate, request.CardholderName, request.BillingAddress})

	var reached Status
	err := s.client.pipeline.Send(ctx, call, func(status int, body []byte) error {
		// The documented answer is 204. Connectors with 3D Secure send 200 and a status instead.
		if status == http.StatusNoContent {
			reached = StatusAuthorisationSuccess
			return nil
		}
		var answer struct {
			Status Status `json:"status"`
		}
		if err := decodeObject(body, &answer); err != nil {
			return err
		}
		if state := answer.Status.State().Status; state != govukpay.StatusSubmitted && state != govukpay.StatusStarted {
			return errIncomplete
		}
		reached = answer.Status
		return nil
	})
	return reached, err
}

// Validate returns a [*govukpay.ValidationError] if r breaks a documented rule.
func (r AuthoriseRequest) Validate() error { return newValidationError(r.problems()) }

func (r AuthoriseRequest) problems() validate.Problems {
	var p validate.Problems
	p.CardNumber("card_number", r.CardNumber)
	requireText(&p, "card_brand", string(r.CardBrand), maxText)
	p.CVC("cvc", r.CVC)
	p.Required("expiry_date", r.ExpiryDate)
	p.Expiry("expiry_date", r.ExpiryDate)
	checkText(&p, "cardholder_name", r.CardholderName, maxText)
	requireText(&p, "address.line1", r.BillingAddress.Line1, maxText)
	checkText(&p, "address.line2", r.BillingAddress.Line2, maxText)
	requireText(&p, "address.city", r.BillingAddress.City, maxText)
	requireText(&p, "address.postcode", r.BillingAddress.Postcode, maxText)
	requireText(&p, "address.country", r.BillingAddress.Country, maxText)
	return p
}
