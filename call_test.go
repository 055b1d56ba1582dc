package govukpay_test

import (
	"bytes"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// These tests need net/http's real transport, whose own habits they guard against.

func clientFor(t *testing.T, baseURL string, options ...govukpay.Option) *govukpay.Client {
	t.Helper()
	transport := &http.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	client, err := govukpay.NewClient(testKey, append([]govukpay.Option{
		govukpay.WithBaseURL(baseURL),
		govukpay.WithHTTPClient(&http.Client{Transport: transport}),
		govukpay.WithRetry(govukpay.Retry{MinWait: time.Microsecond, MaxWait: time.Microsecond}),
		govukpay.WithoutRateLimit(),
	}, options...)...)
	require.NoError(t, err)
	return client
}

func serve(t *testing.T, handler http.HandlerFunc) *httptest.Server {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server
}

func TestTransportNeverReplaysAPostByItself(t *testing.T) {
	for name, request := range map[string]govukpay.CreatePaymentRequest{"web": webPayment(), "recurring": recurringPayment()} {
		t.Run(name, func(t *testing.T) {
			var posts atomic.Int32
			server := serve(t, func(w http.ResponseWriter, r *http.Request) {
				if r.Method == http.MethodPost {
					posts.Add(1)
					panic(http.ErrAbortHandler)
				}
				_, _ = io.WriteString(w, createdJSON)
			})
			client := clientFor(t, server.URL, noRetries)
			require.NoError(t, errOf(client.Payments.Get(t.Context(), "p1")), "only a reused connection is replayed on")

			assert.ErrorIs(t, errOf(client.Payments.Create(t.Context(), request)), govukpay.ErrOutcomeUnknown)
			assert.EqualValues(t, 1, posts.Load())
		})
	}
}

func TestFailedHandshakeIsKnownNotToHaveSent(t *testing.T) {
	var connections atomic.Int32
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
		}
	}
	server.StartTLS() // with a certificate that the client does not trust
	defer server.Close()

	_, err := clientFor(t, server.URL).Payments.Create(t.Context(), webPayment())
	assert.ErrorIs(t, err, govukpay.ErrUnavailable)
	assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	assert.EqualValues(t, 4, connections.Load())
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	for status, unknown := range map[int]bool{301: false, 302: true, 303: true, 307: false, 308: false} {
		var requests atomic.Int32
		server := serve(t, func(w http.ResponseWriter, r *http.Request) {
			requests.Add(1)
			http.Redirect(w, r, "/elsewhere", status)
		})
		_, err := clientFor(t, server.URL).Payments.Create(t.Context(), webPayment())
		var apiErr *govukpay.APIError
		require.ErrorAs(t, err, &apiErr)
		assert.Equal(t, status, apiErr.StatusCode)
		assert.Equal(t, unknown, strings.Contains(err.Error(), "outcome unknown"), err)
		assert.EqualValues(t, 1, requests.Load())
	}
}

func TestFailuresKeepTheConnection(t *testing.T) {
	peers := map[string]bool{}
	server := serve(t, func(w http.ResponseWriter, r *http.Request) {
		peers[r.RemoteAddr] = true
		http.Error(w, "down", http.StatusServiceUnavailable)
	})
	client := clientFor(t, server.URL)
	for range 3 {
		require.ErrorIs(t, errOf(client.Payments.Get(t.Context(), "p1")), govukpay.ErrUnavailable)
	}
	server.Close()
	assert.Len(t, peers, 1)
}

func TestOversizedBodiesAreRefusedWithoutARetry(t *testing.T) {
	for name, tc := range map[string]struct {
		status   int
		declared bool
		want     string
	}{
		"declared":   {200, true, "too large: the limit is 32768 KiB"},
		"endless":    {200, false, "too large: the limit is 32768 KiB"},
		"error body": {400, false, "status 400: Bad Request"},
	} {
		t.Run(name, func(t *testing.T) {
			var requests atomic.Int32
			server := serve(t, func(w http.ResponseWriter, _ *http.Request) {
				requests.Add(1)
				if tc.declared {
					w.Header().Set("Content-Length", strconv.Itoa(1<<30))
				}
				w.WriteHeader(tc.status)
				chunk := bytes.Repeat([]byte(" "), 1<<20)
				for range 1 << 10 {
					if _, err := w.Write(chunk); err != nil {
						return
					}
				}
			})
			assert.ErrorContains(t, errOf(clientFor(t, server.URL).Payments.Get(t.Context(), "p1")), tc.want)
			assert.EqualValues(t, 1, requests.Load())
		})
	}
}

