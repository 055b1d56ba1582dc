package govukpay_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// assertRead checks a result, and that it survives a round trip through JSON.
func assertRead[T any](t *testing.T, want, got T, err error) {
	t.Helper()
	require.NoError(t, err)
	assert.Equal(t, want, got)
	stored, err := json.Marshal(got)
	require.NoError(t, err)
	var again T
	require.NoError(t, json.Unmarshal(stored, &again))
	assert.Equal(t, want, again)
}

func giving(t *testing.T, body string) *govukpay.Client {
	t.Helper()
	return answering(answer(200, body)).client(t, noRetries)
}

func TestEveryFieldOfAPaymentIsRead(t *testing.T) {
	got, err := giving(t, `{
		"payment_id": "p1", "amount": 3000, "reference": "R", "description": "D", "language": "cy", "email": "payer@example.com",
		"state": {"status": "failed", "finished": true, "code": "P0010", "message": "M", "can_retry": false},
		"created_date": "2027-01-02T03:04:05.678Z", "return_url": "https://a.example", "delayed_capture": true, "moto": true,
		"metadata": {"s": "a\"b", "big": 12345678901234567890, "f": 97.50, "b": true},
		"authorisation_mode": "agreement", "agreement_id": "a1", "agreement_payment_type": "unscheduled",
		"payment_provider": "stripe", "provider_id": "pi_1", "card_brand": "Visa",
		"card_details": {"card_brand": "Visa", "card_type": "debit", "first_digits_card_number": "444433", "last_digits_card_number": "1111",
			"expiry_date": "01/30", "cardholder_name": "A Payer", "wallet_type": "Apple Pay",
			"billing_address": {"line1": "1", "line2": "2", "postcode": "P", "city": "C", "country": "GB"}},
		"authorisation_summary": {"three_d_secure": {"required": true}},
		"exemption": {"requested": true, "type": "corporate", "outcome": {"result": "honoured"}},
		"corporate_card_surcharge": 50, "total_amount": 3050, "fee": 7, "net_amount": -7,
		"refund_summary": {"status": "available", "amount_available": 3000, "amount_submitted": 50},
		"settlement_summary": {"capture_submit_time": "2027-01-02T17:15:000Z", "captured_date": "2027-01-02", "settled_date": "2027-01-05"},
		"added_next_year": [{"a": null}],
		"_links": {"self": {"href": "s", "method": "GET"}, "events": {"href": "e"}, "refunds": {"href": "r"}, "cancel": {"href": "c"},
			"capture": {"href": "k"}, "next_url": {"href": "n"},
			"next_url_post": {"href": "np", "type": "form", "params": {"chargeTokenId": "t1"}},
			"auth_url_post": {"href": "ap", "params": {"one_time_token": "t2"}}}}`).Payments.Get(t.Context(), "p1")
	assertRead(t, &govukpay.Payment{
		ID: "p1", Amount: 3000, Reference: "R", Description: "D", Language: govukpay.LanguageWelsh, Email: "payer@example.com",
		State:       govukpay.State{Status: govukpay.StatusFailed, Finished: true, Code: govukpay.CodePaymentRejected, Message: "M", CanRetry: new(bool)},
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
		AuthorisationSummary:   govukpay.AuthorisationSummary{ThreeDSecure: govukpay.ThreeDSecure{Required: true}},
		Exemption:              govukpay.Exemption{Requested: true, Type: "corporate", Outcome: govukpay.ExemptionOutcome{Result: "honoured"}},
		CorporateCardSurcharge: 50, TotalAmount: 3050, Fee: 7, NetAmount: -7,
		RefundSummary: govukpay.RefundSummary{Status: govukpay.RefundAvailabilityAvailable, AmountAvailable: 3000, AmountSubmitted: 50},
		SettlementSummary: govukpay.SettlementSummary{
			CaptureSubmitTime: utc("2027-01-02T17:15:00Z"),
			CapturedDate:      govukpay.Date{Year: 2027, Month: 1, Day: 2}, SettledDate: govukpay.Date{Year: 2027, Month: 1, Day: 5},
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
		`"state":null,"created_date":null,"metadata":null,"email":null,"fee":null,"refund_summary":null,"_links":null,"settlement_summary":null`: {},
		`"metadata":{},"card_brand":"","settlement_summary":{"capture_submit_time":null,"captured_date":null},"_links":{"next_url":null}`:        {},
		`"card_details":{"last_digits_card_number":null,"billing_address":null,"card_type":null,"cardholder_name":"A Payer"}`:                    {CardDetails: govukpay.CardDetails{CardholderName: "A Payer"}},
		`"_links":{"cancel":{"params":{},"type":"","href":"c"}}`:                                                                                 {Links: govukpay.Links{Cancel: govukpay.Link{Href: "c"}}},

		`"metadata":{"a":null,"b":[1]}`:                             {Metadata: govukpay.Metadata{"a": {}, "b": govukpay.StringValue("[1]")}},
		`"payment_provider":"Sandbox","gateway_transaction_id":"g"`: {Provider: govukpay.ProviderSandbox, ProviderID: "g"},
		`"language":"gd","authorisation_mode":"wallet"`:             {Language: "gd", AuthorisationMode: "wallet"},
		`"state":{"status":"Paused","finished":true}`:               state("Paused", true, ""),
		`"status":"CREATED"`:                                        state(govukpay.StatusCreated, false, ""),
		`"status":"IN PROGRESS"`:                                    state(govukpay.StatusStarted, false, ""),
		`"status":"SUCCEEDED"`:                                      state(govukpay.StatusSuccess, true, ""),
		`"state":{"status":"timedout"}`:                             state(govukpay.StatusFailed, true, govukpay.CodePaymentExpired),
	} {
		want.ID = "p1"
		got, err := giving(t, `{"payment_id":"p1",`+members+`}`).Payments.Get(t.Context(), "p1")
		assertRead(t, &want, got, err)
	}
}

func TestEventsAreReadInBothShapes(t *testing.T) {
	got, err := giving(t, `{"payment_id":"p1","events":[
		{"payment_id":"p1","status":"IN PROGRESS","updated":"2016-01-13 17:42:16","_links":{"payment_url":{"href":"u"}}},
		{"payment_id":"p1","state":{"status":"success","finished":true},"updated":"2027-01-02T03:04:05.000Z"}]}`).Payments.Events(t.Context(), "p1")
	assertRead(t, []govukpay.PaymentEvent{
		{PaymentID: "p1", State: govukpay.State{Status: govukpay.StatusStarted}, Updated: utc("2016-01-13T17:42:16Z"), Links: govukpay.EventLinks{Payment: govukpay.Link{Href: "u"}}},
		{PaymentID: "p1", State: govukpay.State{Status: govukpay.StatusSuccess, Finished: true}, Updated: utc("2027-01-02T03:04:05Z")},
	}, got, err)
}

func TestRefundsAreRead(t *testing.T) {
	got, err := giving(t, `{"payment_id":"p1","_embedded":{"refunds":[{"refund_id":"r1","amount":25,"status":"success","fee":1,"net_amount":-26,
		"created_date":"2016-06-01 16:34:23","settlement_summary":{"settled_date":"2016-06-03"},"_links":{"self":{"href":"s"},"payment":{"href":"p"}}}]}}`).
		Refunds.List(t.Context(), "p1")
	assertRead(t, []govukpay.Refund{{
		ID: "r1", PaymentID: "p1", Amount: 25, Status: govukpay.RefundSuccess, Fee: 1, NetAmount: -26, CreatedDate: utc("2016-06-01T16:34:23Z"),
		SettlementSummary: govukpay.SettlementSummary{SettledDate: govukpay.Date{Year: 2016, Month: 6, Day: 3}},
		Links:             govukpay.RelatedLinks{Self: govukpay.Link{Href: "s"}, Payment: govukpay.Link{Href: "p"}},
	}}, got, err)
}

func TestAgreementIsReadWithEitherSpellingOfItsCard(t *testing.T) {
	for _, member := range []string{"card_details", "CardDetails"} {
		got, err := giving(t, `{"agreement_id":"a1","reference":"R","description":"D","user_identifier":"U","status":"cancelled",
			"created_date":"2027-01-01T00:00:00.000Z","cancelled_date":"2027-03-01T00:00:00.000Z",
			"payment_instrument":{"type":"card","created_date":"2027-02-01T00:00:00.000Z","`+member+`":{"last_digits_card_number":"1111"}}}`).
			Agreements.Get(t.Context(), "a1")
		assertRead(t, &govukpay.Agreement{
			ID: "a1", Reference: "R", Description: "D", UserIdentifier: "U", Status: govukpay.AgreementCancelled,
			CreatedDate: utc("2027-01-01T00:00:00Z"), CancelledDate: utc("2027-03-01T00:00:00Z"),
			PaymentInstrument: govukpay.PaymentInstrument{Type: "card", CreatedDate: utc("2027-02-01T00:00:00Z"), CardDetails: govukpay.CardDetails{LastDigits: "1111"}},
		}, got, err)
	}
}

func TestDisputePageIsReadWithEitherSpellingOfItsLinks(t *testing.T) {
	for member, reason := range map[string]string{"links": "subscription_canceled", "_links": "subscription_cancelled"} {
		got, err := giving(t, `{"total":7,"count":1,"page":2,"`+member+`":{"next_page":{"href":"n"},"prev_page":{"href":"p"}},"results":[
			{"dispute_id":"d1","payment_id":"p1","amount":10,"fee":15,"net_amount":-25,"status":"lost","reason":"`+reason+`",
			"created_date":"2027-01-01T00:00:00.000Z","evidence_due_date":"2027-01-08T00:00:00.000Z","settlement_summary":{}}]}`).
			Disputes.Search(t.Context(), govukpay.DisputeFilter{})
		assertRead(t, &govukpay.Page[govukpay.Dispute]{
			Total: 7, Count: 1, Page: 2, Links: govukpay.PageLinks{Next: govukpay.Link{Href: "n"}, Previous: govukpay.Link{Href: "p"}},
			Results: []govukpay.Dispute{{
				ID: "d1", PaymentID: "p1", Amount: 10, Fee: 15, NetAmount: -25, Status: govukpay.DisputeLost, Reason: govukpay.ReasonSubscriptionCancelled,
				CreatedDate: utc("2027-01-01T00:00:00Z"), EvidenceDueDate: utc("2027-01-08T00:00:00Z"),
			}},
		}, got, err)
		assert.True(t, got.HasNext())
	}
}

func TestDirectDebitShapesAreRead(t *testing.T) {
	page, err := giving(t, `{"total":1,"page":1,"results":[{"transaction_id":"t1","amount":200,"agreement_id":"a1","name":"A Payer",
		"state":{"status":"pending","finished":false},"links":{"self":{"href":"s"}}}]}`).Payments.Search(t.Context(), govukpay.PaymentFilter{})
	assertRead(t, &govukpay.Page[govukpay.Payment]{Total: 1, Count: 1, Page: 1, Results: []govukpay.Payment{{
		ID: "t1", Amount: 200, AgreementID: "a1", PayerName: "A Payer", State: govukpay.State{Status: govukpay.StatusPending},
		Links: govukpay.Links{Self: govukpay.Link{Href: "s"}},
	}}}, page, err)

	agreement, err := giving(t, `{"agreement_id":"a1","agreement_type":"ONE_OFF","reference":null,"provider_id":"b1","return_url":"u",
		"created_date":"2018-01-15T16:30:56Z","state":"CREATED","_links":{"next_url":{"href":"n"}}}`).
		Agreements.CreateDirectDebit(t.Context(), govukpay.CreateDirectDebitRequest{Type: govukpay.DirectDebitOneOff, ReturnURL: "https://a.example"})
	assertRead(t, &govukpay.DirectDebitAgreement{
		ID: "a1", Type: govukpay.DirectDebitOneOff, ProviderID: "b1", ReturnURL: "u", Status: govukpay.AgreementCreated,
		CreatedDate: utc("2018-01-15T16:30:56Z"), Links: govukpay.Links{NextURL: govukpay.Link{Href: "n"}},
	}, agreement, err)
	assert.Equal(t, "n", agreement.NextURL())
}

func TestNotificationSaysWhetherItIsNew(t *testing.T) {
	for status, isNew := range map[int]bool{201: true, 200: false} {
		got, err := answering(answer(status, `{"payment_id":"p1","state":{"status":"success","finished":true},"amount":9,
			"provider_id":"order-1","created_date":"2027-01-02T03:04Z","payment_outcome":{"status":"success"}}`)).
			client(t).Notifications.Send(t.Context(), telephonePayment())
		assertRead(t, &govukpay.Notification{
			PaymentID: "p1", State: govukpay.State{Status: govukpay.StatusSuccess, Finished: true}, New: isNew,
			Request: govukpay.NotificationRequest{
				Amount: 9, ProviderID: "order-1", CreatedDate: utc("2027-01-02T03:04:00Z"), Outcome: govukpay.PaymentOutcome{Status: govukpay.StatusSuccess},
			},
		}, got, err)
	}
}

func TestResultWithoutAnIDSpoilsItsPage(t *testing.T) {
	_, err := giving(t, `{"total":1,"results":[{"code":"P0498"}]}`).Payments.Search(t.Context(), govukpay.PaymentFilter{})
	assert.ErrorContains(t, err, "no payment_id in a result")
}
