package govukpay_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

func TestAgreementIsReadWithEitherSpellingOfItsCard(t *testing.T) {
	for _, member := range []string{"card_details", "CardDetails"} {
		got, err := giving(t, `{"agreement_id":"a1","reference":"R","description":"D","user_identifier":"U","status":"cancelled",
			"created_date":"2027-01-01T00:00:00.000Z","cancelled_date":"2027-03-01T00:00:00.000Z",
			"payment_instrument":{"type":"card",
			"created_date":"2027-02-01T00:00:00.000Z","`+member+`":{"last_digits_card_number":"1111"}}}`).
			Agreements.Get(t.Context(), "a1")
		assertRead(t, &govukpay.Agreement{
			ID: "a1", Reference: "R", Description: "D", UserIdentifier: "U", Status: govukpay.AgreementCancelled,
			CreatedDate: utc("2027-01-01T00:00:00Z"), CancelledDate: utc("2027-03-01T00:00:00Z"),
			PaymentInstrument: govukpay.PaymentInstrument{
				Type: "card", CreatedDate: utc("2027-02-01T00:00:00Z"), CardDetails: govukpay.CardDetails{LastDigits: "1111"},
			},
		}, got, err)
	}
}

func TestDirectDebitShapesAreRead(t *testing.T) {
	page, err := giving(t,
		`{"total":1,"page":1,"results":[{"transaction_id":"t1","amount":200,"agreement_id":"a1","name":"A Payer",
		"state":{"status":"pending","finished":false},
		"links":{"self":{"href":"s"}}}]}`).Payments.Search(t.Context(), govukpay.PaymentFilter{})
	assertRead(t, &govukpay.Page[govukpay.Payment]{Total: 1, Count: 1, Page: 1, Results: []govukpay.Payment{{
		ID: "t1", Amount: 200, AgreementID: "a1", PayerName: "A Payer", State: govukpay.State{Status: govukpay.StatusPending},
		Links: govukpay.Links{Self: govukpay.Link{Href: "s"}},
	}}}, page, err)

	agreement, err := giving(t,
		`{"agreement_id":"a1","agreement_type":"ONE_OFF","reference":null,"provider_id":"b1","return_url":"u",
		"created_date":"2018-01-15T16:30:56Z","state":"CREATED","_links":{"next_url":{"href":"n"}}}`).
		Agreements.CreateDirectDebit(t.Context(),
		govukpay.CreateDirectDebitRequest{Type: govukpay.DirectDebitOneOff, ReturnURL: "https://a.example"})
	assertRead(t, &govukpay.DirectDebitAgreement{
		ID: "a1", Type: govukpay.DirectDebitOneOff, ProviderID: "b1", ReturnURL: "u", Status: govukpay.AgreementCreated,
		CreatedDate: utc("2018-01-15T16:30:56Z"), Links: govukpay.Links{NextURL: govukpay.Link{Href: "n"}},
	}, agreement, err)
	assert.Equal(t, "n", agreement.NextURL())
}