func emptyItems(before, after string) httpmock.Responder {
	return answer(200, before+"[{}"+strings.Repeat(",{}", 40_000)+"]"+after)
}

func TestAbsurdListsAreRefusedWithoutARetry(t *testing.T) {
	s := answering(
		emptyItems(`{"results":`, `}`),
		emptyItems(`{"RESULTS":`, `}`), // which only encoding/json reads
		emptyItems(`{"events":`, `}`),
		emptyItems(`{"_embedded":{"refunds":`, `}}`),
	)
	client := s.client(t)
	for _, err := range []error{
		errOf(client.Payments.Search(t.Context(), govukpay.PaymentFilter{})),
		errOf(client.Agreements.Search(t.Context(), govukpay.AgreementFilter{})),
		errOf(client.Payments.Events(t.Context(), "p1")),
		errOf(client.Refunds.List(t.Context(), "p1")),
	} {
		assert.ErrorContains(t, err, "too many list items: the limit is 5000")
	}
	assert.Len(t, s.requests, 4)
}

// BenchmarkPageOfEmptyItems shows the memory that refusing a page takes, with all
// its retries, on either side of the limit on items.
func BenchmarkPageOfEmptyItems(b *testing.B) {
	for name, page := range map[string]httpmock.Responder{
		"over the limit":  emptyItems(`{"results":`, `}`),
		"under the limit": answer(200, `{"results":[`+strings.Repeat(`{},`, 4900)+`{}]}`),
	} {
		b.Run(name, func(b *testing.B) {
			transport := httpmock.NewMockTransport()
			transport.RegisterNoResponder(page)
			client, err := govukpay.NewClient(testKey, govukpay.WithBaseURL(testBase),
				govukpay.WithHTTPClient(&http.Client{Transport: transport}),
				govukpay.WithoutRateLimit(), govukpay.WithRetry(govukpay.Retry{MaxWait: time.Microsecond}))
			require.NoError(b, err)
			b.ReportAllocs()
			for b.Loop() {
				require.Error(b, errOf(client.Payments.Search(b.Context(), govukpay.PaymentFilter{})))
			}
		})
	}
}

func TestReplacedDefaultTransportIsUsedEvenByAnEarlierClient(t *testing.T) {
	server := serve(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, `{"payment_id":"real"}`) })
	for name, tc := range map[string]struct {
		options []govukpay.Option
		want    string
	}{
		"no HTTP client":       {nil, "mocked"},
		"no transport":         {[]govukpay.Option{govukpay.WithHTTPClient(&http.Client{})}, "mocked"},
		"transport of its own": {[]govukpay.Option{govukpay.WithHTTPClient(server.Client())}, "real"},
	} {
		client, err := govukpay.NewClient(testKey, append(tc.options, govukpay.WithBaseURL(server.URL))...)
		require.NoError(t, err)
		read := func() string {
			payment, err := client.Payments.Get(t.Context(), "p1")
			require.NoError(t, err, name)
			return payment.ID
		}

		t.Run(name, func(t *testing.T) {
			httpmock.Activate(t)
			httpmock.RegisterResponder(http.MethodGet, server.URL+"/v1/payments/p1", answer(200, `{"payment_id":"mocked"}`))
			assert.Equal(t, tc.want, read())
		})
		assert.Equal(t, "real", read(), name)
	}
}

func TestChangeWithNoBodyStatesItsLengthOverHTTP1(t *testing.T) {
	server := serve(t, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "0", r.Header.Get("Content-Length"))
		w.WriteHeader(http.StatusNoContent)
	})
	client := clientFor(t, server.URL)
	for range 2 {
		require.NoError(t, client.Payments.Capture(t.Context(), "p1"))
	}
}
