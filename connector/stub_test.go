package connector_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
)

// reply is a scripted answer. The zero reply is a lost one.
type reply struct {
	status int
	body   string
}

var lost reply

type received struct {
	target string // method, path and query
	header http.Header
	body   string
}

// stub answers with its replies in order, and then repeats the last.
type stub struct {
	*connector.Client
	replies []reply
	got     []received
	log     bytes.Buffer
}

func newStub(t *testing.T, replies ...reply) *stub {
	t.Helper()
	s := &stub{replies: replies}
	var err error
	s.Client, err = connector.NewClient("http://connector.invalid",
		connector.WithHTTPClient(&http.Client{Transport: s}),
		connector.WithRetry(govukpay.Retry{Attempts: 3, MinWait: time.Nanosecond}),
		connector.WithLogger(slog.New(slog.NewTextHandler(&s.log, &slog.HandlerOptions{Level: slog.LevelDebug}))))
	require.NoError(t, err)
	return s
}

func (s *stub) RoundTrip(r *http.Request) (*http.Response, error) {
	var body []byte
	if r.Body != nil {
		body, _ = io.ReadAll(r.Body)
	}
	next := s.replies[min(len(s.got), len(s.replies)-1)]
	s.got = append(s.got, received{r.Method + " " + r.URL.RequestURI(), r.Header, string(body)})
	if next == lost {
		return nil, errors.New("connection reset while sending " + r.URL.String())
	}
	return &http.Response{StatusCode: next.status, Body: io.NopCloser(strings.NewReader(next.body))}, nil
}

const token = "7f0c2a1e-52b4-4d0b-9c57-3e1f8a6b2d90"

var (
	login = connector.Credentials{Username: "licensing", Password: `open "sesame" now`, MerchantID: "LICENSING"}
	card  = connector.AuthoriseRequest{
		CardNumber: "4242 4242 4242 4242", CardBrand: govukpay.BrandVisa,
		CVC: "737", ExpiryDate: "09/34", CardholderName: "A Payer",
		BillingAddress: govukpay.Address{Line1: "1 Mill Lane", City: "Leeds", Postcode: "LS1 1AA", Country: "GB"},
	}
	licence = connector.CreateChargeRequest{
		Amount: 3600, Reference: "ROD-7", Description: "Rod & line", ReturnURL: "https://service.example.org/done",
	}
)

type kind int

const (
	reads kind = iota
	actsEachTime
	actsOnce
)

// route is one method of the client, the request it must send and an answer it must accept.
type route struct {
	target string
	kind   kind
	sends  string
	answer reply
	call   func(context.Context, *connector.Client) error
}

func errOf[T any](_ T, err error) error { return err }
