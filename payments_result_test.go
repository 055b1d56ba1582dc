package govukpay_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/webhook"
)

func TestEveryFieldOfAPaymentIsRead(t *testing.T) {
	got, err := giving(t, `{
		"payment_id": "p1", "amount": 3000, "reference": "R", "description": "D", "language": "cy", "email": "payer@example.com",
		"state": {"status": "failed", "finished": true, "code": "P0010", "message": "M", "can_retry": false},
		"created_date": "2027-01-02T03:04:05.678Z", "return_url": "https://a.example", "delayed_capture": true, "moto": true,
		"metadata": {"s": "a\"b", "big": 12345678901234567890, "f": 97.50, "b": true},
		"authorisation_mode": "agreement", "agreement_id": "a1", "agreement_payment_type": "unscheduled",
		"payment_provider": "stripe", "provider_id": "pi_1", "card_brand": "Visa",
		"card_details": {"card_brand": "Visa", "card_type": "debit",
		"first_digits_card_number": "444433", "last_digits_card_number": "1111",
			"expiry_date": "01/30", "cardholder_name": "A Payer", "wallet_type": "Apple Pay",
			"billing_address": {"line1": "1", "line2": "2", "postcode": "P", "city": "C", "country": "GB"}},
		"authorisation_summary": {"three_d_secure": {"required": true}},
		"exemption": {"requested": true, "type": "corporate", "outcome": {"result": "honoured"}},
		"corporate_card_surcharge": 50, "total_amount": 3050, "fee": 7, "net_amount": -7,
		"refund_summary": {"status": "available", "amount_available": 3000, "amount_submitted": 50},
		"settlement_summary": {"capture_submit_time": "2027-01-02T17:15:000Z",
		"captured_date": "2027-01-02", "settled_date": "2027-01-05"},
		"added_next_year": [{"a": null}],
		"_links": {"self": {"href": "s", "method": "GET"}, "events": {"href": "e"},
		"refunds": {"href": "r"}, "cancel": {"href": "c"},
			"capture": {"href": "k"}, "next_url": {"href": "n"},
			"next_url_post": {"href": "np", "type": "form", "params": {"chargeTokenId": "t1"}},
			"auth_url_post": {"href": "ap", "params": {"one_time_token": "t2"}}}}`).Payments.Get(t.Context(), "p1")
	assertRead(t, &govukpay.Payment{
		ID: "p1", Amount: 3000, Reference: "R", Description: "D", Language: govukpay.LanguageWelsh, Email: "payer@example.com",
		State: govukpay.State{
			Status:   govukpay.StatusFailed,
			Finished: true,
			Code:     govukpay.CodePaymentRejected,
			Message:  "M",
			CanRetry: new(bool),
		},
		CreatedDate: utc("2027-01-02T03:04:05.678Z"), ReturnURL: "https://a.example", DelayedCapture: true, MOTO: true,
		Metadata: govukpay.Metadata{
			"s": govukpay.StringValue(`a"b`), "big": govukpay.NumberValue("12345678901234567890"),
			"f": govukpay.NumberValue("97.50"), "b": govukpay.BoolValue(true),
		},
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: "a1", AgreementPaymentType: govukpay.AgreementPaymentUnscheduled,
		Provider: govukpay.ProviderStripe, ProviderID: "pi_1", CardBrand: "Visa",
		CardDetails: govukpay.CardDetails{
			CardBrand: "Visa", CardType: govukpay.CardTypeDebit, FirstDigits: "444433", LastDigits: "1111", ExpiryDate: "01/30",
			CardholderName: "A Payer", WalletType: "Apple Pay",
			BillingAddress: govukpay.Address{Line1: "1", Line2: "2", Postcode: "P", City: "C", Country: "GB"},
		},
		AuthorisationSummary: govukpay.AuthorisationSummary{ThreeDSecure: govukpay.ThreeDSecure{Required: true}},
		Exemption: govukpay.Exemption{
			Requested: true, Type: "corporate", Outcome: govukpay.ExemptionOutcome{Result: "honoured"},
		},
		CorporateCardSurcharge: 50, TotalAmount: 3050, Fee: 7, NetAmount: -7,
		RefundSummary: govukpay.RefundSummary{
			Status: govukpay.RefundAvailabilityAvailable, AmountAvailable: 3000, AmountSubmitted: 50,
		},
		SettlementSummary: govukpay.SettlementSummary{
			CaptureSubmitTime: utc("2027-01-02T17:15:00Z"),
			CapturedDate:      govukpay.Date{Year: 2027, Month: 1, Day: 2},
			SettledDate:       govukpay.Date{Year: 2027, Month: 1, Day: 5},
		},
		Links: govukpay.Links{
			Self: govukpay.Link{Href: "s", Method: "GET"}, Events: govukpay.Link{Href: "e"}, Refunds: govukpay.Link{Href: "r"},
			Cancel: govukpay.Link{Href: "c"}, Capture: govukpay.Link{Href: "k"}, NextURL: govukpay.Link{Href: "n"},
			NextURLPost: govukpay.Link{Href: "np", Type: "form", Params: govukpay.LinkParams{ChargeTokenID: "t1"}},
			AuthURLPost: govukpay.Link{Href: "ap", Params: govukpay.LinkParams{OneTimeToken: "t2"}},
		},
	}, got, err)
	assert.Equal(t, "n", got.NextURL())
	assert.Equal(t, "t2", got.OneTimeToken())
	assert.EqualValues(t, 3050, got.Total())

	n, isNumber := got.Metadata["f"].Number()
	b, isBool := got.Metadata["b"].Bool()
	_, stringIsNumber := got.Metadata["s"].Number()
	assert.Equal(t, json.Number("97.50"), n)
	assert.True(t, isNumber && isBool && b && !stringIsNumber)
}

