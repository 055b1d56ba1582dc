package publicapi_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestCreateAnswersWithTheWholePayment(t *testing.T) {
	m := newMock(t)
	r := m.post("/v1/payments", web(`"language":"cy","email":"payer@example.com","unknown":1`,
		`"metadata":{"ledger":"A\u0026B","vat":97.50,"big":12345678901234567890,"urgent":true}`,
		`"prefilled_cardholder_details":{"cardholder_name":"A Payer",`+
			`"billing_address":{"line1":"1 Example Street","country":"GBR"}}`)).is(201)

	id, token := r.at("payment_id"), r.at("_links.next_url_post.params.chargeTokenId")
	assert.Regexp(t, `^[0-9a-v]{26}$`, id)
	assert.Regexp(t, `^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`, token)
	assert.Equal(t, base+"/v1/payments/"+id, r.header.Get("Location"))
	assert.Equal(t, "no-store", r.header.Get("Cache-Control"))
	assert.Contains(t, r.body, `{"big":12345678901234567890,"ledger":"A&B","urgent":true,"vat":97.50}`)
	r.equals(`{
		"amount":1000,"description":"A licence","reference":"REF-1","language":"cy","email":"payer@example.com",
		"metadata":{"ledger":"A&B","vat":97.50,"big":12345678901234567890,"urgent":true},
		"state":{"status":"created","finished":false},"payment_id":"$ID","payment_provider":"sandbox",
		"created_date":"2027-03-01T09:00:00.000Z",
		"refund_summary":{"status":"pending","amount_available":1000,"amount_submitted":0},"settlement_summary":{},
		"card_details":{"last_digits_card_number":null,"first_digits_card_number":null,"cardholder_name":"A Payer",
			"expiry_date":null,"card_brand":"","card_type":null,"wallet_type":null,
			"billing_address":{"line1":"1 Example Street"}},
		"delayed_capture":false,"moto":false,"return_url":"https://service.example.org/done","authorisation_mode":"web",
		"_links":{
			"self":{"href":"$SELF","method":"GET"},
			"next_url":{"href":"http://pay.example/secure/$TOKEN","method":"GET"},
			"next_url_post":{"type":"application/x-www-form-urlencoded",
			"params":{"chargeTokenId":"$TOKEN"},"href":"http://pay.example/secure","method":"POST"},
			"events":{"href":"$SELF/events","method":"GET"},"refunds":{"href":"$SELF/refunds","method":"GET"},
			"cancel":{"href":"$SELF/cancel","method":"POST"}}}`,
		"$ID", id, "$TOKEN", token, "$SELF", base+"/v1/payments/"+id)
}

