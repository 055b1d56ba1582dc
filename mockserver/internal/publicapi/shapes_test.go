package publicapi_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestSearchResultsHaveNullLinksAndNoAgreementID(t *testing.T) {
	m := newMock(t)
	agreement := m.activeAgreement(mockserver.CardVisa)
	r := m.get("/v1/payments?agreement_id=" + agreement).is(200)
	assert.Equal(t, []string{""}, r.each("results", "agreement_id"))
	assert.Equal(t, []string{"null"}, r.each("results", "_links.cancel"))
	assert.Equal(t, agreement, m.payment(r.each("results", "payment_id")[0]).at("agreement_id"))
}

func TestOnlyPaymentPagesLeaveOutTheLinksThatLeadNowhere(t *testing.T) {
	m := newMock(t)
	for path, want := range map[string]string{
		"payments _links":   "",
		"refunds _links":    "{}",
		"agreements _links": "{}",
		"disputes links":    "{}",
	} {
		path, links, _ := strings.Cut(path, " ")
		r := m.get("/v1/" + path).is(200)
		assert.Equal(t, []string{want, want}, []string{r.at(links + ".prev_page"), r.at(links + ".next_page")}, path)
	}
}

func TestPagingLinksSpoilSomeFilters(t *testing.T) {
	m := newMock(t)
	for query, want := range map[string]string{
		"payments?card_brand=visa":       "payments?display_size=500",
		"payments?email=a%2Bb":           "payments?display_size=500&email=a+b",
		"payments?reference=R%26D%3Dyes": "payments?D=yes&display_size=500&reference=R",
		"agreements?status=inactive":     "agreements?display_size=20&status=INACTIVE",
	} {
		assert.Equal(t, base+"/v1/"+want+"&page=1", m.get("/v1/"+query).is(200).at("_links.self.href"))
	}
	m.paid(mockserver.CardDisputeWon)
	m.paid(mockserver.CardDisputeWon)
	assert.Equal(t, base+"/v1/disputes?display_size=1&state=needs_response&page=2",
		m.get("/v1/disputes?status=needs_response&display_size=1").at("links.next_page.href"))
}

func TestASearchDecodesItsTextTwiceAndFailsOnBraces(t *testing.T) {
	m := newMock(t)
	escaped, plain, percent := m.create(`"reference":"x%59"`), m.create(`"reference":"xY"`), m.create(`"reference":"5% off"`)
	for reference, want := range map[string]string{"x%59": plain, "x%2559": escaped, "5% off": percent} {
		assert.Equal(t, []string{want},
			m.get("/v1/payments?reference="+url.QueryEscape(reference)).each("results", "payment_id"), reference)
	}
	for _, query := range []string{
		"payments?reference=%7B", "payments?cardholder_name=a%7D", "payments?email=%257B", "agreements?reference=%7Bx%7D",
	} {
		m.get("/v1/"+query).refused(500, "500")
	}
	m.get("/v1/agreements?reference=%257B").refused(500, "P2498")
	m.get("/v1/payments?reference=%7B&page=0").refused(422, "P0401")
}

func TestTimesAreReadAsJavaReadsThem(t *testing.T) {
	m := newMock(t)
	for sent, want := range map[string]string{
		"2027-07-01t10:30z":                        "2027-07-01T10:30:00.000Z",
		"2027-07-01T10:30:15.123456789-02:30":      "2027-07-01T13:00:15.123Z",
		"2027-07-01T10:30:00+01:00[Europe/London]": "2027-07-01T09:30:00.000Z",
		"2027-07-01T10:30:00+18:00":                "2027-06-30T16:30:00.000Z",
		"2027-07-01T10:30:00.1234567891Z":          "",
		"2027-07-01T10:30:00+18:01":                "",
		"2027-07-01T10:30:00+0100":                 "",
		"2027-07-01T24:00:00Z":                     "",
		"2027-07-01T10:30.5Z":                      "",
	} {
		r := m.post(notifications, notification(`"provider_id":"`+sent+`","created_date":"`+sent+`"`))
		assert.Equal(t, want, r.at("created_date"), sent)
		assert.Equal(t, want == "", r.status == 422, sent)
		assert.Equal(t, want == "", m.get("/v1/refunds?to_date="+url.QueryEscape(sent)).status == 422, sent)
	}
}

func TestARepeatThatSpellsOutADefaultIsAnotherRequest(t *testing.T) {
	m := newMock(t)
	body := recurring(m.activeAgreement(mockserver.CardVisa))
	send := func(field string) reply {
		return m.post("/v1/payments", "{"+field+body[1:], "Idempotency-Key", "march")
	}
	send("").is(201)
	for _, field := range []string{
		`"language":"en",`, `"moto":false,`, `"delayed_capture":false,`, `"agreement_payment_type":"recurring",`, `"email":"",`,
	} {
		send(field).refused(409, "P0191")
	}
	for _, field := range []string{`"metadata":{},`, `"email":null,`, `"unknown":1,`} {
		send(field).is(200)
	}
}

func TestSettingUpInAgreementModeBlamesTheSetUp(t *testing.T) {
	m := newMock(t)
	m.post("/v1/payments", bare(`"authorisation_mode":"agreement","set_up_agreement":"`+m.agreement()+`"`)).is(400).
		equals(`{"code":"P0104","description":"Unexpected attribute: set_up_agreement"}`)
}

func TestSandboxRefundsOfOneAmountShareASubmittedEvent(t *testing.T) {
	m := newMock(t)
	path := "/v1/payments/" + m.paid(mockserver.CardVisa)
	for _, amount := range []string{"5", "5", "6"} {
		m.post(path+"/refunds", `{"amount":`+amount+`}`).is(202)
	}
	assert.Equal(t, []string{"submitted", "success", "success", "submitted", "success"},
		m.get(path+"/events").each("events", "state.status")[4:])
}

func TestEachProviderHasItsOwnFormOfID(t *testing.T) {
	for provider, form := range map[govukpay.Provider]string{
		govukpay.ProviderSandbox: `^[0-9a-f-]{36}$`,
		govukpay.ProviderStripe:  `^pi_\w{24}$`,
		govukpay.ProviderAdyen:   `^[0-9A-Z]{16}$`,
	} {
		m := newMockOf(t, mockserver.AccountConfig{Provider: provider})
		id := m.paid(mockserver.CardVisa)
		assert.Regexp(t, form, m.payment(id).at("provider_id"))
		assert.Equal(t, string(provider), m.payment(id).at("payment_provider"))
		m.post("/v1/payments/"+id+"/refunds", `{"amount":1}`).is(202)
	}
}

func TestReadsAndSearchesNameTheWalletButWebhooksDoNot(t *testing.T) {
	m := newMock(t)
	m.HoldWebhooks()
	require.NoError(t, m.AddWebhook(mockserver.Webhook{URL: "http://127.0.0.1/never-sent", Secret: "s"}))
	id := m.create()
	require.NoError(t, m.PayWithWallet(id, mockserver.WalletApplePay, mockserver.CardVisa))
	assert.Equal(t, "Apple Pay", m.payment(id).at("card_details.wallet_type"))
	assert.Equal(t, []string{"Apple Pay"}, m.get("/v1/payments").each("results", "card_details.wallet_type"))
	assert.NotContains(t, string(m.WebhookMessages()[0].Body), "wallet")
}
