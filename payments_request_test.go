package govukpay_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestCreateSendsEveryField(t *testing.T) {
	s := answering(answer(201, createdJSON))
	require.NoError(t, errOf(s.client(t).Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "R&D", Description: "Trwydded ŵyn", ReturnURL: "https://service.example.org/?a=1&b=2",
		Language: govukpay.LanguageWelsh, DelayedCapture: true, MOTO: true, Email: "payer@example.com",
		Metadata: govukpay.Metadata{
			"a": govukpay.StringValue("x&y"), "b": govukpay.IntValue(9007199254740993),
			"c": govukpay.NumberValue("97.50"), "d": govukpay.BoolValue(false), "e": {},
		},
		PrefilledCardholderDetails: govukpay.CardholderDetails{
			CardholderName: "A Payer",
			BillingAddress: govukpay.Address{Line1: "1", Line2: "2", Postcode: "AB1 2CD", City: "Town", Country: "GB"},
		},
		AuthorisationMode:    govukpay.ModeWeb,
		SetUpAgreement:       agreementID,
		AgreementPaymentType: govukpay.AgreementPaymentInstalment,
	})))
	got := s.requests[0]
	assert.Equal(t, "POST /v1/payments", got.method+" "+got.uri)
	assert.JSONEq(t, `{
		"amount": 500, "reference": "R&D", "description": "Trwydded ŵyn", "return_url": "https://service.example.org/?a=1&b=2",
		"language": "cy", "delayed_capture": true, "moto": true, "email": "payer@example.com",
		"metadata": {"a": "x&y", "b": 9007199254740993, "c": 97.5, "d": false, "e": ""},
		"prefilled_cardholder_details": {"cardholder_name": "A Payer",
			"billing_address": {"line1": "1", "line2": "2", "postcode": "AB1 2CD", "city": "Town", "country": "GB"}},
		"authorisation_mode": "web", "set_up_agreement": "0123456789abcdefghijklmnop",
		"agreement_payment_type": "instalment"}`, got.body)
	assert.Contains(t, got.body, `"b":9007199254740993,"c":97.50`)
	assert.NotContains(t, got.body, `\`, "the firewall refuses a backslash")
}
