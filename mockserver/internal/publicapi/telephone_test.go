package publicapi_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const notifications = "/v1/payment_notification"

func notification(fields ...string) string {
	return bare(append([]string{
		`"processor_id":"P-1","provider_id":"ORDER-1","payment_outcome":{"status":"success"}`,
	}, fields...)...)
}

func TestANotificationIsEchoedStoredOnceAndRefundable(t *testing.T) {
	m := newMock(t)
	body := notification(`"created_date":"2027-03-01T09:58:00+01:00","authorised_date":"2027-03-01T08:59:00Z","auth_code":"A1"`,
		`"card_type":"master-card","name_on_card":"A Payer","email_address":"payer@example.com","card_expiry":"02/19"`,
		`"first_six_digits":"520082","last_four_digits":"8210","telephone_number":"+447700900000"`)
	first := m.post(notifications, body).is(201)
	id := first.at("payment_id")
	first.equals(strings.TrimSuffix(body, "}")+`,"payment_id":"`+id+`","state":{"status":"success","finished":true}}`,
		"09:58:00+01:00", "08:58:00.000Z", "08:59:00Z", "08:59:00.000Z")
	m.post(notifications, notification(`"amount":5`)).is(200).equals(first.body)

	r := m.payment(id)
	assert.Equal(t, []string{"external", "ORDER-1", "Mastercard", "2027-03-01T09:00:00.000Z"},
		[]string{r.at("authorisation_mode"), r.at("provider_id"), r.at("card_brand"), r.at("created_date")})
	assert.JSONEq(t, `{"processor_id":"P-1","status":"success","created_date":"2027-03-01T09:58:00+01:00",
		"authorised_date":"2027-03-01T08:59:00Z","auth_code":"A1","telephone_number":"+447700900000"}`, r.at("metadata"))
	assert.Equal(t, []string{id}, m.get("/v1/payments?state=success").each("results", "payment_id"))
	m.post("/v1/payments/"+id+"/refunds", `{"amount":1}`).is(202)
}

func TestAWorldpayTelephonePaymentWaitsForItsCapture(t *testing.T) {
	m := newMockOf(t, mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay})
	id := m.post(notifications, notification()).is(201).at("payment_id")
	m.Advance(time.Hour)
	m.post("/v1/payments/"+id+"/refunds", `{"amount":1}`).refused(400, "P0603")
	require.NoError(t, m.ConfirmCapture(id))
	m.post("/v1/payments/"+id+"/refunds", `{"amount":1}`).is(202)
}

func TestFailedNotificationsReadBackAsTheServiceStoresThem(t *testing.T) {
	for code, later := range map[string]string{"P0010": "failed P0010", "P0030": "error P0050", "P0050": "error P0050"} {
		m := newMock(t)
		r := m.post(notifications, notification(
			`"payment_outcome":{"status":"failed","code":"`+code+`","supplemental":{"error_code":"E1","error_message":`+long(60)+
				`}}`)).
			is(201)
		assert.Equal(t, "failed "+code, r.state())
		stored := m.payment(r.at("payment_id"))
		assert.Equal(t, later, stored.state())
		assert.JSONEq(t,
			`{"processor_id":"P-1","status":"failed","code":"`+code+`","error_code":"E1","error_message":`+long(50)+`}`,
			stored.at("metadata"))
	}
}

func TestBadNotificationsAreRefused(t *testing.T) {
	m := newMock(t)
	for field, code := range map[string]string{
		`"amount":null`: "P0102", `"processor_id":null`: "P0101",
		`"provider_id":null`: "P0101", `"payment_outcome":null`: "P0101",
		`"amount":0`: "P0102", `"reference":` + long(256): "P0102", `"created_date":"2027-03-01T09:00:00"`: "P0102",
		`"card_type":"discover"`: "P0102", `"card_expiry":"2/19"`: "P0102", `"first_six_digits":"12345"`: "P0102",
		`"payment_outcome":{"status":"success","code":"P0010"}`: "P0102",
		`"payment_outcome":{"status":"failed","code":"P0020"}`:  "P0102",
	} {
		assert.Equal(t, strings.Split(field, `"`)[1], m.post(notifications, notification(field)).refused(422, code).at("field"))
	}
	assert.Empty(t, m.Account().Payments())
}

func TestANotificationsTypesAreJudgedBeforeItsValues(t *testing.T) {
	m := newMock(t)
	for field, want := range map[string]string{
		`"auth_code":7`:                      "auth_code. Must be of type String",
		`"last_four_digits":1234`:            "last_four_digits. Must be of type String",
		`"description":["a"]`:                "description. Must be of type String",
		`"amount":10.0`:                      "amount. Must be a valid numeric format",
		`"amount":"ten"`:                     "amount. Must be a valid numeric format",
		`"amount":true`:                      "amount. Must be a valid numeric format",
		`"payment_outcome":3`:                "payment_outcome. Must be a valid PaymentOutcome format",
		`"payment_outcome":{"status":false}`: "status. Must be of type String",
		`"payment_outcome":{"status":"success","supplemental":[]}`: "payment_outcome. Must be a valid Supplemental format",
	} {
		r := m.post(notifications, notification(`"processor_id":null`, field)).refused(422, "P0102")
		assert.Equal(t, "Invalid attribute value: "+want, r.at("description"))
	}
	assert.Equal(t, "250",
		m.post(notifications, notification(`"amount":"250"`, `"payment_outcome":"success"`)).is(201).at("amount"))
	m.post(notifications, notification(`"amount":3000000000`)).refused(500, "500")
	m.post("/v1/auth", `{"cvc":123}`).is(422).
		equals(`{"field":"cvc","code":"P0102","description":"Invalid attribute value: cvc. Must be of type String"}`)
}

func TestANotificationKeepsItsEmptyTexts(t *testing.T) {
	m := newMock(t)
	body := notification(`"reference":"","provider_id":"","auth_code":"","name_on_card":"","email_address":""`)
	first := m.post(notifications, body).is(201)
	first.equals(`{"payment_id":"` + first.at("payment_id") + `","state":{"status":"success","finished":true},` + body[1:])
	m.post(notifications, notification(`"provider_id":""`)).is(200).equals(first.body)

	stored := m.payment(first.at("payment_id"))
	assert.JSONEq(t, `{"processor_id":"P-1","status":"success","auth_code":""}`, stored.at("metadata"))
	assert.Contains(t, stored.body, `"cardholder_name":""`)
	assert.Contains(t, stored.body, `"email":""`)
	assert.NotContains(t, stored.body, `"reference"`)
	assert.NotContains(t, stored.body, `"provider_id"`)
}

func TestARepeatedNotificationWithNoCardHasAnEmptyCardType(t *testing.T) {
	m := newMock(t)
	assert.NotContains(t, m.post(notifications, notification()).is(201).body, "card_type")
	assert.Contains(t, m.post(notifications, notification()).is(200).body, `"card_type":""`)
}

func TestADisabledAccountStillTakesNotifications(t *testing.T) {
	newMockOf(t, mockserver.AccountConfig{Disabled: true}).post(notifications, notification()).is(201)
}
