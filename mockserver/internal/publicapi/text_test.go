package publicapi_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func prefilled(details string) string { return `"prefilled_cardholder_details":` + details }

func TestABodyMayStartWithAByteOrderMark(t *testing.T) {
	m := newMock(t)
	m.post("/v1/payments", "\ufeff"+web()+"\r\n").is(201)
	_, token := m.motoAPI()
	m.post("/v1/auth", "\ufeff"+cardDetails(token)).is(204)
}

func TestBodiesThatTheServiceDidNotForeseeGet500WithTheCause(t *testing.T) {
	m := newMock(t)
	for _, c := range []struct{ path, body, cause string }{
		{"/v1/payments", "null", "not a JSON object"},
		{"/v1/payments", web() + "{}", "goes on after"},
		{"/v1/payments", web(`"internal":{"source":null}`), "internal.source"},
		{notifications, "[]", "not a JSON object"},
		{notifications, `{"amount":`, "not valid JSON"},
		{"/v1/auth", "cvc=123", "not valid JSON"},
	} {
		assert.Contains(t, m.post(c.path, c.body).refused(500, "500").at("message"), c.cause)
	}
	assert.Empty(t, m.Account().Payments())
}

func TestANoBreakSpaceIsNotBlank(t *testing.T) {
	m := newMock(t)
	m.create(`"reference":"\u202f"`)
	m.post("/v1/payments", web(`"reference":"\u2003\u001f"`)).refused(400, "P0101")
	assert.NotContains(t, m.payment(m.create(`"email":" \t"`)).body, `"email"`)
}

func TestTextThatTheDatabaseCannotHoldIsADownstreamError(t *testing.T) {
	m := newMock(t)
	for _, field := range []string{
		`"description":"a\u0000"`, `"metadata":{"k":"\u0000"}`, prefilled(`{"billing_address":{"city":"\u0000"}}`),
	} {
		m.post("/v1/payments", web(field)).refused(500, "P0198")
	}
	for _, field := range []string{`"auth_code":"\u0000"`, `"name_on_card":` + long(256), `"email_address":` + long(255)} {
		m.post(notifications, notification(field)).refused(500, "P0198")
	}
	m.post("/v1/agreements", bare(`"reference":"\u0000"`)).refused(500, "P2198")
	m.get("/v1/payments?email=%00").refused(500, "P0498")
	assert.Empty(t, m.Account().Payments())
	m.post(notifications, notification(`"name_on_card":`+long(255), `"email_address":`+long(254))).is(201)
}

func TestReturnURLsFollowTheServicesRule(t *testing.T) {
	m := newMock(t)
	for _, address := range []string{
		"https://shop.test/", "https://my_shop.example.org", "https://example.org/{id}", "https://example.org/?off=5%",
	} {
		m.post("/v1/payments", web(`"return_url":"`+address+`"`)).refused(422, "P0102")
	}
	m.create(`"return_url":"http://localhost:3000/done"`)
	m.create(`"return_url":"https://service.example/done"`) // the mock's one exception
}

func TestPrefilledTextsAreAbsentOrEmptyAsTheyWereSent(t *testing.T) {
	m := newMock(t)
	id := m.create(prefilled(`{"cardholder_name":"","billing_address":{"line1":null,"line2":"","country":"Wales"}}`))
	assert.Contains(t, m.payment(id).body, `"cardholder_name":""`)
	assert.JSONEq(t, `{"line2":""}`, m.payment(id).at("card_details.billing_address"))

	created := m.post("/v1/payments", web(prefilled(`{"billing_address":{"country":"Wales"}}`))).is(201)
	assert.Equal(t, "{}", created.at("card_details.billing_address"))
	assert.Empty(t, m.payment(created.at("payment_id")).at("card_details"))
}

func TestElevenDigitsInANameOrAddressAreMasked(t *testing.T) {
	m := newMock(t)
	id := m.create(prefilled(
		`{"cardholder_name":"A 12345678901","billing_address":{"line1":"Flat 12345, 678901 Road","line2":"1234567890"}}`,
	))
	assert.JSONEq(t, `{"line1":"Flat *****, ****** Road","line2":"1234567890"}`, m.payment(id).at("card_details.billing_address"))
	assert.Equal(t, "A 12345678901", m.payment(id).at("card_details.cardholder_name"),
		"a name is masked only once it is paid with")

	require.NoError(t, m.Pay(id, mockserver.CardVisa))
	assert.Equal(t, "A "+strings.Repeat("*", 11), m.payment(id).at("card_details.cardholder_name"))
}

func TestLooselyReadFields(t *testing.T) {
	m := newMock(t)
	assert.Empty(t, m.payment(m.create(`"set_up_agreement":26`)).at("agreement_id"))
	m.post("/v1/payments", web(`"set_up_agreement":""`)).refused(422, "P0102")

	m.create(`"internal":{"source":"CARD_PAYMENT_LINK"}`)
	m.post("/v1/payments", web(`"internal":{"source":"CARD_API"}`)).refused(400, "P0102")
	m.post("/v1/payments", web(`"internal":{"source":"post"}`)).refused(422, "P0102")

	for _, guard := range []string{`" 1000 "`, `1000.9`, `1e3`} {
		m.post("/v1/payments/"+m.paid(mockserver.CardVisa)+"/refunds", `{"amount":1,"refund_amount_available":`+guard+`}`).is(202)
	}
}
