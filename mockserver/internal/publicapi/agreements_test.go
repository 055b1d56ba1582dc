package publicapi_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/mockserver"
)

func (m *mock) agreement() string {
	m.t.Helper()
	return m.post("/v1/agreements", `{"reference":"PLAN-1","description":"Monthly plan","user_identifier":"user-1"}`).
		is(201).at("agreement_id")
}

func (m *mock) activeAgreement(card mockserver.Card) string {
	m.t.Helper()
	id := m.agreement()
	m.paid(card, `"set_up_agreement":"`+id+`"`)
	return id
}

func recurring(agreementID string, fields ...string) string {
	return bare(append(fields, `"authorisation_mode":"agreement","agreement_id":"`+agreementID+`"`)...)
}

func TestAnAgreementIsSetUpCancelledAndRevived(t *testing.T) {
	m := newMock(t)
	id := m.agreement()
	path := "/v1/agreements/" + id
	const fields = `"agreement_id":"$ID","reference":"PLAN-1",` +
		`"description":"Monthly plan","user_identifier":"user-1","created_date":"$NOW"`
	m.get(path).equals(`{"status":"created",`+fields+`}`, "$ID", id, "$NOW", "2027-03-01T09:00:00.000Z")
	m.post(path+"/cancel", "").refused(400, "P2501")
	assert.Contains(t, m.post("/v1/payments", recurring(id)).refused(400, "P0102").at("description"), "Agreement must be active")

	setUp := m.paid(mockserver.CardVisa, `"moto":true,"delayed_capture":true,"set_up_agreement":"`+id+`"`)
	assert.Equal(t, "recurring", m.payment(setUp).at("agreement_payment_type"))
	m.post(path+"/cancel", "").is(204)
	m.get(path).equals(`{"status":"cancelled","cancelled_date":"$NOW",`+fields+
		`,"payment_instrument":{"type":"card","created_date":"$NOW",
		"card_details":{"last_digits_card_number":"1111","first_digits_card_number":"444433","cardholder_name":"A Payer",
			"expiry_date":"03/30","billing_address":null,"card_brand":"visa",
			"card_type":"credit"}}}`, "$ID", id, "$NOW", "2027-03-01T09:00:00.000Z")

	m.paid(mockserver.CardDeclined, `"set_up_agreement":"`+id+`"`)
	assert.Equal(t, "cancelled", m.get(path).at("status"))
	m.paid(mockserver.CardMastercard, `"set_up_agreement":"`+id+`"`)
	r := m.get(path)
	assert.Equal(t, []string{"active", "", "master-card"}, []string{
		r.at("status"), r.at("cancelled_date"), r.at("payment_instrument.card_details.card_brand"),
	})
}

func TestARecurringPaymentIsAuthorisedInTheBackground(t *testing.T) {
	m := newMock(t, mockserver.WithRecurringDelay(2*time.Second))
	agreement := m.activeAgreement(mockserver.CardVisa)
	r := m.post("/v1/payments", recurring(agreement, `"agreement_payment_type":"instalment"`)).is(201)
	id := r.at("payment_id")
	assert.Equal(t, "created", r.state())
	assert.Equal(t, []string{"events", "refunds", "self"}, r.keys("_links"))
	assert.Equal(t, "started", m.payment(id).state())
	assert.Equal(t, []string{id}, m.get("/v1/payments?state=created&agreement_id="+agreement).each("results", "payment_id"))
	m.post("/v1/payments/"+id+"/cancel", "").refused(400, "P0501")

	m.Advance(2 * time.Second)
	r = m.payment(id)
	assert.Equal(t, []string{"success", agreement, "instalment", "1111"},
		[]string{r.state(), r.at("agreement_id"), r.at("agreement_payment_type"), r.at("card_details.last_digits_card_number")})
}

func TestADelayedRecurringPaymentExpiresUncaptured(t *testing.T) {
	m := newMock(t)
	id := m.post("/v1/payments", recurring(m.activeAgreement(mockserver.CardVisa), `"delayed_capture":true`)).at("payment_id")
	m.Advance(119 * time.Hour)
	assert.Equal(t, "capturable", m.payment(id).state())
	m.Advance(time.Hour)
	assert.Equal(t, "failed P0020", m.payment(id).state())
}