func TestCreateRefusesBadBodiesAsTheServiceDoes(t *testing.T) {
	const unknown = `"aaaaaaaaaaaaaaaaaaaaaaaaaa"`
	var sixteen []string
	for i := range 16 {
		sixteen = append(sixteen, fmt.Sprintf(`"k%d":1`, i))
	}
	for _, c := range []struct {
		body                     string
		status                   int
		code, field, description string
	}{
		{`{"amount":`, 400, "P0197", "", "Unable to parse JSON"},
		{"{\"reference\":\"\xff\"}", 400, "P0197", "", "Unable to parse JSON"},
		{web(`"x":` + strings.Repeat("[", 32) + strings.Repeat("]", 32)), 400, "P0197", "", "more than 32 levels"},
		{`[]`, 400, "P0101", "amount", "Missing mandatory attribute: amount"},
		{web(`"amount":null`), 400, "P0101", "amount", "Missing mandatory attribute: amount"},
		{web(`"reference":"  "`), 400, "P0101", "reference", "Missing mandatory attribute: reference"},
		{web(`"amount":"100"`), 400, "P0102", "amount", "Invalid attribute value: amount. Must be a valid numeric format"},
		{web(`"amount":10.5`), 400, "P0102", "amount", "numeric format"},
		{web(`"amount":2147483648`), 400, "P0102", "amount", "numeric format"},
		{web(`"description":7`), 400, "P0102", "description", "Must be a valid string format"},
		{web(`"reference":"a|b"`), 400, "P0102", "reference", "Must be a valid string format"},
		{web(`"description":"\u003cb"`), 400, "P0102", "description", "Must be a valid string format"},
		{web(`"moto":"true"`), 400, "P0102", "moto", "Must be true or false"},
		{web(`"delayed_capture":null`), 400, "P0102", "delayed_capture", "Must be true or false"},
		{web(`"authorisation_mode":"external"`), 422, "P0102", "authorisation_mode", "Must be one of web, moto_api, agreement"},
		{web(`"agreement_id":` + unknown), 400, "P0104", "", "Unexpected attribute: agreement_id"},
		{web(`"agreement_payment_type":"recurring"`), 400, "P0104", "", "Unexpected attribute: agreement_payment_type"},
		{
			web(`"set_up_agreement":`+unknown, `"agreement_payment_type":"x"`),
			422, "P0102", "agreement_payment_type", "Must be one of",
		},
		{web(`"language":""`), 400, "P0102", "language", `Must be "en" or "cy"`},
		{web(`"language":"fr"`), 422, "P0102", "language", `Must be "en" or "cy"`},
		{web(`"metadata":null`), 422, "P0102", "metadata", "Value must not be null"},
		{web(`"metadata":[]`), 422, "P0102", "metadata", "Must be an object of JSON key-value pairs"},
		{web(`"metadata":{"a":{}}`), 422, "P0102", "metadata", "Values must be of type String, Boolean or Number"},
		{web(`"metadata":{"a":null}`), 422, "P0102", "metadata", "Must not have null values"},
		{web(`"metadata":{"a":1,"A":2}`), 422, "P0102", "metadata", "unique keys"},
		{web(`"metadata":{` + long(31) + `:1}`), 422, "P0102", "metadata", "Keys must be between 1 and 30"},
		{
			web(`"metadata":{"a":` + long(101) + `}`), 422, "P0102",
			"metadata", "Values must be no greater than 100 characters long",
		},
		{web(`"metadata":{` + strings.Join(sixteen, ",") + `}`), 422, "P0102", "metadata", "Cannot have more than 15"},
		{web(`"amount":-1`), 422, "P0102", "amount", "Must be greater than or equal to 1"},
		{web(`"amount":0`), 422, "P0102", "amount", "Must be greater than or equal to 1"},
		{web(`"amount":10000001`), 422, "P0102", "amount", "Must be less than or equal to 10000000"},
		{web(`"amount":-1,"moto":1`), 400, "P0102", "moto", "true or false"}, // shapes are judged before values
		{web(`"reference":"` + strings.Repeat("💷", 128) + `"`), 422, "P0102", "reference", "equal to 255 characters length"},
		{web(`"email":` + long(255)), 422, "P0102", "email", "equal to 254 characters length"},
		{web(`"return_url":` + long(2001)), 422, "P0102", "return_url", "equal to 2000 characters length"},
		{
			web(`"prefilled_cardholder_details":{"billing_address":{"postcode":` + long(26) + `}}`),
			422, "P0102", "postcode", "equal to 25 ",
		},
		{web(`"set_up_agreement":"short"`), 422, "P0102", "set_up_agreement", "length must be 26"},
		{bare(), 400, "P0101", "", "Missing mandatory attribute: return_url"},
		{web(`"return_url":"ftp://service.example.org"`), 422, "P0102", "", "return_url. Must be a valid URL format"},
		{web(`"authorisation_mode":"moto_api"`), 400, "P0104", "", "Unexpected attribute: return_url"},
		{bare(`"authorisation_mode":"agreement"`), 400, "P0101", "", "Missing mandatory attribute: agreement_id"},
		{
			bare(`"authorisation_mode":"agreement","email":"a@b.example","agreement_id":` + unknown),
			400, "P0104", "", "attribute: email",
		},
		{
			bare(`"authorisation_mode":"agreement","agreement_id":` + unknown),
			400, "P0102", "agreement_id", "Agreement does not exist",
		},
		{recurring("aaaaaaaaaaaaaaaaaaaaaaaaaa", `"moto":true`), 400, "P0104", "", "attribute: moto"},
		{
			recurring("aaaaaaaaaaaaaaaaaaaaaaaaaa", `"prefilled_cardholder_details":{"cardholder_name":"A"}`),
			400, "P0104", "", "attribute: prefilled",
		},
		{recurring("aaaaaaaaaaaaaaaaaaaaaaaaaa", `"set_up_agreement":`+unknown), 400, "P0104", "", "attribute: set_up_agreement"},
		{bare(`"authorisation_mode":"moto_api","set_up_agreement":` + unknown), 400, "P0104", "", "attribute: agreement_id"},
		{web(`"set_up_agreement":` + unknown), 400, "P0102", "agreement_id", "Agreement does not exist"},
		{``, 400, "P0920", "", "Request blocked"},
		{web(`"description":"a \"b\""`), 400, "P0920", "", "Request blocked"},
		{web(`"email":"a\\b"`), 400, "P0920", "", "Request blocked"},
		{web(`"metadata":{"a":"<"}`), 400, "P0920", "", "Request blocked"},
	} {
		m := newMock(t)
		r := m.post("/v1/payments", c.body).refused(c.status, c.code)
		assert.Equal(t, c.field, r.at("field"), c.body)
		assert.Contains(t, r.at("description"), c.description, c.body)
		assert.Empty(t, m.Account().Payments(), c.body)
	}
}

