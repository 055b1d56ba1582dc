package publicapi_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func newDebitMock(t *testing.T) *mock {
	t.Helper()
	return newMock(t, mockserver.WithAccount(mockserver.AccountConfig{DirectDebit: true}),
		mockserver.WithCaptureDelay(72*time.Hour))
}

func TestADirectDebitPaymentHasItsOwnStatesAndShapes(t *testing.T) {
	m := newDebitMock(t)
	id := m.create()
	r := m.payment(id)
	assert.Equal(t, "started", r.state())
	assert.Equal(t, []string{"next_url", "next_url_post", "self"}, r.keys("_links"))
	assert.ErrorContains(t, m.Pay(id, mockserver.CardVisa), "Direct Debit")

	require.NoError(t, m.ConfirmDirectDebit(id, mockserver.Payer{}))
	results := m.get("/v1/payments?state=pending").at("results")
	reply{t: t, body: results}.equals(`[{"amount":1000,"state":{"status":"pending","finished":false},"agreement_id":"$AGREEMENT",
		"description":"A licence","reference":"REF-1","email":"payer@example.com","name":"A Payer","transaction_id":"$ID",
		"created_date":"2027-03-01T09:00:00.000Z",
		"links":{"self":{"href":"http://pay.example/v1/payments/$ID","method":"GET"}}}]`,
		"$ID", id, "$AGREEMENT", m.Account().Agreements()[0].ID)
	m.post("/v1/payments/"+id+"/cancel", "").refused(400, "P0501")

	abandoned := m.create()
	m.Advance(72 * time.Hour)
	assert.Equal(t, "success", m.payment(id).state())
	assert.Equal(t, "failed P0020", m.payment(abandoned).state())
	m.post("/v1/payments/"+id+"/refunds", `{"amount":1}`).refused(400, "P0603")
}

func TestAnOnDemandAgreementCollectsOnceConfirmed(t *testing.T) {
	m := newDebitMock(t)
	r := m.post("/v1/agreements", `{"return_url":"https://service.example.org/done","agreement_type":"ON_DEMAND"}`).is(201)
	id := r.at("agreement_id")
	assert.Equal(t, base+"/v1/agreements/"+id, r.header.Get("Location"))
	assert.Equal(t, []string{"CREATED", "ON_DEMAND", "null"}, []string{r.at("state"), r.at("agreement_type"), r.at("reference")})
	assert.Equal(t, []string{"next_url", "next_url_post", "self"}, r.keys("_links"))

	collect := bare(`"agreement_id":"` + id + `"`)
	m.post("/v1/payments", collect).refused(400, "P0102")
	require.NoError(t, m.ConfirmDirectDebit(id, mockserver.Payer{}))
	assert.Equal(t, "ACTIVE", m.get("/v1/agreements/"+id).at("state"))
	payment := m.post("/v1/payments", collect).is(201).at("payment_id")
	assert.Equal(t, []string{payment}, m.get("/v1/payments?state=pending&agreement_id="+id).each("results", "transaction_id"))

	require.NoError(t, m.FailCapture(payment))
	assert.Equal(t, "failed P0010", m.payment(payment).state())
}

func TestADirectDebitAccountRefusesWhatIsForCards(t *testing.T) {
	m := newDebitMock(t)
	m.get("/v1/refunds").is(400).equals(`{"code":"P1102","description":"Refunds not supported for direct debit accounts"}`)
	m.get("/v1/payments?state=created").refused(422, "P0401")
	for _, filter := range []string{
		"card_brand=visa", "cardholder_name=a", "first_digits_card_number=123456", "last_digits_card_number=1234",
	} {
		m.get("/v1/payments?"+filter).refused(400, "P0401")
	}
	m.post("/v1/agreements", bare()).refused(400, "P2101")
	m.post("/v1/agreements", web(`"agreement_type":"WEEKLY"`)).refused(422, "P2102")
	m.post("/v1/agreements", web(`"agreement_type":"ONE_OFF","return_url":"http://service.example.org"`)).refused(422, "P2102")
	m.post("/v1/payments", web(`"moto":true`)).refused(422, "P0196")
}