func TestARecurringDeclineMakesTheAgreementInactive(t *testing.T) {
	m := newMock(t)
	agreement := m.activeAgreement(mockserver.CardDeclinesRecurring)
	id := m.post("/v1/payments", recurring(agreement)).is(201).at("payment_id")
	assert.JSONEq(t, `{"status":"failed","finished":true,"code":"P0010","message":"Payment method rejected","can_retry":false}`,
		m.payment(id).at("state"))
	assert.Equal(t, "inactive", m.get("/v1/agreements/"+agreement).at("status"))
	m.post("/v1/payments", recurring(agreement)).refused(400, "P0102")
}

func TestADeclineThatMayBeRetriedLeavesTheAgreementActive(t *testing.T) {
	m := newMock(t)
	const declinesOnce = "5105105105105118"
	agreement := m.activeAgreement(declinesOnce)
	charge := func() reply { return m.payment(m.post("/v1/payments", recurring(agreement)).is(201).at("payment_id")) }
	for range 2 {
		assert.JSONEq(t,
			`{"status":"failed","finished":true,"code":"P0010","message":"Payment method rejected","can_retry":true}`,
			charge().at("state"))
		assert.Equal(t, "active", m.get("/v1/agreements/"+agreement).at("status"))
		assert.JSONEq(t, `{"status":"success","finished":true}`, charge().at("state"))
		m.paid(declinesOnce, `"set_up_agreement":"`+agreement+`"`) // starts the card afresh
	}
}

func TestAnIdempotencyKeyReplaysForADay(t *testing.T) {
	m := newMock(t)
	agreement := m.activeAgreement(mockserver.CardVisa)
	send := func(fields ...string) reply {
		return m.post("/v1/payments", recurring(agreement, fields...), "Idempotency-Key", "march-1")
	}
	send(`"amount":0`).is(422) // a refusal does not use the key up
	id := send(`"metadata":{"a":"x","b":2}`).is(201).at("payment_id")

	m.Advance(24*time.Hour - time.Millisecond)
	replay := send(`"metadata":{ "b":2, "a":"\u0078" }`).is(200)
	assert.Equal(t, []string{id, "success"}, []string{replay.at("payment_id"), replay.state()})
	send(`"amount":999`).refused(409, "P0191")

	m.Advance(time.Millisecond)
	assert.NotEqual(t, id, send(`"metadata":{"a":"x","b":2}`).is(201).at("payment_id"))
}

func TestBadAgreementsAreRefused(t *testing.T) {
	m := newMock(t)
	m.post("/v1/agreements", `{`).refused(400, "P2197")
	m.post("/v1/agreements", `{"reference":"A"}`).is(400).
		equals(`{"field":"description","code":"P2101","description":"Missing mandatory attribute: description"}`)
	m.post("/v1/agreements", bare(`"reference":"a<b"`)).refused(400, "P2102")
	m.post("/v1/agreements", bare(`"user_identifier":`+long(256))).refused(422, "P0102")
	m.post("/v1/agreements", bare(`"user_identifier":""`)).refused(422, "P0102")
	assert.Empty(t, m.Account().Agreements())
}

func TestAgreementPagesHoldTwentyAtMost(t *testing.T) {
	m := newMock(t)
	active := m.activeAgreement(mockserver.CardVisa)
	for range 20 {
		m.agreement()
	}
	assert.Equal(t, "20", m.get("/v1/agreements?display_size=500").at("count"))
	assert.Equal(t, []string{active}, m.get("/v1/agreements?page=2").each("results", "agreement_id"))
	assert.Equal(t, []string{active}, m.get("/v1/agreements?status=active&reference=plan-1").each("results", "agreement_id"))
	assert.Equal(t, "0", m.get("/v1/agreements?reference=plan").at("total"))
	m.get("/v1/agreements?page=3").refused(404, "P2402")
}
