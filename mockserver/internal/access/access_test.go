package access_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/mockserver/internal/access"
)

const token = "an-admin-token"

// guarded holds a read from each face behind the guard.
var guarded = []string{"/", "/_mock/accounts", "/v1/api/accounts", "/v1/frontend/accounts/1"}

// send calls the handler in this process: no name here is ever looked up.
func send(srv *mockserver.Server, method, url, body string, headers ...string) *httptest.ResponseRecorder {
	req := httptest.NewRequest(method, url, strings.NewReader(body))
	for i := 0; i < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	answer := httptest.NewRecorder()
	srv.Handler().ServeHTTP(answer, req)
	return answer
}

func assertStatus(t *testing.T, srv *mockserver.Server, want int, host string, headers ...string) {
	t.Helper()
	for _, path := range guarded {
		answer := send(srv, http.MethodGet, "http://"+host+path, "", headers...)
		assert.Equal(t, want, answer.Code, "%s%s %v", host, path, headers)
		if want != http.StatusOK {
			assert.NotContains(t, answer.Body.String(), srv.APIKey())
		}
	}
}

func startWithToken(t *testing.T) *mockserver.Server {
	t.Helper()
	return mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithAdminToken(token))
}

func TestWithoutATokenOnlyLoopbackNamesAreServed(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithoutListener())
	for _, host := range []string{
		"localhost", "LOCALHOST.:8402", "pay.localhost:8402", "127.0.0.1:8402", "127.0.0.2", "[::1]:8402",
	} {
		assertStatus(t, srv, http.StatusOK, host)
	}
	for _, host := range []string{
		"other.example", "localhost.other.example", "127.0.0.1.other.example:8402", "notlocalhost", "0.0.0.0:8402", "192.0.2.1",
	} {
		assertStatus(t, srv, http.StatusForbidden, host)
	}
}

func TestOtherSitesPagesAreRefusedEvenWithTheToken(t *testing.T) {
	for _, srv := range []*mockserver.Server{mockserver.Start(t, mockserver.WithoutListener()), startWithToken(t)} {
		for _, c := range []struct {
			header, value string
			want          int
		}{
			{"Sec-Fetch-Site", "cross-site", http.StatusForbidden},
			{"Sec-Fetch-Site", "same-site", http.StatusForbidden},
			{"Origin", "http://localhost:3000", http.StatusForbidden},
			{"Origin", "null", http.StatusForbidden},
			{"Sec-Fetch-Site", "none", http.StatusOK},
			{"Sec-Fetch-Site", "same-origin", http.StatusOK},
			{"Origin", "http://localhost:8402", http.StatusOK},
		} {
			assertStatus(t, srv, c.want, "localhost:8402", c.header, c.value, access.TokenHeader, token)
		}
	}
}

func TestARefusedWriteChangesNothing(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithoutListener())
	ids, err := srv.Seed(mockserver.SeedPayment{})
	require.NoError(t, err)
	before := srv.Account().Payments()
	for _, path := range []string{
		"/_mock/reset", "/v1/tasks/expired-charges-sweep", "/_dashboard/payments/" + ids[0] + "/pay", "/_dashboard/sign-in",
	} {
		assert.Equal(t, http.StatusForbidden, send(srv, http.MethodPost, "http://localhost"+path, "", "Origin",
			"https://other.example").Code, path)
	}
	assert.Equal(t, before, srv.Account().Payments())
}

func TestATokenIsNeededAndOpensAnyName(t *testing.T) {
	srv := startWithToken(t)
	for _, host := range []string{"localhost", "pay.example:8402"} {
		assertStatus(t, srv, http.StatusUnauthorized, host)
		assertStatus(t, srv, http.StatusUnauthorized, host, "Authorization", "Bearer "+srv.APIKey())
		assertStatus(t, srv, http.StatusUnauthorized, host, access.TokenHeader, token+"x")
		assertStatus(t, srv, http.StatusOK, host, "Authorization", "bearer "+token)
		assertStatus(t, srv, http.StatusOK, host, access.TokenHeader, token, "Authorization", "Basic dTpw")
	}
}

