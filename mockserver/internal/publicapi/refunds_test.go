package publicapi_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestARefundReadsBackEverywhere(t *testing.T) {
	m := newMock(t)
	id := m.paid(mockserver.CardVisa)
	path := "/v1/payments/" + id + "/refunds"
	r := m.post(path, `{"amount":400,"refund_amount_available":1000}`).is(202)
	refund := r.at("refund_id")
	r.equals(`{"refund_id":"$REFUND","created_date":"2027-03-01T09:00:00.000Z","amount":400,"status":"success",
		"_links":{"self":{"href":"$SELF/refunds/$REFUND","method":"GET"},"payment":{"href":"$SELF","method":"GET"}}}`,
		"$REFUND", refund, "$SELF", base+"/v1/payments/"+id)
	m.get(path + "/" + refund).is(200).equals(`{"settlement_summary":{},` + r.body[1:])
	m.get("/v1/payments/"+m.create()+"/refunds/"+refund).refused(404, "P0700")

	m.post(path, `{"amount":600}`).is(202)
	assert.Equal(t, []string{"400", "600"}, m.get(path).each("_embedded.refunds", "amount"))
	assert.Equal(t, []string{"600", "400"}, m.get("/v1/refunds").each("results", "amount"))
	assert.Equal(t, []string{id, id}, m.get("/v1/refunds").each("results", "payment_id"))
	assert.JSONEq(t, `{"status":"full","amount_available":0,"amount_submitted":1000}`, m.payment(id).at("refund_summary"))
	assert.Equal(t, "The payment is not available for refund. Payment refund status: full",
		m.post(path, `{"amount":1,"refund_amount_available":0}`).refused(400, "P0603").at("description"))
}

func TestRefundsAreRefusedAsTheServiceDoes(t *testing.T) {
	m := newMock(t)
	paid := m.paid(mockserver.CardVisa)
	for _, c := range []struct {
		id, body          string
		status            int
		code, description string
	}{
		{paid, `{`, 400, "P0697", "Unable to parse JSON"},
		{paid, `{}`, 400, "P0601", "Missing mandatory attribute: amount"},
		{paid, `{"amount":"1"}`, 400, "P0602", "numeric format"},
		{paid, `{"amount":0}`, 422, "P0602", "greater than or equal to 1"},
		{paid, `{"amount":10000001}`, 422, "P0602", "less than or equal to 10000000"},
		{paid, `{"amount":1001}`, 400, "P0603", "status: amount_not_available"},
		{paid, `{"amount":1001,"refund_amount_available":999}`, 412, "P0604", "mismatch"},
		{m.create(), `{"amount":1,"refund_amount_available":1}`, 400, "P0603", "status: pending"},
		{m.paid(mockserver.CardDeclined), `{"amount":1}`, 400, "P0603", "status: unavailable"},
		{m.paid(mockserver.CardDisputeLost), `{"amount":1}`, 400, "P0603", "The payment is disputed and cannot be refunded"},
	} {
		assert.Contains(t, m.post("/v1/payments/"+c.id+"/refunds", c.body).
			refused(c.status, c.code).at("description"), c.description)
	}
	require.NoError(t, m.Account().Update(func(c *mockserver.AccountConfig) { c.Disabled = true }))
	m.post("/v1/payments/"+paid+"/refunds", `{"amount":1}`).refused(403, "P0941")
	assert.Empty(t, m.Account().Refunds())
}

func TestRealisticCapturesAndRefundsTakeTime(t *testing.T) {
	m := newMock(t, mockserver.Realistic(), mockserver.WithRefundDelay(time.Minute))
	id := m.paid(mockserver.CardVisa)
	path := "/v1/payments/" + id + "/refunds"
	assert.Equal(t, "success", m.payment(id).state())
	assert.Contains(t, m.post(path, `{"amount":1}`).at("description"), "pending")

	m.Advance(time.Second)
	r := m.post(path, `{"amount":1}`).is(202)
	assert.Equal(t, "submitted", r.at("status"))
	assert.Equal(t, "[]", m.get(path).at("_embedded.refunds"))

	m.Advance(time.Minute)
	assert.Equal(t, "success", m.get(path+"/"+r.at("refund_id")).at("status"))
	assert.Equal(t, []string{"submitted"}, m.get(path).each("_embedded.refunds", "status"), "the list lags")
}

func TestDisputeCardsAreDisputedThenDecided(t *testing.T) {
	m := newMock(t)
	lost, won := m.paid(mockserver.CardDisputeLost), m.paid(mockserver.CardDisputeWon)
	assert.Equal(t, []string{won, lost}, m.get("/v1/disputes?status=needs_response").each("results", "payment_id"))
	assert.Equal(t, "unavailable", m.payment(won).at("refund_summary.status"))

	m.Advance(14 * 24 * time.Hour)
	const page = `{"href":"http://pay.example/v1/disputes?display_size=500&status=lost&page=1"}`
	r := m.get("/v1/disputes?status=lost").is(200)
	r.equals(`{"total":1,"count":1,"page":1,"links":{"self":$PAGE,"first_page":$PAGE,"last_page":$PAGE,
		"prev_page":{},"next_page":{}},
		"results":[{
		"amount":1000,"created_date":"2027-03-01T09:00:00.000Z",
		"dispute_id":"$DISPUTE","evidence_due_date":"2027-03-08T23:59:59.000Z",
		"fee":1500,"net_amount":-2500,"payment_id":"$ID","reason":"fraudulent","settlement_summary":{"settled_date":"2027-03-10"},
		"status":"lost","_links":{"payment":{"href":"http://pay.example/v1/payments/$ID","method":"GET"}}}]}`,
		"$PAGE", page, "$ID", lost, "$DISPUTE", r.each("results", "dispute_id")[0])
	assert.Equal(t, []string{lost}, m.get("/v1/disputes?to_settled_date=2027-03-10").each("results", "payment_id"))
	m.post("/v1/payments/"+lost+"/refunds", `{"amount":1}`).refused(400, "P0603")
	m.post("/v1/payments/"+won+"/refunds", `{"amount":1}`).is(202)
}
