package mockserver_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// linksFor reads a new payment as a service would that calls the mock pay:8402.
func linksFor(t *testing.T, srv *mockserver.Server, header http.Header) govukpay.Links {
	t.Helper()
	ids, err := srv.Seed(mockserver.SeedPayment{})
	require.NoError(t, err)
	req := httptest.NewRequest(http.MethodGet, "http://pay:8402/v1/payments/"+ids[0], nil)
	req.Header = header
	req.Header.Set("Authorization", "Bearer "+srv.APIKey())
	answer := httptest.NewRecorder()
	srv.Handler().ServeHTTP(answer, req)
	var payment govukpay.Payment
	require.NoError(t, json.Unmarshal(answer.Body.Bytes(), &payment))
	return payment.Links
}

func TestThePublicURLBeginsOnlyTheLinksThatABrowserFollows(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithPublicURL("https://pay.example.org:8443/"))
	links := linksFor(t, srv, http.Header{})
	assert.Regexp(t, `^https://pay\.example\.org:8443/secure/.`, links.NextURL.Href)
	assert.Equal(t, "https://pay.example.org:8443/secure", links.NextURLPost.Href)
	for _, href := range []string{links.Self.Href, links.Events.Href, links.Refunds.Href, links.Cancel.Href} {
		assert.Regexp(t, "^http://pay:8402/v1/payments/", href)
	}

	answer := httptest.NewRecorder()
	srv.Handler().ServeHTTP(answer,
		httptest.NewRequest(http.MethodGet, "http://localhost/v1/api/accounts/1/charges/"+srv.Account().Payments()[0].ID, nil))
	assert.Equal(t, 2, strings.Count(answer.Body.String(), `"https://pay.example.org:8443/secure`))
	assert.Contains(t, answer.Body.String(), `"http://localhost/v1/api/accounts/1/charges/`)
}

func TestThePublicURLOpensNoGuardedRoute(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithPublicURL("http://pay.example.org"))
	for _, path := range []string{"/", "/_mock/accounts", "/v1/api/accounts"} {
		req := httptest.NewRequest(http.MethodGet, "http://pay.example.org"+path, nil)
		req.Header.Set("X-Forwarded-Host", "localhost")
		answer := httptest.NewRecorder()
		srv.Handler().ServeHTTP(answer, req)
		assert.Equal(t, http.StatusForbidden, answer.Code, path)
	}
}

func TestOfTheForwardedHeadersOnlyTheSchemeShapesLinks(t *testing.T) {
	srv := mockserver.Start(t)
	for _, scheme := range []string{"https", "HTTPS", "https, http"} {
		assert.Regexp(t, "^https://pay:8402/secure/", linksFor(t, srv, http.Header{"X-Forwarded-Proto": {scheme}}).NextURL.Href)
	}
	assert.Regexp(t, "^http://pay:8402/secure/", linksFor(t, srv, http.Header{
		"X-Forwarded-Host": {"other.example"}, "X-Forwarded-Port": {"1"},
		"X-Forwarded-Prefix": {"/pay"}, "Forwarded": {"host=other.example;proto=https"},
	}).NextURL.Href)
}

func TestAPublicURLThatLinksCouldNotUseIsRefused(t *testing.T) {
	for address, says := range map[string]string{
		"": "absolute", "localhost:8402": "absolute", "ftp://pay": "absolute", "http://:8402": "absolute",
		"http://pay/mock": "such as http://pay", "http://pay?a=b": "only a scheme",
		"http://pay#top": "only a scheme", "http://user:hidden@pay": "only a scheme",
	} {
		_, err := mockserver.New(mockserver.WithPublicURL(address))
		require.ErrorContains(t, err, says, address)
		assert.NotContains(t, err.Error(), "hidden")
	}
}
