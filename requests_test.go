package govukpay_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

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
		AuthorisationMode: govukpay.ModeWeb, SetUpAgreement: agreementID, AgreementPaymentType: govukpay.AgreementPaymentInstalment,
	})))
	got := s.requests[0]
	assert.Equal(t, "POST /v1/payments", got.method+" "+got.uri)
	assert.JSONEq(t, `{
		"amount": 500, "reference": "R&D", "description": "Trwydded ŵyn", "return_url": "https://service.example.org/?a=1&b=2",
		"language": "cy", "delayed_capture": true, "moto": true, "email": "payer@example.com",
		"metadata": {"a": "x&y", "b": 9007199254740993, "c": 97.5, "d": false, "e": ""},
		"prefilled_cardholder_details": {"cardholder_name": "A Payer",
			"billing_address": {"line1": "1", "line2": "2", "postcode": "AB1 2CD", "city": "Town", "country": "GB"}},
		"authorisation_mode": "web", "set_up_agreement": "0123456789abcdefghijklmnop", "agreement_payment_type": "instalment"}`, got.body)
	assert.Contains(t, got.body, `"b":9007199254740993,"c":97.50`)
	assert.NotContains(t, got.body, `\`, "the firewall refuses a backslash")
}

func TestRequestsOnTheWire(t *testing.T) {
	type client = *govukpay.Client
	x := context.Background()
	summer := time.FixedZone("BST", 3600)
	from, to := time.Date(2027, 6, 1, 0, 0, 0, 0, summer), time.Date(2027, 6, 2, 0, 0, 0, 0, summer)
	day := govukpay.Date{Year: 2027, Month: 6, Day: 3}
	const period = "from_date=2027-05-31T22%3A59%3A59Z&from_settled_date=2027-06-03&"
	const until = "to_date=2027-06-01T23%3A00%3A00Z&to_settled_date=2027-06-03"

	for _, tc := range []struct {
		do         func(client) error
		line, body string
	}{
		{
			func(c client) error { return errOf(c.Payments.Create(x, recurringPayment())) }, "POST /v1/payments",
			`{"amount":500,"reference":"REF-1","description":"A licence","authorisation_mode":"agreement","agreement_id":"0123456789abcdefghijklmnop"}`,
		},
		{func(c client) error { return errOf(c.Payments.Get(x, "p1")) }, "GET /v1/payments/p1", ""},
		{func(c client) error { return errOf(c.Payments.Events(x, "p1")) }, "GET /v1/payments/p1/events", ""},
		{func(c client) error { return c.Payments.Cancel(x, "p1") }, "POST /v1/payments/p1/cancel", ""},
		{func(c client) error { return c.Payments.Capture(x, "p1") }, "POST /v1/payments/p1/capture", ""},
		{
			func(c client) error { return c.Payments.Authorise(x, card("t1")) }, "POST /v1/auth",
			`{"one_time_token":"t1","card_number":"4444333322221111","cvc":"987","expiry_date":"12/79","cardholder_name":"A Payer"}`,
		},
		{func(c client) error { return errOf(c.Payments.Search(x, govukpay.PaymentFilter{})) }, "GET /v1/payments", ""},
		{
			func(c client) error {
				return errOf(c.Payments.Search(x, govukpay.PaymentFilter{
					Reference: "a&b=c", Email: "a+b@example.com", CardholderName: "A Payer", State: govukpay.StatusFailed,
					CardBrand: govukpay.BrandMastercard, FirstDigits: "510510", LastDigits: "0100", AgreementID: "a1",
					From: from, To: to, SettledFrom: day, SettledTo: day, Page: 2, PageSize: 9,
				}))
			},
			"GET /v1/payments?agreement_id=a1&card_brand=master-card&cardholder_name=A+Payer&display_size=9&email=a%2Bb%40example.com&" +
				"first_digits_card_number=510510&" + period + "last_digits_card_number=0100&page=2&reference=a%26b%3Dc&state=failed&" + until, "",
		},
		{func(c client) error { return errOf(c.Refunds.Get(x, "p1", "r1")) }, "GET /v1/payments/p1/refunds/r1", ""},
		{func(c client) error { return errOf(c.Refunds.List(x, "p1")) }, "GET /v1/payments/p1/refunds", ""},
		{
			func(c client) error {
				return errOf(c.Refunds.Search(x, govukpay.RefundFilter{From: from, To: to, SettledFrom: day, SettledTo: day, Page: 2, PageSize: 9}))
			},
			"GET /v1/refunds?display_size=9&" + period + "page=2&" + until, "",
		},
		{
			func(c client) error {
				return errOf(c.Disputes.Search(x, govukpay.DisputeFilter{Status: govukpay.DisputeWon, From: from, To: to, SettledFrom: day, SettledTo: day}))
			},
			"GET /v1/disputes?" + period + "status=won&" + until, "",
		},
		{
			func(c client) error {
				return errOf(c.Agreements.Create(x, govukpay.CreateAgreementRequest{Reference: "r", Description: "d", UserIdentifier: "u"}))
			},
			"POST /v1/agreements", `{"reference":"r","description":"d","user_identifier":"u"}`,
		},
		{
			func(c client) error {
				return errOf(c.Agreements.CreateDirectDebit(x, govukpay.CreateDirectDebitRequest{Type: govukpay.DirectDebitOnDemand, ReturnURL: "https://a.example", Reference: "r"}))
			},
			"POST /v1/agreements", `{"agreement_type":"ON_DEMAND","return_url":"https://a.example","reference":"r"}`,
		},
		{func(c client) error { return errOf(c.Agreements.Get(x, "a1")) }, "GET /v1/agreements/a1", ""},
		{func(c client) error { return c.Agreements.Cancel(x, "a1") }, "POST /v1/agreements/a1/cancel", ""},
		{
			func(c client) error {
				return errOf(c.Agreements.Search(x, govukpay.AgreementFilter{Reference: "r", Status: govukpay.AgreementActive, Page: 2, PageSize: 9}))
			},
			"GET /v1/agreements?display_size=9&page=2&reference=r&status=active", "",
		},
		{
			func(c client) error {
				r := telephonePayment()
				r.Outcome = govukpay.PaymentOutcome{Status: govukpay.StatusFailed, Code: govukpay.CodePaymentRejected, Supplemental: govukpay.Supplemental{ErrorCode: "5", ErrorMessage: "No"}}
				r.AuthCode, r.CreatedDate, r.AuthorisedDate, r.CardholderName, r.Email = "77", from, to.UTC(), "A Payer", "payer@example.com"
				r.TelephoneNumber, r.ExpiryDate, r.FirstDigits, r.LastDigits = "07700900000", "01/30", "444433", "1111"
				return errOf(c.Notifications.Send(x, r))
			},
			"POST /v1/payment_notification",
			`{"amount":500,"reference":"REF-1","description":"A licence","provider_id":"order-1","processor_id":"call-1",` +
				`"payment_outcome":{"status":"failed","code":"P0010","supplemental":{"error_code":"5","error_message":"No"}},"card_type":"visa",` +
				`"auth_code":"77","created_date":"2027-06-01T00:00:00+01:00","authorised_date":"2027-06-01T23:00:00Z","name_on_card":"A Payer",` +
				`"email_address":"payer@example.com","telephone_number":"07700900000","card_expiry":"01/30","first_six_digits":"444433","last_four_digits":"1111"}`,
		},
	} {
		s := answering(answer(404, ""))
		require.ErrorIs(t, tc.do(s.client(t)), govukpay.ErrNotFound)
		got := s.requests[0]
		assert.Equal(t, tc.line, got.method+" "+got.uri)
		assert.Equal(t, tc.body, got.body)
		assert.Equal(t, got.uri != "/v1/auth", got.header.Get("Authorization") != "", "the key goes everywhere but /v1/auth")
	}
}

func TestRefundAlwaysCarriesItsGuard(t *testing.T) {
	const paid = `{"payment_id":"p1","refund_summary":{"status":"available","amount_available":450}}`
	t.Run("the caller's", func(t *testing.T) {
		s := answering(answer(202, `{"refund_id":"r1","amount":100,"status":"submitted"}`))
		refund, err := s.client(t).Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{Amount: 100, AmountAvailable: 300})
		require.NoError(t, err)
		assert.Equal(t, &govukpay.Refund{ID: "r1", PaymentID: "p1", Amount: 100, Status: govukpay.RefundSubmitted}, refund)
		assert.JSONEq(t, `{"amount":100,"refund_amount_available":300}`, s.requests[0].body)
	})
	t.Run("else one read first, which the error exposes", func(t *testing.T) {
		s := answering(answer(200, paid), lost)
		_, err := s.client(t).Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{Amount: 100})
		var unknown *govukpay.OutcomeUnknownError
		require.ErrorAs(t, err, &unknown)
		assert.EqualValues(t, 450, unknown.AmountAvailable)
		assert.JSONEq(t, `{"amount":100,"refund_amount_available":450}`, s.requests[1].body)
	})
	t.Run("and is not sent without one", func(t *testing.T) {
		s := answering(lost)
		_, err := s.client(t, noRetries).Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{Amount: 100})
		assert.ErrorIs(t, err, govukpay.ErrUnavailable)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Len(t, s.requests, 1)
	})
}

func TestWait(t *testing.T) {
	created := answer(200, createdJSON)
	t.Run("rides out an outage", func(t *testing.T) {
		for status, finished := range map[govukpay.Status]string{"success": "true", "failed": "true", "capturable": "false"} {
			synctest.Test(t, func(t *testing.T) {
				end := answer(200, `{"payment_id":"p1","state":{"status":"`+string(status)+`","finished":`+finished+`}}`)
				s := answering(created, broken, tooMany, lost, created, end)
				payment, err := s.client(t, noRetries).Payments.Wait(t.Context(), "p1")
				require.NoError(t, err)
				assert.Equal(t, status, payment.State.Status)
				assert.Len(t, s.requests, 6)
			})
		}
	})
	t.Run("stops at a refusal", func(t *testing.T) {
		assert.ErrorIs(t, errOf(answering(answer(404, "")).client(t).Payments.Wait(t.Context(), "p1")), govukpay.ErrNotFound)
	})
	t.Run("says what it last saw when time runs out", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			s := answering(created)
			_, err := s.client(t).Payments.Wait(ctx, "p1")
			assert.ErrorIs(t, err, context.DeadlineExceeded)
			assert.ErrorContains(t, err, "still created")
			assert.Len(t, s.requests, 16, "pauses grow to 5 seconds")
		})
	})
}