func TestOtherShapesOfAPaymentAreRead(t *testing.T) {
	state := func(status govukpay.Status, finished bool, code govukpay.Code) govukpay.Payment {
		return govukpay.Payment{State: govukpay.State{Status: status, Finished: finished, Code: code}}
	}
	for members, want := range map[string]govukpay.Payment{
		`"state":null,"created_date":null,"metadata":null,"email":null,"fee":null,` +
			`"refund_summary":null,"_links":null,"settlement_summary":null`: {},
		`"metadata":{},"card_brand":"","settlement_summary":{"capture_submit_time":null,` +
			`"captured_date":null},"_links":{"next_url":null}`: {},
		`"card_details":{"last_digits_card_number":null,"billing_address":null,"card_type":null,"cardholder_name":"A Payer"}`: {
			CardDetails: govukpay.CardDetails{CardholderName: "A Payer"},
		},
		`"_links":{"cancel":{"params":{},"type":"","href":"c"}}`: {Links: govukpay.Links{Cancel: govukpay.Link{Href: "c"}}},

		`"metadata":{"a":null,"b":[1]}`: {
			Metadata: govukpay.Metadata{"a": {}, "b": govukpay.StringValue("[1]")},
		},
		`"payment_provider":"Sandbox","gateway_transaction_id":"g"`: {Provider: govukpay.ProviderSandbox, ProviderID: "g"},
		`"language":"gd","authorisation_mode":"wallet"`:             {Language: "gd", AuthorisationMode: "wallet"},
		`"state":{"status":"Paused","finished":true}`:               state("Paused", true, ""),
		`"status":"CREATED"`:                                        state(govukpay.StatusCreated, false, ""),
		`"status":"IN PROGRESS"`:                                    state(govukpay.StatusStarted, false, ""),
		`"status":"SUCCEEDED"`:                                      state(govukpay.StatusSuccess, true, ""),
		`"state":{"status":"timedout"}`: state(govukpay.StatusFailed,
			true, govukpay.CodePaymentExpired),
	} {
		want.ID = "p1"
		got, err := giving(t, `{"payment_id":"p1",`+members+`}`).Payments.Get(t.Context(), "p1")
		assertRead(t, &want, got, err)
	}
}