func TestTheMocksOwnConnectorClientSendsTheToken(t *testing.T) {
	srv := startWithToken(t)
	_, err := srv.Connector(connector.WithHeader(access.TokenHeader, "a-guess")).Accounts.List(t.Context())
	assert.ErrorIs(t, err, govukpay.ErrUnauthorised)
	assert.ErrorContains(t, err, access.TokenHeader)

	accounts, err := srv.Connector().Accounts.List(t.Context())
	require.NoError(t, err)
	assert.Len(t, accounts, 1)
}

func TestATokenThatAHeaderCannotCarryIsRefused(t *testing.T) {
	for _, bad := range []string{"", "two words", "tŷ", "line\n"} {
		_, err := mockserver.New(mockserver.WithAdminToken(bad))
		assert.ErrorContains(t, err, "printable ASCII")
	}
}

func TestSigningInOpensTheDashboardAlone(t *testing.T) {
	srv := startWithToken(t)
	signIn := func(token string) *httptest.ResponseRecorder {
		return send(srv, http.MethodPost, "http://pay.example/_dashboard/sign-in", "token="+token, "Content-Type",
			"application/x-www-form-urlencoded")
	}
	wrong := signIn("a-guess")
	assert.Equal(t, http.StatusUnauthorized, wrong.Code)
	assert.Empty(t, wrong.Header().Get("Set-Cookie"))

	cookie, err := http.ParseSetCookie(signIn(token).Header().Get("Set-Cookie"))
	require.NoError(t, err)
	assert.True(t, cookie.HttpOnly)
	assert.Equal(t, http.SameSiteStrictMode, cookie.SameSite)
	assert.NotContains(t, cookie.String(), token)
	pair := cookie.Name + "=" + cookie.Value
	assert.Equal(t, http.StatusOK, send(srv, http.MethodGet, "http://pay.example/", "", "Cookie", pair).Code)
	assert.Equal(t, http.StatusUnauthorized, send(srv, http.MethodGet, "http://pay.example/", "", "Cookie", pair+"0").Code)
	assert.Equal(t, http.StatusUnauthorized, send(srv, http.MethodGet,
		"http://pay.example/_mock/accounts", "", "Cookie", pair).Code)
}

func TestListeningBeyondLoopbackIsClosedWithoutAToken(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithAddress("0.0.0.0:0"))
	assertStatus(t, srv, http.StatusForbidden, "localhost")
	srv = mockserver.Start(t, mockserver.WithAddress("0.0.0.0:0"), mockserver.WithAdminToken(token))
	assertStatus(t, srv, http.StatusOK, "localhost", access.TokenHeader, token)
}

func TestAHandlerServedBeyondLoopbackDoesNotTrustTheHostHeader(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithoutListener())
	ctx := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)})
	answer := httptest.NewRecorder()
	srv.Handler().ServeHTTP(answer, httptest.NewRequestWithContext(ctx, http.MethodGet, "http://localhost/_mock/accounts", nil))
	assert.Equal(t, http.StatusForbidden, answer.Code)
}

func TestThePublicFacesNeedNoTokenUnderAnyName(t *testing.T) {
	for _, srv := range []*mockserver.Server{mockserver.Start(t, mockserver.WithoutListener()), startWithToken(t)} {
		payment, err := srv.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
			Amount: 100, Reference: "R", Description: "D", ReturnURL: "https://service.example.org/paid",
		})
		require.NoError(t, err)
		next := strings.Replace(payment.NextURL(), srv.URL(), "http://pay.example", 1)
		assert.Equal(t, http.StatusSeeOther, send(srv, http.MethodGet, next, "", "Sec-Fetch-Site", "cross-site").Code)

		for _, path := range []string{"/healthcheck", "/v1/payments"} {
			answer := send(srv, http.MethodGet, "http://pay.example"+path, "", "Authorization", "Bearer "+srv.APIKey(),
				"Sec-Fetch-Site", "cross-site")
			assert.Equal(t, http.StatusOK, answer.Code, path)
		}
	}
}
