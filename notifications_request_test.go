package govukpay_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestANotificationIsSentWheneverTheServiceWouldTakeIt(t *testing.T) {
	type R = govukpay.NotificationRequest
	lengthy := strings.Repeat("a", 300)
	for name, change := range map[string]func(*R){
		"no card brand":          func(r *R) { r.CardBrand = "" },
		"an error code alone":    func(r *R) { r.Outcome.Supplemental.ErrorCode = "5" },
		"an error message alone": func(r *R) { r.Outcome.Supplemental.ErrorMessage = "Refused" },
		"a long supplemental": func(r *R) {
			r.Outcome.Supplemental = govukpay.Supplemental{ErrorCode: lengthy, ErrorMessage: lengthy}
		},
		"other long text": func(r *R) { r.AuthCode, r.TelephoneNumber, r.ProcessorID = lengthy, lengthy, lengthy },
		"empty text":      func(r *R) { r.Reference, r.Description, r.ProcessorID = "", "", "" },
		"web addresses":   func(r *R) { r.Reference, r.Description = "www.example.org", "https://example.org" },
		"line breaks":     func(r *R) { r.Description, r.Outcome.Supplemental.ErrorMessage = "a\r\nb", "a\tb" },
	} {
		req := telephonePayment()
		change(&req)
		assert.NoError(t, errOf(mockserver.Start(t).Client().Notifications.Send(t.Context(), req)), name)
	}
}

func TestAnEmptyHalfOfASupplementalIsLeftOut(t *testing.T) {
	s, req := answering(answer(201, `{"payment_id":"p1"}`)), telephonePayment()
	req.Outcome.Supplemental.ErrorCode = "5"
	require.NoError(t, errOf(s.client(t).Notifications.Send(t.Context(), req)))
	assert.Contains(t, s.requests[0].body, `"supplemental":{"error_code":"5"}`)
}

func TestANotificationIsRefusedForWhatTheServiceRefuses(t *testing.T) {
	type R = govukpay.NotificationRequest
	const outcome = "payment_outcome."
	failed := func(code govukpay.Code) func(*R) {
		return func(r *R) { r.Outcome = govukpay.PaymentOutcome{Status: govukpay.StatusFailed, Code: code} }
	}
	checkRules(t, telephonePayment(), []rule[R]{
		{func(r *R) { *r = R{} }, "provider_id " + outcome + "status"},
		{func(r *R) { r.Amount = -1 }, "amount"},
		{func(r *R) { r.Amount = 100_000_01 }, "amount"},
		{func(r *R) { r.Reference, r.Description = long(256), long(256) }, "reference description"},
		{func(r *R) { r.CardholderName, r.Email = long(256), long(255) }, "name_on_card email_address"},
		{func(r *R) { r.Outcome.Status, r.CardBrand = govukpay.StatusError, "discover" }, outcome + "status card_type"},
		{func(r *R) { r.Outcome.Code = govukpay.CodePaymentRejected }, outcome + "code"},
		{failed(""), outcome + "code"},
		{failed(govukpay.CodePaymentExpired), outcome + "code"},
		{
			func(r *R) { r.Outcome.Supplemental.ErrorMessage, r.AuthCode = "<no>", "\x00" },
			outcome + "supplemental.error_message auth_code",
		},
		{
			func(r *R) { r.ExpiryDate, r.FirstDigits, r.LastDigits = "0130", "12345", "12345" },
			"card_expiry first_six_digits last_four_digits",
		},
		{func(r *R) { r.CreatedDate = time.Unix(1800000000000, 0) }, "created_date"},
	})
}