func TestEventsAreReadInBothShapes(t *testing.T) {
	got, err := giving(t, `{"payment_id":"p1","events":[
		{"payment_id":"p1","status":"IN PROGRESS","updated":"2016-01-13 17:42:16","_links":{"payment_url":{"href":"u"}}},
		{"payment_id":"p1","state":{"status":"success","finished":true},
		"updated":"2027-01-02T03:04:05.000Z"}]}`).Payments.Events(t.Context(), "p1")
	assertRead(t, []govukpay.PaymentEvent{
		{
			PaymentID: "p1",
			State:     govukpay.State{Status: govukpay.StatusStarted},
			Updated:   utc("2016-01-13T17:42:16Z"),
			Links:     govukpay.EventLinks{Payment: govukpay.Link{Href: "u"}},
		},
		{
			PaymentID: "p1",
			State:     govukpay.State{Status: govukpay.StatusSuccess, Finished: true},
			Updated:   utc("2027-01-02T03:04:05Z"),
		},
	}, got, err)
}

// savedResults reads results that the first release wrote as JSON, with every
// field set. The file must never be regenerated.
func savedResults(t *testing.T) (results []any, saved []string) {
	t.Helper()
	file, err := os.ReadFile("testdata/results-v1.jsonl")
	require.NoError(t, err)
	results = []any{
		new(govukpay.Page[govukpay.Payment]), new(govukpay.Refund), new(govukpay.Agreement), new(govukpay.DirectDebitAgreement),
		new(govukpay.Dispute), new(govukpay.PaymentEvent), new(govukpay.Notification), new(webhook.Event),
		new(connector.Charge), new(connector.Account), new(connector.EmailSettings),
	}
	saved = strings.Split(strings.TrimSpace(string(file)), "\n")
	require.Len(t, saved, len(results))
	for i, result := range results {
		require.NoError(t, json.Unmarshal([]byte(saved[i]), result), "%T", result)
	}
	return results, saved
}

func TestResultsSavedAsJSONByTheFirstReleaseOpenWhole(t *testing.T) {
	results, saved := savedResults(t)
	for i, result := range results {
		again, err := json.Marshal(result)
		require.NoError(t, err)
		assert.JSONEq(t, saved[i], string(again), "%T", result)
	}
}

// The first release wrote the file from the same results, apart from those with
// a Payment, which it could not encode. Giving any of the others, or a type in
// them, a GobDecode method would make such files unreadable.
func TestResultsSavedAsGobByTheFirstReleaseOpen(t *testing.T) {
	file, err := os.ReadFile("testdata/results-v1.gob")
	require.NoError(t, err)
	stored := gob.NewDecoder(bytes.NewReader(file))
	results, _ := savedResults(t)
	for _, want := range results {
		switch want := want.(type) { // gob stores a pointer to false as nil
		case *govukpay.Page[govukpay.Payment], *webhook.Event:
			continue
		case *govukpay.PaymentEvent:
			want.State.CanRetry = nil
		case *govukpay.Notification:
			want.State.CanRetry = nil
		case *connector.Charge:
			want.State.CanRetry = nil
		case *connector.EmailSettings:
			want.Enabled = nil
		}
		got := reflect.New(reflect.TypeOf(want).Elem()).Interface()
		require.NoError(t, stored.Decode(got), "%T", got)
		assert.Equal(t, want, got)
	}
}

func TestPaymentSurvivesGobWithACanRetryOfFalse(t *testing.T) {
	results, _ := savedResults(t)
	page := results[0].(*govukpay.Page[govukpay.Payment])
	require.Equal(t, new(bool), page.Results[0].State.CanRetry)

	var stored bytes.Buffer
	var back govukpay.Page[govukpay.Payment]
	require.NoError(t, gob.NewEncoder(&stored).Encode(page))
	require.NoError(t, gob.NewDecoder(&stored).Decode(&back))
	assert.Equal(t, page, &back)
}

func TestGobFormatHasAVersion(t *testing.T) {
	var value govukpay.MetadataValue
	require.NoError(t, value.GobDecode([]byte("\x01"+`{"text":"97.50","kind":1}`)))
	assert.Equal(t, govukpay.NumberValue("97.50"), value)

	for _, stored := range []string{"", "\x02{}", "\x01{", "\x01" + `{"kind":9}`} {
		assert.Error(t, value.GobDecode([]byte(stored)), "%q", stored)
	}
	assert.Equal(t, govukpay.NumberValue("97.50"), value)
}
