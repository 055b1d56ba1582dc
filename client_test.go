package govukpay_test

import (
	"go/ast"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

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

func TestBadOptionIsRefusedAtOnce(t *testing.T) {
	for want, option := range map[string]govukpay.Option{
		"absolute http or https": govukpay.WithBaseURL("pay.invalid"),
		"credentials":            govukpay.WithBaseURL("https://user:secret@pay.invalid"),
		"query":                  govukpay.WithBaseURL("https://pay.invalid?a=b"),
		"live API key needs":     govukpay.WithBaseURL("http://pay.invalid"),
		"HTTP client is nil":     govukpay.WithHTTPClient(nil),
		"limiter is nil":         govukpay.WithLimiter(nil),
		"must be positive":       govukpay.WithTimeout(0),
		"negative":               govukpay.WithRetry(govukpay.Retry{Attempts: -1}),
		"MinWait above MaxWait":  govukpay.WithRetry(govukpay.Retry{MinWait: time.Minute, MaxWait: time.Second}),
		"unknown provider":       govukpay.WithProvider("Stripe Ltd"),
		"printable ASCII":        govukpay.WithUserAgent("a\r\nX-Other: b"),
		"hook is nil":            govukpay.WithHook(nil),
		"key source is nil":      govukpay.WithKeySource(nil),
		"option is nil":          nil,
	} {
		assert.ErrorContains(t, errOf(govukpay.NewClient("api_live_x", option)), want)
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

func TestTheReferenceListsNewClientAndNoMatchPhrases(t *testing.T) {
	paths, err := filepath.Glob("*.go")
	require.NoError(t, err)
	fset := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		file, err := parser.ParseFile(fset, path, nil, 0)
		require.NoError(t, err)
		files = append(files, file)
	}
	// Like the go command, take in every declaration. One of type error could make NewClient a constructor of that.
	reference, err := doc.NewFromFiles(fset, files, "govukpay", doc.AllDecls)
	require.NoError(t, err)
	client := reference.Types[slices.IndexFunc(reference.Types, func(t *doc.Type) bool { return t.Name == "Client" })]
	assert.True(t, slices.ContainsFunc(client.Funcs, func(f *doc.Func) bool { return f.Name == "NewClient" }))

	var exported strings.Builder
	for _, v := range reference.Vars {
		if slices.ContainsFunc(v.Names, token.IsExported) {
			require.NoError(t, format.Node(&exported, fset, v.Decl))
		}
	}
	assert.Contains(t, exported.String(), "ErrRefundTooEarly")
	assert.NotContains(t, exported.String(), "status: pending")
}
