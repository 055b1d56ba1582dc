package govukpay

import (
	"context"
	"fmt"
	"io"
	"log/slog"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
)

// AuthoriseRequest carries a card for a payment in [ModeMOTOAPI]. Every field
// is required. Printing, logging or marshalling it shows none of them.
//
// Package fmt does show them if the request is an unexported field of the struct
// being printed. Keep a pointer in such a field.
type AuthoriseRequest struct {
	// OneTimeToken comes from [Payment.OneTimeToken].
	OneTimeToken string
	// CardNumber is 12 to 19 digits. Spaces are removed.
	CardNumber string
	// CVC is 3 or 4 digits.
	CVC string
	// ExpiryDate is in the form MM/YY.
	ExpiryDate     string
	CardholderName string
}

// Authorise sends the card for a payment in [ModeMOTOAPI] and waits for the
// provider's answer. The token authenticates the call: the API key is not sent.
//
// A decline matches [CodePaymentRejected] and a provider's failure
// [CodeProviderError]. Both end the payment.
//
// GOV.UK Pay has one rate limit for this call, which all its accounts share. Other
// services' traffic can therefore cause a 429, which is retried like any other.
//
// After [ErrOutcomeUnknown] or [CodeOneTimeTokenUsed], the card may have been
// charged, so do not ask for another yet. Cancel the payment, which works only if no
// money was taken. If that fails, find out how it ended with [PaymentsService.Wait].
//
// API reference: https://docs.payments.service.gov.uk/api_reference/send_card_details_moto_reference/
func (s *PaymentsService) Authorise(ctx context.Context, request AuthoriseRequest) error {
	call := authorisePayment.With().Checked(request.problems()).JSON(struct {
		OneTimeToken   string `json:"one_time_token"`
		CardNumber     string `json:"card_number"`
		CVC            string `json:"cvc"`
		ExpiryDate     string `json:"expiry_date"`
		CardholderName string `json:"cardholder_name"`
	}{request.OneTimeToken, validate.CardDigits(request.CardNumber), request.CVC, request.ExpiryDate, request.CardholderName})
	call.Explained = CodeProviderError
	return s.client.pipeline.Send(ctx, call, pipeline.NoContent)
}

// Validate returns a [*ValidationError] if r breaks a documented rule. Whether
// the card exists or has expired is for GOV.UK Pay to say.
func (r AuthoriseRequest) Validate() error { return newValidationError(r.problems()) }

func (r AuthoriseRequest) problems() validate.Problems {
	var p validate.Problems
	p.RequiredText("one_time_token", r.OneTimeToken, maxText)
	p.CardNumber("card_number", r.CardNumber)
	p.CVC("cvc", r.CVC)
	p.Required("expiry_date", r.ExpiryDate)
	p.Expiry("expiry_date", r.ExpiryDate)
	p.RequiredText("cardholder_name", r.CardholderName, maxText)
	return p
}

const hiddenCard = "govukpay.AuthoriseRequest{hidden}"

// Format hides the request from every verb of package fmt.
func (AuthoriseRequest) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hiddenCard) }

// LogValue hides the request from package slog.
func (AuthoriseRequest) LogValue() slog.Value { return slog.StringValue(hiddenCard) }

// MarshalText hides the request from encoders, such as a JSON logger given a
// struct that holds one.
func (AuthoriseRequest) MarshalText() ([]byte, error) { return []byte(hiddenCard), nil }
