package govukpay_test

import (
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

const (
	testKey     = "api_test_0123456789abcdef"
	testBase    = "https://pay.invalid"
	agreementID = "0123456789abcdefghijklmnop"

	createdJSON = `{"payment_id":"p1","amount":500,"state":{"status":"created","finished":false}}`
)

func webPayment() govukpay.CreatePaymentRequest {
	return govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "REF-1", Description: "A licence", ReturnURL: "https://service.example.org/paid",
	}
}

func recurringPayment() govukpay.CreatePaymentRequest {
	return govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "REF-1", Description: "A licence",
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreementID,
	}
}

func card(token string) govukpay.AuthoriseRequest {
	return govukpay.AuthoriseRequest{
		OneTimeToken: token, CardNumber: "4444 3333 2222 1111", CVC: "987", ExpiryDate: "12/79", CardholderName: "A Payer",
	}
}

func telephonePayment() govukpay.NotificationRequest {
	return govukpay.NotificationRequest{
		Amount: 500, Reference: "REF-1", Description: "A licence", ProviderID: "order-1", ProcessorID: "call-1",
		Outcome: govukpay.PaymentOutcome{Status: govukpay.StatusSuccess}, CardBrand: govukpay.BrandVisa,
	}
}

// Ways for a request to go wrong.
var (
	lost      = httpmock.NewErrorResponder(io.ErrUnexpectedEOF)
	noConnect = httpmock.NewErrorResponder(&net.OpError{Op: "dial", Net: "tcp", Err: errors.New("connection refused")})
	tooMany   = answer(429, `{"code":"P0900","description":"Too many requests"}`)
	broken    = answer(500, `{"code":"P0198","description":"Downstream system error"}`)
	noContent = answer(204, "")
)

func answer(status int, body string) httpmock.Responder {
	return httpmock.NewStringResponder(status, body)
}

func cutOff(status int) httpmock.Responder {
	return func(*http.Request) (*http.Response, error) {
		body := io.MultiReader(strings.NewReader(`{"`), iotest.ErrReader(io.ErrUnexpectedEOF))
		return &http.Response{StatusCode: status, ContentLength: -1, Body: io.NopCloser(body)}, nil
	}
}

// received is a request as a script saw it.
type received struct {
	method, uri, body string
	header            http.Header
	at                time.Time
}

// script gives its answers in turn, repeating the last, and keeps the requests.
type script struct {
	mu       sync.Mutex
	answers  []httpmock.Responder
	requests []received
}

func (s *script) respond(req *http.Request) (*http.Response, error) {
	var body []byte
	if req.Body != nil {
		body, _ = io.ReadAll(req.Body)
	}
	s.mu.Lock()
	next := s.answers[min(len(s.requests), len(s.answers)-1)]
	s.requests = append(s.requests, received{req.Method, req.URL.RequestURI(), string(body), req.Header.Clone(), time.Now()})
	s.mu.Unlock()
	return next(req)
}

// client returns a client that talks only to s. Its waits are real, so use it
// inside synctest.Test when it may retry.
func (s *script) client(t *testing.T, options ...govukpay.Option) *govukpay.Client {
	t.Helper()
	return s.clientWithKey(t, testKey, options...)
}

func (s *script) clientWithKey(t *testing.T, key string, options ...govukpay.Option) *govukpay.Client {
	t.Helper()
	transport := httpmock.NewMockTransport()
	transport.RegisterNoResponder(s.respond)
	client, err := govukpay.NewClient(key, append([]govukpay.Option{
		govukpay.WithBaseURL(testBase), govukpay.WithHTTPClient(&http.Client{Transport: transport}),
	}, options...)...)
	require.NoError(t, err)
	return client
}

func answering(answers ...httpmock.Responder) *script { return &script{answers: answers} }

var noRetries = govukpay.WithRetry(govukpay.Retry{Attempts: 1})

// badFields returns the fields that a validation error names.
func badFields(t *testing.T, err error) []string {
	t.Helper()
	if err == nil {
		return nil
	}
	var invalid *govukpay.ValidationError
	require.ErrorAs(t, err, &invalid)
	require.ErrorIs(t, err, govukpay.ErrInvalid)
	var fields []string
	for _, f := range invalid.Fields {
		fields = append(fields, f.Field)
	}
	return fields
}

func utc(s string) time.Time {
	t, err := time.Parse(time.RFC3339, s)
	if err != nil {
		panic(err)
	}
	return t.UTC()
}

// errOf drops a call's result.
func errOf[T any](_ T, err error) error { return err }

// assertRead checks a result, and that it survives a round trip through JSON.
func assertRead[T any](t *testing.T, want, got T, err error) {
	t.Helper()
	require.NoError(t, err)
	assert.Equal(t, want, got)
	stored, err := json.Marshal(got)
	require.NoError(t, err)
	var again T
	require.NoError(t, json.Unmarshal(stored, &again))
	assert.Equal(t, want, again)
}

func giving(t *testing.T, body string) *govukpay.Client {
	t.Helper()
	return answering(answer(200, body)).client(t, noRetries)
}
