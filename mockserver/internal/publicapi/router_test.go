package publicapi_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAWrongKeyGetsAPageUnlessTheCallerAsksForJSON(t *testing.T) {
	m := newMock(t)
	for _, header := range []string{
		"", "Bearer", "Bearer wrong", "Basic " + m.key, m.key, "bearer " + m.key, "Bearer  " + m.key,
	} {
		for _, accept := range []string{"", "*/*", "text/html, application/json"} {
			page := m.do(http.MethodGet, "/v1/payments", "", "Authorization", header, "Accept", accept).is(401)
			assert.Contains(t, page.header.Get("Content-Type"), "text/html")
		}
		m.do(http.MethodGet, "/v1/refunds", "", "Authorization", header, "Accept", "application/json").is(401).
			equals(`{"message":"Unauthorized","url":"http://pay.example/v1/refunds","status":"401"}`)
	}
	m.do(http.MethodGet, "/v1/mistyped", "", "Authorization", "").is(401)
	assert.Equal(t, "true", m.do(http.MethodGet, "/healthcheck", "", "Authorization", "").is(200).at("ping.healthy"))
}

func TestAPathMayEndInASlash(t *testing.T) {
	m := newMock(t)
	id := m.post("/v1/payments/", web()).is(201).at("payment_id")
	assert.Equal(t, id, m.get("/v1/payments/"+id+"/").is(200).at("payment_id"))
	assert.Equal(t, base+"/v1/payments?display_size=500&page=1", m.get("/v1/payments/").is(200).at("_links.self.href"))
	m.post("/v1/payments/"+id+"/cancel/", "").is(204)
}

func TestWrongPathsAndMethodsAreAnsweredInJSONAndLogged(t *testing.T) {
	m := newMock(t)
	for _, path := range []string{"/v1/", "/v1/payment", "/v1/refunds/r", "/v1/payments/p/events/e"} {
		m.get(path).is(404).equals(`{"code":404,"message":"HTTP 404 Not Found"}`)
	}
	assert.Len(t, m.Requests(), 4)
	m.do(http.MethodGet, "/v2/payments", "", "Authorization", "").refused(404, "404")
	m.get("/v1/payments/p%2Fevents").refused(404, "P0200")

	r := m.do(http.MethodDelete, "/v1/agreements", "").is(405)
	r.equals(`{"code":405,"message":"HTTP 405 Method Not Allowed"}`)
	assert.Equal(t, "POST,GET,HEAD,OPTIONS", r.header.Get("Allow"))
	assert.Equal(t, "POST,OPTIONS", m.do(http.MethodOptions, "/v1/auth", "", "Authorization", "").is(200).header.Get("Allow"))
	m.do(http.MethodHead, "/v1/disputes", "").is(200)
}

func TestOnlyPaymentsAreSentWithPragma(t *testing.T) {
	m := newMock(t)
	for _, r := range []reply{m.post("/v1/payments", web()), m.payment(m.create()), m.get("/v1/payments")} {
		assert.Equal(t, "no-cache", r.header.Get("Pragma"))
	}
	assert.Empty(t, m.get("/v1/refunds").header.Get("Pragma"))
}
