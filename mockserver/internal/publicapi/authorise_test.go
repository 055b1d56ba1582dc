package publicapi_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/mockserver"
)

func (m *mock) motoAPI() (id, token string) {
	m.t.Helper()
	r := m.post("/v1/payments", bare(`"authorisation_mode":"moto_api"`)).is(201)
	return r.at("payment_id"), r.at("_links.auth_url_post.params.one_time_token")
}

func cardDetails(token string, fields ...string) string {
	valid := `"one_time_token":"` + token +
		`","card_number":"4444333322221111","cvc":"123","expiry_date":"03/27","cardholder_name":"A Payer"`
	return "{" + strings.Join(append([]string{valid}, fields...), ",") + "}"
}

func TestAuthoriseNeedsNoKeyAndSpendsItsToken(t *testing.T) {
	m := newMock(t)
	id, token := m.motoAPI()
	r := m.payment(id) // mints another token; the first stays good
	second := r.at("_links.auth_url_post.params.one_time_token")
	assert.JSONEq(t,
		`{"type":"application/json","params":{"one_time_token":"`+second+
			`"},"href":"http://pay.example/v1/auth","method":"POST"}`,
		r.at("_links.auth_url_post"))
	assert.Equal(t, []string{"true", ""}, []string{r.at("moto"), r.at("_links.next_url")})

	m.post("/v1/auth", cardDetails(token), "Authorization", "").is(204)
	assert.Equal(t, []string{"created", "submitted", "success"},
		m.get("/v1/payments/"+id+"/events").each("events", "state.status"))
	m.post("/v1/auth", cardDetails(token)).is(400).
		equals(`{"code":"P1212","description":"The one_time_token has already been used"}`)
	m.post("/v1/auth", cardDetails(second)).refused(500, "P0198")
	assert.Equal(t, "success", m.payment(id).state())
}

func TestAuthoriseRefusals(t *testing.T) {
	m := newMockOf(t, mockserver.AccountConfig{BlockPrepaidCards: true})
	webToken := m.payment(m.create()).at("_links.next_url_post.params.chargeTokenId")
	for _, c := range []struct {
		field                    string
		status                   int
		code, description, state string
	}{
		{`"cardholder_name":" "`, 422, "P0101", "Missing mandatory attribute: cardholder_name", "created"},
		{`"card_number":"44443333222"`, 422, "P0102", "Must be between 12 and 19 characters long", "created"},
		{`"card_number":"4444 3333 2222 1111"`, 422, "P0102", "Must be a valid card number", "created"},
		{`"card_number":""`, 422, "P0102", "Must be between 12 and 19 characters long", "created"},
		{`"cvc":null`, 422, "P0101", "Missing mandatory attribute: cvc", "created"},
		{`"cvc":"12"`, 422, "P0102", "Must be between 3 and 4 characters long", "created"},
		{`"cvc":"12a"`, 422, "P0102", "Must contain numbers only", "created"},
		{`"expiry_date":"13/30"`, 422, "P0102", "format MM/YY", "created"},
		{`"expiry_date":"01/27"`, 422, "P0102", "Must be a valid date in the future", "created"},
		{`"one_time_token":"00000000-0000-4000-8000-000000000000"`, 400, "P1211", "The one_time_token is not valid", "created"},
		{`"one_time_token":"` + webToken + `"`, 400, "P1211", "not a valid moto api token", "created"},
		{`"card_number":"4444333322221112"`, 402, "P0010", "The card_number is not a valid card number", "failed P0010"},
		{`"card_number":"4000160000000004"`, 402, "P0010", "Prepaid cards are not accepted", "failed P0010"},
		{`"card_number":"6759649826438453"`, 402, "P0010", "The card type is not enabled: maestro", "failed P0010"},
		{`"card_number":"4000000000000002"`, 402, "P0010", "The payment was rejected", "failed P0010"},
		{`"card_number":"4000000000000119"`, 500, "P0050", "There was an error authorising the payment", "error P0050"},
		{`"expiry_date":"02/27"`, 204, "", "", "success"}, // at 09:00 on 1 March it is still February at UTC-12
	} {
		id, token := m.motoAPI()
		assert.Contains(t, m.post("/v1/auth", cardDetails(token, c.field)).
			refused(c.status, c.code).at("description"), c.description)
		assert.Equal(t, c.state, m.payment(id).state(), c.field)
		if c.state == "created" {
			m.post("/v1/auth", cardDetails(token)).is(204)
		}
	}
}
