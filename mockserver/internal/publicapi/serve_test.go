package publicapi_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestAccountsCannotSeeEachOther(t *testing.T) {
	m := newMock(t)
	payment := "/v1/payments/" + m.paid(mockserver.CardDisputeWon)
	refundable := "/v1/payments/" + m.paid(mockserver.CardVisa)
	refund := m.post(refundable+"/refunds", `{"amount":1}`).is(202).at("refund_id")
	agreementID := m.activeAgreement(mockserver.CardVisa)
	agreement := "/v1/agreements/" + agreementID

	other, err := m.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	m.key = other.APIKey()

	m.get(payment).is(404).equals(`{"code":"P0200","description":"Not found"}`)
	m.get(payment+"/events").refused(404, "P0300")
	m.post(payment+"/cancel", "").refused(404, "P0500")
	m.post(payment+"/capture", "").refused(404, "P1000")
	m.post(refundable+"/refunds", `{"amount":1,"refund_amount_available":999}`).refused(404, "P0600")
	m.post(refundable+"/refunds", `{"amount":1}`).refused(404, "P0200")
	m.get(refundable+"/refunds/"+refund).refused(404, "P0700")
	m.get(refundable+"/refunds").refused(404, "P0800")
	m.get(agreement).refused(404, "P2200")
	m.post(agreement+"/cancel", "").refused(404, "P2500")
	m.post("/v1/payments", recurring(agreementID)).refused(400, "P0102")
	for _, path := range []string{
		"/v1/payments", "/v1/payments?reference=REF-1", "/v1/refunds", "/v1/agreements", "/v1/disputes",
	} {
		assert.Equal(t, "[]", m.get(path).is(200).at("results"), path)
	}
}

func TestFirewallJudgesHeaders(t *testing.T) {
	m := newMock(t)
	m.post("/v1/payments", web(), "Content-Type", "text/plain").refused(400, "P0920")
	m.do(http.MethodGet, "/v1/payments", "", "Accept", "text/html").refused(400, "P0920")
	m.post("/v1/payments", web(), "Content-Type", "application/json; charset=utf-8", "Accept", "*/*").is(201)
	m.post("/v1/payments/"+m.create()+"/cancel", "", "Content-Type", "").is(204)
}

func TestAnOversizedBodyIsRefusedWhetherOrNotItsLengthIsDeclared(t *testing.T) {
	m := newMock(t)
	body := web(`"padding":` + long(1<<20))
	assert.Contains(t, m.post("/v1/payments", body).is(413).at("message"), "1 MiB")

	w := httptest.NewRecorder()
	m.Handler().ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/v1/auth", io.MultiReader(strings.NewReader(body))))
	assert.Equal(t, 413, w.Code)
}

func TestRateLimitsCountEachBucketAndAccountInFixedWindows(t *testing.T) {
	m := newMock(t, mockserver.Realistic())
	m.Advance(900 * time.Millisecond)
	for range 15 {
		m.create()
	}
	limited := m.post("/v1/payments", web()).is(429)
	limited.equals(`{"code":"P0900","description":"Too many requests"}`)
	assert.Empty(t, limited.header.Get("Retry-After"))
	assert.Equal(t, "utf-8", limited.header.Get("Content-Encoding"))
	assert.Len(t, m.Account().Payments(), 15)

	for path, rate := range map[string]int{
		"POST /v1/payments/x/capture": 15,
		"POST /v1/payments/x/cancel":  15,
		"GET /v1/payments/x":          75,
	} {
		method, path, _ := strings.Cut(path, " ")
		for range rate {
			m.do(method, path, "").is(404)
		}
		m.do(method, path, "").is(429)
	}

	other, err := m.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	m.post("/v1/payments", web(), "Authorization", "Bearer "+other.APIKey()).is(201)

	m.Advance(100 * time.Millisecond)
	for range 2 {
		for range 15 {
			m.create()
		}
		m.Reset() // also forgets the count
	}
}

func FuzzRequestBodies(f *testing.F) {
	for i, body := range []string{
		web(`"metadata":{"a":1.5,"b":"\u00e9"}`, `"prefilled_cardholder_details":{"billing_address":{"city":"X"}}`),
		`{"amount":1,"refund_amount_available":1000}`, bare(`"user_identifier":"u"`), cardDetails("$TOKEN"), notification(),
		recurring("$AGREEMENT"), `null`, `{"amount":1e400}`, `{"one_time_token":{}}`,
		notification(`"payment_outcome":{"status":"failed","code":"P0030"}`),
	} {
		f.Add(uint8(i), body)
	}
	f.Fuzz(func(t *testing.T, endpoint uint8, body string) {
		m := newMock(t, mockserver.WithRandomSeed(1))
		paths := []string{
			"/v1/payments", "/v1/payments/" + m.paid(mockserver.CardVisa) + "/refunds",
			"/v1/agreements", "/v1/auth", "/v1/payment_notification",
		}
		_, token := m.motoAPI()
		body = strings.NewReplacer("$TOKEN", token, "$AGREEMENT", m.activeAgreement(mockserver.CardVisa)).Replace(body)
		before := m.Account().Payments()

		r := m.post(paths[int(endpoint)%len(paths)], body)
		require.True(t, r.status == 204 || json.Valid([]byte(r.body)), r.body)
		if code := r.at("code"); r.status >= 300 && code != "P0010" && code != "P0050" {
			require.Equal(t, before, m.Account().Payments(), "a refusal changed something")
		}
		require.True(t, json.Valid([]byte(m.get("/v1/payments").is(200).body)))
	})
}
