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

func TestAPaidPaymentShowsItsCardAndCapture(t *testing.T) {
	m := newMock(t)
	id := m.create()
	m.Advance(1500 * time.Millisecond)
	require.NoError(t, m.Pay(id, "5105 1051 0510 5100"))

	r := m.payment(id)
	assert.Len(t, r.at("provider_id"), 36)
	r.equals(`{
		"amount":1000,"description":"A licence","reference":"REF-1","language":"en","email":"payer@example.com",
		"state":{"status":"success","finished":true},"payment_id":"$ID","payment_provider":"sandbox","provider_id":"$PROVIDER",
		"created_date":"2027-03-01T09:00:00.000Z",
		"refund_summary":{"status":"available","amount_available":1000,"amount_submitted":0},
		"settlement_summary":{"capture_submit_time":"2027-03-01T09:00:01.500Z","captured_date":"2027-03-01"},
		"card_details":{"last_digits_card_number":"5100","first_digits_card_number":"510510","cardholder_name":"A Payer",
			"expiry_date":"03/30","card_brand":"Mastercard","card_type":"debit","wallet_type":null,
			"billing_address":{"line1":"1 Example Street","line2":"","postcode":"AB1 2DE","city":"Exampletown","country":"GB"}},
		"card_brand":"Mastercard","delayed_capture":false,"moto":false,
		"return_url":"https://service.example.org/done","authorisation_mode":"web",
		"_links":{"self":{"href":"$SELF","method":"GET"},"events":{"href":"$SELF/events","method":"GET"},
			"refunds":{"href":"$SELF/refunds","method":"GET"}}}`,
		"$ID", id, "$PROVIDER", r.at("provider_id"), "$SELF", base+"/v1/payments/"+id)
}

func TestEachStateHasItsLinksSummaryAndAnswers(t *testing.T) {
	open := []string{"cancel", "events", "next_url", "next_url_post", "refunds", "self"}
	done := []string{"events", "refunds", "self"}
	for _, c := range []struct {
		state           string
		links           []string
		refunds         string
		cancel, capture int
	}{
		{"created", open, "pending", 204, 409},
		{"started", open, "pending", 204, 409},
		{"submitted", open, "pending", 204, 409},
		{"capturable", []string{"cancel", "capture", "events", "refunds", "self"}, "unavailable", 204, 204},
		{"success", done, "available", 400, 204},
		{"failed P0010", done, "unavailable", 400, 409},
		{"failed P0020", done, "unavailable", 400, 409},
		{"failed P0030", done, "unavailable", 400, 409},
		{"cancelled P0040", done, "unavailable", 400, 409},
		{"error P0050", done, "unavailable", 400, 409},
	} {
		t.Run(c.state, func(t *testing.T) {
			m := newMock(t)
			status, code, _ := strings.Cut(c.state, " ")
			seed := mockserver.SeedPayment{Status: govukpay.Status(status), Code: govukpay.Code(code)}
			ids := m.seed(seed, seed)

			r := m.payment(ids[0])
			assert.Equal(t, c.state, r.state())
			assert.Equal(t, c.links, r.keys("_links"))
			assert.Equal(t, c.refunds, r.at("refund_summary.status"))
			assert.Equal(t, "1000", r.at("refund_summary.amount_available"))

			if r := m.post("/v1/payments/"+ids[0]+"/cancel", "").is(c.cancel); c.cancel == 204 {
				assert.Equal(t, "cancelled P0040", m.payment(ids[0]).state())
			} else {
				r.equals(`{"code":"P0501","description":"Cancellation of payment failed"}`)
			}
			if r := m.post("/v1/payments/"+ids[1]+"/capture", "").is(c.capture); c.capture == 204 {
				assert.Equal(t, "success", m.payment(ids[1]).state())
			} else {
				r.equals(`{"code":"P1003","description":"Payment cannot be captured"}`)
			}
		})
	}
}

func TestEveryReadMintsANewToken(t *testing.T) {
	m := newMock(t)
	id := m.create()
	first := m.payment(id).at("_links.next_url.href")
	assert.NotEqual(t, first, m.payment(id).at("_links.next_url.href"))
}

func TestCardsEndAsDocumented(t *testing.T) {
	m := newMock(t)
	for card, want := range map[mockserver.Card]string{
		mockserver.CardVisa: "success Visa credit", mockserver.CardVisaDebit: "success Visa debit",
		mockserver.CardMastercard: "success Mastercard debit", mockserver.CardAmericanExpress: "success American Express credit",
		mockserver.CardPrepaid:  "success Visa debit",
		"4000000000000010":      "success Visa null",
		"3566002020360505":      "success Jcb credit",
		mockserver.CardDeclined: "failed P0010 Visa null", mockserver.CardExpired: "failed P0010 Visa null",
		mockserver.CardWrongCVC: "failed P0010 Visa null", mockserver.CardProviderError: "error P0050 Visa null",
		"5555555555554444": "error P0050 Mastercard null",
	} {
		r := m.payment(m.paid(card))
		assert.Equal(t, want, r.state()+" "+r.at("card_details.card_brand")+" "+r.at("card_details.card_type"), card)
	}
	assert.Equal(t, "true", m.payment(m.paid(mockserver.CardThreeDSecure)).at("authorisation_summary.three_d_secure.required"))
	assert.Equal(t, "null", m.payment(m.paid(mockserver.CardVisa, `"moto":true`)).at("card_details.billing_address"))
}

