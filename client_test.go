package govukpay_test

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestKeyWorksAsReadFromAFile(t *testing.T) {
	for _, key := range []string{testKey, testKey + "\n", " " + testKey + "\r\n", "\uFEFF" + testKey + "\t"} {
		s := answering(answer(200, createdJSON))
		require.NoError(t, errOf(s.clientWithKey(t, key).Payments.Get(t.Context(), "p1")))
		assert.Equal(t, "Bearer "+testKey, s.requests[0].header.Get("Authorization"))
	}
}

func TestBadKeyIsExplainedWithoutQuotingIt(t *testing.T) {
	for key, want := range map[string]string{
		"\n":                      "is empty",
		"Bearer " + testKey:       `starts with "Bearer"`,
		testKey + "\n" + testKey:  "line break",
		`"` + testKey + `"`:       "quotation marks",
		"\xff\xfea\x00p\x00i\x00": "UTF-16",
	} {
		_, err := govukpay.NewClient(key)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), testKey)
	}
}

func TestRequestsCarryTheBasePathAndStandardHeaders(t *testing.T) {
	s := answering(noContent)
	client := s.client(t, govukpay.WithBaseURL(testBase+"/pay/"), govukpay.WithUserAgent("permits/2"))
	require.NoError(t, client.Payments.Cancel(t.Context(), "p1"))
	assert.Equal(t, "/pay/v1/payments/p1/cancel", s.requests[0].uri)
	assert.Equal(t, http.Header{
		"Accept":        {"application/json"},
		"Content-Type":  {"application/json"},
		"Authorization": {"Bearer " + testKey},
		"User-Agent":    {"permits/2 govukpay (+https://github.com/govukpay/govukpay)"},
	}, s.requests[0].header)
}

func TestIDsCannotReachAnotherEndpoint(t *testing.T) {
	s := answering(answer(200, `{"refund_id":"r1"}`))
	client := s.client(t, govukpay.WithoutValidation())
	for _, id := range []string{"", " ", ".", "..", "../refunds", "p1/events", `..\x`, "..;", "p1\n"} {
		assert.Contains(t, badFields(t, errOf(client.Payments.Get(t.Context(), id))), "payment_id", "%q", id)
		assert.Contains(t, badFields(t, errOf(client.Refunds.Get(t.Context(), "p1", id))), "refund_id", "%q", id)
		assert.Contains(t, badFields(t, client.Agreements.Cancel(t.Context(), id)), "agreement_id", "%q", id)
	}
	assert.Empty(t, s.requests)

	require.NoError(t, errOf(client.Refunds.Get(t.Context(), "{refund}?a=b", "%2e#")))
	assert.Equal(t, "/v1/payments/%7Brefund%7D%3Fa=b/refunds/%252e%23", s.requests[0].uri)
}

func TestABaseURLMayEndWithTheStartOfARoute(t *testing.T) {
	for base, want := range map[string]string{
		"/v1": "", "/v1/": "", "/v1/payments": "", "/v1/payments/\n": "",
		"/pay/v1/payments": "/pay", "/a%2Fb/v1": "/a%2Fb", "/v1/pay": "/v1/pay", "/apiv1": "/apiv1", "/payments": "/payments",
	} {
		s := answering(answer(200, createdJSON))
		require.NoError(t, errOf(s.client(t, govukpay.WithBaseURL(testBase+base)).Payments.Get(t.Context(), "p1")))
		assert.Equal(t, want+"/v1/payments/p1", s.requests[0].uri, base)
	}
}

func TestKeySourceIsAskedOnEachCall(t *testing.T) {
	s := answering(answer(200, createdJSON))
	var key string
	client := s.clientWithKey(t, "", govukpay.WithKeySource(func(context.Context) (string, error) { return key + "\n", nil }))
	for i, next := range []string{"api_test_old", "api_test_new"} {
		key = next
		require.NoError(t, errOf(client.Payments.Get(t.Context(), "p1")))
		assert.Equal(t, "Bearer "+key, s.requests[i].header.Get("Authorization"))
	}
}

func TestBadKeyFromASourceMeansNotSent(t *testing.T) {
	sealed := errors.New("the vault is sealed")
	for want, tc := range map[string]struct {
		key string
		err error
	}{
		"the vault is sealed":  {testKey, sealed},
		"is empty":             {"", nil},
		`starts with "Bearer"`: {"Bearer " + testKey, nil},
		"live API key needs":   {"api_live_0123456789abcdef", nil},
	} {
		s := answering(noContent)
		client := s.client(t, govukpay.WithBaseURL("http://pay.invalid"),
			govukpay.WithKeySource(func(context.Context) (string, error) { return tc.key, tc.err }))
		_, err := client.Payments.Create(t.Context(), webPayment())
		require.ErrorContains(t, err, want)
		assert.ErrorContains(t, err, "not sent")
		assert.Equal(t, tc.err != nil, errors.Is(err, sealed))
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.NotContains(t, err.Error(), "0123456789abcdef")
		assert.Empty(t, s.requests)
	}
}

func TestRefusedKeyIsLoggedAsAWarning(t *testing.T) {
	for status, warned := range map[int]bool{401: true, 404: false} {
		var log strings.Builder
		client := answering(answer(status, "")).client(t, govukpay.WithLogger(slog.New(slog.NewTextHandler(&log, nil))))
		require.Error(t, errOf(client.Payments.Get(t.Context(), "p1")))
		assert.Equal(t, warned, strings.Contains(log.String(), "level=WARN"), status)
	}
}