func TestCreateAcceptsValuesAtTheirLimits(t *testing.T) {
	m := newMock(t)
	for _, field := range []string{
		`"amount":1`, `"amount":10000000`, `"email":""`, `"email":null`, `"metadata":{}`, `"return_url":"http://localhost:3000"`,
		`"reference":"` + strings.Repeat("ŵ", 255) + `"`, `"metadata":{` + long(30) + `:` + long(100) + `}`,
		`"description":"Fish \u0026 chips \/ [[peas"`, // an escape is not a backslash
	} {
		assert.Equal(t, 201, m.post("/v1/payments", web(field)).status, field)
	}
	assert.Equal(t, "0",
		newMockOf(t, mockserver.AccountConfig{AllowZeroAmount: true}).post("/v1/payments", web(`"amount":0`)).at("amount"))
}

func TestAccountSettingsRefuseWhatTheyTurnOff(t *testing.T) {
	const payments = "/v1/payments"
	for _, c := range []struct {
		config     mockserver.AccountConfig
		path, body string
		status     int
		code       string
	}{
		{mockserver.AccountConfig{Live: true}, payments, web(`"return_url":"http://service.example.org"`), 422, "P0920"},
		{mockserver.AccountConfig{Disabled: true}, payments, web(), 403, "P0941"},
		{mockserver.AccountConfig{NotLinked: true}, payments, web(), 403, "P0940"},
		{mockserver.AccountConfig{NoMOTO: true}, payments, web(`"moto":true`), 422, "P0196"},
		{mockserver.AccountConfig{NoMOTOAPI: true}, payments, bare(`"authorisation_mode":"moto_api"`), 422, "P0195"},
		{mockserver.AccountConfig{NoRecurring: true}, payments, web(`"set_up_agreement":` + long(26)), 422, "P0942"},
		{mockserver.AccountConfig{NoRecurring: true}, "/v1/agreements", bare(), 422, "P0942"},
		{mockserver.AccountConfig{NoTelephone: true}, "/v1/payment_notification", notification(), 403, "P0930"},
		{mockserver.AccountConfig{Provider: govukpay.ProviderStripe}, payments, web(`"amount":29`), 422, "P0102"},
	} {
		newMockOf(t, c.config).post(c.path, c.body).refused(c.status, c.code)
	}
}

func TestIdempotencyKeyIsCheckedButIgnoredOutsideAgreementMode(t *testing.T) {
	m := newMock(t)
	for _, key := range []string{"", "a b", "a_b", strings.Repeat("k", 256)} {
		assert.Equal(t, "Idempotency-Key",
			m.post("/v1/payments", web(), "Idempotency-Key", key).refused(422, "P0102").at("header"))
	}
	m.post("/v1/payments", web(), "Idempotency-Key", "k-1").is(201)
	m.post("/v1/payments", web(), "Idempotency-Key", "k-1").is(201)
	assert.Len(t, m.Account().Payments(), 2)
}
