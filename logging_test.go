package govukpay_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

const secretToken = "feedface-token"

func assertPrivate(t *testing.T, text string) {
	t.Helper()
	for _, private := range []string{testKey, secretToken, "4444", "987", "payer", "Payer"} {
		assert.NotContains(t, text, private)
	}
}

// printed is value under every verb, and through both of slog's handlers.
func printed[T any](value T) string {
	var out bytes.Buffer
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q"} {
		fmt.Fprintf(&out, verb+"\n", value)
	}
	untimed := &slog.HandlerOptions{ReplaceAttr: withoutTimes}
	slog.New(slog.NewTextHandler(&out, untimed)).Info("", "value", value)
	slog.New(slog.NewJSONHandler(&out, untimed)).Info("", "value", value)
	return out.String()
}

// withoutTimes drops the digits that could match a CVC by chance.
func withoutTimes(_ []string, a slog.Attr) slog.Attr {
	if a.Key == slog.TimeKey || a.Key == "took" {
		return slog.Attr{}
	}
	return a
}

func TestCardIsHiddenHoweverItIsPrinted(t *testing.T) {
	request := card(secretToken)
	type job struct{ Card govukpay.AuthoriseRequest }
	for _, text := range []string{printed(request), printed(&request), printed(job{request}), printed([]job{{request}})} {
		assertPrivate(t, text)
		assert.Contains(t, text, "hidden")
	}
}

func TestLoggedPaymentShowsNoDetails(t *testing.T) {
	payment := govukpay.Payment{
		ID: "p1", Amount: 5, Email: "payer@example.com", Links: govukpay.Links{NextURL: govukpay.Link{Href: secretToken}},
	}
	var out strings.Builder
	slog.New(slog.NewJSONHandler(&out, &slog.HandlerOptions{ReplaceAttr: withoutTimes})).
		Info("", "value", payment, "pointer", &payment)
	assertPrivate(t, out.String())
	assert.Contains(t, out.String(), `"id":"p1","amount":5`)
}

func TestKeyIsHiddenHoweverTheClientIsPrinted(t *testing.T) {
	client := answering().client(t)
	assert.NotContains(t, printed(client)+printed(*client)+printed(client.Payments)+printed(*client.Refunds), testKey)
}

func TestErrorsAndLogsHoldNothingPrivate(t *testing.T) {
	echo := func(req *http.Request) string { return req.URL.String() + " " + req.Header.Get("Authorization") }
	for name, failure := range map[string]httpmock.Responder{
		"url.Error from a nested client": func(req *http.Request) (*http.Response, error) {
			return nil, fmt.Errorf("wrapped: %w", &url.Error{Op: "Get", URL: req.URL.String(), Err: errors.New("reset")})
		},
		"peer that echoes": func(req *http.Request) (*http.Response, error) {
			return nil, errors.New("malformed: " + echo(req))
		},
		"proxy's page":      func(req *http.Request) (*http.Response, error) { return answer(502, echo(req))(req) },
		"proxy's page, 200": func(req *http.Request) (*http.Response, error) { return answer(200, echo(req))(req) },
		"proxy's JSON": func(req *http.Request) (*http.Response, error) {
			return answer(403, `{"code":"denied","description":"`+echo(req)+`"}`)(req)
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var log strings.Builder
				logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{
					Level: slog.LevelDebug, ReplaceAttr: withoutTimes,
				}))
				client := answering(failure).client(t, govukpay.WithLogger(logger))
				badCard := card(secretToken + "<")
				badCard.CardNumber, badCard.CVC, badCard.CardholderName = "4444x", "98765", "A Payer|"

				for _, err := range []error{
					errOf(client.Payments.Search(t.Context(), govukpay.PaymentFilter{
						Email: "payer@example.com", CardholderName: "A Payer",
					})),
					client.Payments.Authorise(t.Context(), card(secretToken)),
					client.Payments.Authorise(t.Context(), badCard),
				} {
					require.Error(t, err)
					assertPrivate(t, err.Error())
					var urlErr *url.Error
					assert.NotErrorAs(t, err, &urlErr)
				}
				assertPrivate(t, log.String())
				assert.Contains(t, log.String(), `op="search payments" attempt=1`)
			})
		})
	}
}