func TestEventsMixRefundsInWithThePaymentsOwn(t *testing.T) {
	m := newMock(t)
	id := m.create()
	m.get("/v1/payments/"+id+"/events").is(200).
		equals(`{"payment_id":"$ID","_links":{"self":{"href":"$SELF/events","method":"GET"}},
		"events":[{"payment_id":"$ID","state":{"status":"created","finished":false},"updated":"2027-03-01T09:00:00.000Z",
			"_links":{"payment_url":{"href":"$SELF","method":"GET"}}}]}`, "$ID", id, "$SELF", base+"/v1/payments/"+id)

	require.NoError(t, m.Pay(id, mockserver.CardThreeDSecure))
	m.post("/v1/payments/"+id+"/refunds", `{"amount":1}`).is(202)
	assert.Equal(t, []string{"created", "started", "submitted", "success", "submitted", "success"},
		m.get("/v1/payments/"+id+"/events").each("events", "state.status"))
}

func TestPaymentsExpireAtTheirOwnTimes(t *testing.T) {
	m := newMock(t)
	idle, busy, capturable := m.create(), m.create(), m.paid(mockserver.CardVisa, `"delayed_capture":true`)
	expiry := func(id string) string {
		times := m.get("/v1/payments/"+id+"/events").each("events", "updated")
		return m.payment(id).state() + " " + times[len(times)-1]
	}

	m.Advance(89 * time.Minute)
	require.NoError(t, m.OpenPage(busy))
	assert.Equal(t, "created", m.payment(idle).state())

	m.Advance(200 * time.Hour)
	assert.Equal(t, "failed P0020 2027-03-01T10:30:00.000Z", expiry(idle))
	assert.Equal(t, "failed P0020 2027-03-01T10:34:00.000Z", expiry(busy))
	assert.Equal(t, "failed P0020 2027-03-06T09:00:00.000Z", expiry(capturable))
}

func TestCorporateCardsAddASurchargeThatCanBeRefunded(t *testing.T) {
	m := newMockOf(t, mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250, Debit: 50, PrepaidDebit: 10}})
	for card, want := range map[mockserver.Card]string{
		mockserver.CardCorporateCredit: "250/1250/1250", mockserver.CardCorporateDebit: "50/1050/1050",
		mockserver.CardCorporatePrepaid: "10/1010/1010", mockserver.CardVisa: "//1000", "4293189100000008": "//1000",
	} {
		r := m.payment(m.paid(card))
		assert.Equal(t, want,
			r.at("corporate_card_surcharge")+"/"+r.at("total_amount")+"/"+r.at("refund_summary.amount_available"), card)
	}
}

func TestStripeTakesFeesAndSettlesInWorkingDays(t *testing.T) {
	m := newMockOf(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
	m.Advance(4 * 24 * time.Hour)
	friday, declined := m.paid(mockserver.CardVisa), m.paid(mockserver.CardDeclined)
	m.post("/v1/payments/"+friday+"/refunds", `{"amount":1}`).is(202)
	m.Advance(24 * time.Hour)
	saturday := m.paid(mockserver.CardVisa)

	r := m.payment(friday)
	assert.Equal(t, []string{"30", "970", ""}, []string{r.at("fee"), r.at("net_amount"), r.at("settlement_summary.settled_date")})
	assert.Equal(t, "-5", m.payment(declined).at("net_amount"))
	assert.Equal(t, "0", m.get("/v1/payments?from_settled_date=2027-03-01").at("total"))

	m.Advance(7 * 24 * time.Hour)
	assert.Equal(t, "2027-03-09", m.payment(friday).at("settlement_summary.settled_date"))
	assert.Equal(t, "2027-03-10", m.payment(saturday).at("settlement_summary.settled_date"))
	const tuesday = "?from_settled_date=2027-03-09&to_settled_date=2027-03-09"
	assert.Equal(t, []string{declined, friday}, m.get("/v1/payments"+tuesday).each("results", "payment_id"),
		"a decline has a fee to settle")
	assert.Equal(t, []string{"2027-03-09"}, m.get("/v1/refunds"+tuesday).each("results", "settlement_summary.settled_date"))
	assert.Equal(t, "0", m.get("/v1/refunds?from_settled_date=2027-03-10").at("total"))
}
