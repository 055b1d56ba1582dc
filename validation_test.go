package govukpay_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// rule is a change to a valid request, and the fields that it makes invalid.
type rule[R any] struct {
	change func(*R)
	fields string
}

func checkRules[R interface{ Validate() error }](t *testing.T, valid R, rules []rule[R]) {
	t.Helper()
	require.NoError(t, valid.Validate())
	for i, rule := range rules {
		request := valid
		rule.change(&request)
		assert.Equal(t, rule.fields, strings.Join(badFields(t, request.Validate()), " "), "rule %d", i)
	}
}

func long(n int) string { return strings.Repeat("ŵ", n) }

func TestPaymentRules(t *testing.T) {
	type R = govukpay.CreatePaymentRequest
	const address = "prefilled_cardholder_details.billing_address."
	keys := func(n int) govukpay.Metadata {
		m := govukpay.Metadata{}
		for i := range n {
			m[strconv.Itoa(i)] = govukpay.BoolValue(true)
		}
		return m
	}
	atLimits := func(r *R, over int) {
		r.Amount = 10_000_000 + govukpay.Pence(over)
		r.Reference, r.Description, r.Email = long(255+over), long(255+over), long(254+over)
		r.ReturnURL = "https://a.example/" + strings.Repeat("a", 1982+over)
		r.Metadata = govukpay.Metadata{long(30 + over): {}, "k": govukpay.StringValue(long(100 + over))}
		r.PrefilledCardholderDetails = govukpay.CardholderDetails{
			CardholderName: long(255 + over),
			BillingAddress: govukpay.Address{
				Line1: long(255 + over), Line2: long(255 + over),
				Postcode: long(25 + over), City: long(255 + over), Country: "Ireland",
			},
		}
	}
	checkRules(t, webPayment(), []rule[R]{
		{func(r *R) { *r = R{Reference: " "} }, "reference description return_url"},
		{func(r *R) { r.Amount = 0 }, ""},
		{func(r *R) { r.Amount = -1 }, "amount"},
		{func(r *R) { r.Reference, r.Description = "\u00a0", "\x1f\u2003\n" }, "description"},
		{func(r *R) {
			r.Description, r.Metadata = "a\r\nb\tc\u2028\x7f", govukpay.Metadata{"k": govukpay.StringValue("\n")}
		}, ""},
		{func(r *R) { r.PrefilledCardholderDetails.BillingAddress.Country = "GB-WLS" }, ""},
		{func(r *R) { atLimits(r, 0) }, ""},
		{
			func(r *R) { atLimits(r, 1) },
			"amount reference description return_url metadata.k metadata " +
				"key email prefilled_cardholder_details.cardholder_name " +
				address + "line1 " + address + "line2 " + address + "postcode " + address + "city",
		},
		{func(r *R) { r.Description = long(253) + "💷" }, ""},
		{func(r *R) { r.Description = long(254) + "💷" }, "description"},
		{func(r *R) { r.Reference = "see HTTPS://a.example" }, "reference"},
		{func(r *R) { r.Reference = "(www.a.example)" }, "reference"},
		{func(r *R) { r.Reference, r.Description = "awww.2027/1 O'Neill & Co", "see https://a.example" }, ""},
		{func(r *R) { r.Reference = "WWW.31.0007 www.AB WWW.A.BC12 1://2" }, ""},
		{func(r *R) { r.ReturnURL = "https://shop.test/paid" }, "return_url"},
		{func(r *R) { r.ReturnURL = "https://a.example/{id}" }, "return_url"},
		{func(r *R) { r.ReturnURL = "/paid" }, "return_url"},
		{func(r *R) { r.ReturnURL = "javascript:alert(1)" }, "return_url"},
		{func(r *R) { r.ReturnURL = "https://a.example/a b" }, "return_url"},
		{func(r *R) { r.ReturnURL = "http://localhost:8080/paid" }, ""},
		{func(r *R) { r.Language = "fr" }, "language"},
		{func(r *R) { r.Metadata = keys(15) }, ""},
		{func(r *R) { r.Metadata = keys(16) }, "metadata"},
		{func(r *R) { r.Metadata = govukpay.Metadata{"": {}} }, "metadata key"},
		{func(r *R) { r.Metadata = govukpay.Metadata{"Key": {}, "key": {}} }, "metadata.key"},
		{func(r *R) { r.Metadata = govukpay.Metadata{"n": govukpay.NumberValue("true")} }, "metadata.n"},
		{func(r *R) { r.AuthorisationMode = govukpay.ModeExternal }, "authorisation_mode"},
		{
			func(r *R) { r.AgreementID, r.AgreementPaymentType, r.IdempotencyKey = agreementID, "recurring", "k" },
			"Idempotency-Key agreement_id agreement_payment_type",
		},
		{func(r *R) { r.SetUpAgreement, r.AgreementPaymentType = agreementID, "recurring" }, ""},
		{func(r *R) { r.SetUpAgreement, r.AgreementPaymentType = "short", "weekly" }, "set_up_agreement agreement_payment_type"},
		{func(r *R) { r.AuthorisationMode, r.ReturnURL, r.Email = govukpay.ModeMOTOAPI, "", "payer@example.com" }, ""},
		{func(r *R) { r.AuthorisationMode, r.SetUpAgreement = govukpay.ModeMOTOAPI, agreementID }, "return_url set_up_agreement"},
	})
	checkRules(t, recurringPayment(), []rule[R]{
		{func(r *R) { r.AgreementID = "" }, "agreement_id"},
		{func(r *R) { r.IdempotencyKey = strings.Repeat("a-1", 85) }, ""},
		{func(r *R) { r.IdempotencyKey = strings.Repeat("a", 256) }, "Idempotency-Key"},
		{func(r *R) { r.IdempotencyKey = "a_b" }, "Idempotency-Key"},
		{func(r *R) {
			r.ReturnURL = "https://a.example"
			r.MOTO = true
			r.Email = "payer@example.com"
			r.PrefilledCardholderDetails.CardholderName = "A Payer"
		}, "return_url moto email prefilled_cardholder_details"},
	})
	for _, refused := range []string{"<", ">", `"`, `\`, "|", "\x00", "\xff"} {
		checkRules(t, webPayment(), []rule[R]{{func(r *R) {
			r.Reference, r.Description, r.Email = "a"+refused, "a"+refused, "a"+refused
			r.Metadata = govukpay.Metadata{"k": govukpay.StringValue(refused)}
		}, "reference description metadata.k email"}})
	}
}

func TestRulesThatDependOnTheAccount(t *testing.T) {
	for _, tc := range []struct {
		key       string
		option    govukpay.Option
		amount    govukpay.Pence
		returnURL string
		want      []string
	}{
		{"api_live_x", noRetries, 1, "http://a.example", []string{"return_url"}},
		{"api_live_x", noRetries, 1, "https://a.example", nil},
		{testKey, govukpay.WithProvider(govukpay.ProviderStripe), 29, "http://a.example", []string{"amount"}},
		{testKey, govukpay.WithProvider(govukpay.ProviderStripe), 30, "http://a.example", nil},
		{testKey, govukpay.WithProvider(govukpay.ProviderWorldpay), 500_001, "http://a.example", []string{"amount"}},
		{testKey, govukpay.WithProvider(govukpay.ProviderWorldpay), 500_000, "http://a.example", nil},
		{testKey, govukpay.WithProvider(govukpay.ProviderWorldpay), 0, "http://a.example", nil},
		{testKey, govukpay.WithProvider(govukpay.ProviderAdyen), 20, "http://a.example", []string{"amount"}},
		{testKey, govukpay.WithProvider(govukpay.ProviderAdyen), 21, "http://a.example", nil},
		{testKey, govukpay.WithProvider(govukpay.ProviderAdyen), 10_000_000, "http://a.example", nil},
		{"api_live_x", govukpay.WithoutValidation(), 20_000_000, "http://a.example", nil},
	} {
		s, request := answering(answer(201, createdJSON)), webPayment()
		request.Amount, request.ReturnURL = tc.amount, tc.returnURL
		assert.Equal(t, tc.want, badFields(t, errOf(s.clientWithKey(t, tc.key, tc.option).Payments.Create(t.Context(), request))))
		assert.Len(t, s.requests, 1-len(tc.want))
	}
}

func TestInvalidRefundSendsNothingNotEvenARead(t *testing.T) {
	s := answering(lost)
	assert.Equal(t, []string{"amount"},
		badFields(t, errOf(s.client(t).Refunds.Create(t.Context(), "p1", govukpay.CreateRefundRequest{}))))
	assert.Empty(t, s.requests)
	assert.EqualError(t, govukpay.CreateRefundRequest{Amount: -1, AmountAvailable: -1}.Validate(),
		"invalid request: amount must be from 1 to 10000000 pence (£100,000.00); refund_amount_available must not be negative")
}

func TestCardRules(t *testing.T) {
	type R = govukpay.AuthoriseRequest
	checkRules(t, card("t"), []rule[R]{
		{func(r *R) { *r = R{} }, "one_time_token card_number cvc expiry_date cardholder_name"},
		{func(r *R) { r.CardNumber, r.CVC, r.ExpiryDate = "4444 3333 222", "12", "13/30" }, "card_number cvc expiry_date"},
		{
			func(r *R) { r.CardNumber, r.CVC, r.ExpiryDate = "4444-3333-2222-1111", "1a3", "1/2030" },
			"card_number cvc expiry_date",
		},
		{func(r *R) { r.CardNumber, r.CVC = "4917 6100 0000 0000 003", "1234" }, ""},
	})
}

func TestAgreementRules(t *testing.T) {
	type R = govukpay.CreateAgreementRequest
	checkRules(t, R{Reference: long(255), Description: long(255), UserIdentifier: long(255)}, []rule[R]{
		{func(r *R) { *r = R{} }, "reference description"},
		{
			func(r *R) { *r = R{Reference: long(256), Description: "a|b", UserIdentifier: long(256)} },
			"reference description user_identifier",
		},
	})
	type D = govukpay.CreateDirectDebitRequest
	checkRules(t, D{Type: govukpay.DirectDebitOneOff, ReturnURL: "https://a.example"}, []rule[D]{
		{func(r *D) { *r = D{} }, "agreement_type return_url"},
		{
			func(r *D) { *r = D{Type: "MONTHLY", ReturnURL: "http://a.example", Reference: long(256)} },
			"agreement_type return_url reference",
		},
	})
}

func TestFilterRules(t *testing.T) {
	type F = govukpay.PaymentFilter
	now := utc("2027-01-02T00:00:00Z")
	checkRules(t, F{}, []rule[F]{
		{func(f *F) { f.From, f.To, f.Page, f.PageSize = now, now, 1, 500 }, ""},
		{func(f *F) { f.Reference, f.Email = " ", " " }, "reference email"},
		{func(f *F) { f.Reference, f.CardholderName, f.AgreementID = "{a}\n", long(256), long(27) }, ""},
		{
			func(f *F) { f.Email, f.CardholderName, f.CardBrand, f.AgreementID = "{", "}", "{", "}" },
			"email cardholder_name card_brand agreement_id",
		},
		{func(f *F) { f.Email = long(251) + "%41" }, "email"},
		{func(f *F) { f.From, f.To, f.Page, f.PageSize = now, now.Add(-1), -1, 501 }, "to_date page display_size"},
		{func(f *F) { f.SettledFrom = govukpay.Date{Year: 2027, Month: 2, Day: 29} }, "from_settled_date"},
		{func(f *F) { f.SettledFrom, f.SettledTo = govukpay.DateOf(now), govukpay.DateOf(now.Add(-1)) }, "to_settled_date"},
		{
			func(f *F) { f.State, f.FirstDigits, f.LastDigits = govukpay.StatusCapturable, "1234", "123456" },
			"state first_digits_card_number last_digits_card_number",
		},
		{
			func(f *F) { f.Reference, f.Email, f.CardBrand = long(256), long(255), govukpay.CardBrand(long(21)) },
			"reference email card_brand",
		},
	})
	assert.Equal(t, []string{"display_size"}, badFields(t, govukpay.RefundFilter{PageSize: 501}.Validate()))
	assert.Equal(t, []string{"status"}, badFields(t, govukpay.DisputeFilter{Status: "open"}.Validate()))
	assert.Equal(t, []string{"status"}, badFields(t, govukpay.AgreementFilter{Status: "ACTIVE"}.Validate()))
}
