package govukpay_test

import (
	"bytes"
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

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

// resetFirstStream speaks just enough HTTP/2 to take a whole request, reset its
// stream with PROTOCOL_ERROR, and answer any later one with 400.
func resetFirstStream(conn io.ReadWriter, requests *atomic.Int32) {
	const data, headers, reset, settings, endStream, endHeaders = 0, 1, 3, 4, 1, 4
	send := func(kind, flags byte, stream []byte, payload ...byte) {
		_, _ = conn.Write(slices.Concat([]byte{0, 0, byte(len(payload)), kind, flags}, stream, payload))
	}
	_, err := io.CopyN(io.Discard, conn, 24) // the preface
	send(settings, 0, make([]byte, 4))
	for head := make([]byte, 9); err == nil; {
		if _, err = io.ReadFull(conn, head); err == nil {
			_, err = io.CopyN(io.Discard, conn, int64(head[1])<<8|int64(head[2]))
		}
		switch kind, flags, stream := head[3], head[4], head[5:]; {
		case err != nil || (kind != data && kind != headers) || flags&endStream == 0:
		case requests.Add(1) == 1:
			send(reset, 0, stream, 0, 0, 0, 1)
		default:
			send(headers, endStream|endHeaders, stream, 0x8c) // ":status: 400" in the static table
		}
	}
}

func TestHTTP2StreamResetLeavesACallInDoubt(t *testing.T) {
	for name, tc := range map[string]struct {
		call     func(*govukpay.Client) error
		requests int32
	}{
		"a body is not sent again": {func(c *govukpay.Client) error { return errOf(c.Payments.Create(t.Context(), webPayment())) }, 1},
		"a replay is noticed":      {func(c *govukpay.Client) error { return c.Payments.Capture(t.Context(), "p1") }, 2},
	} {
		t.Run(name, func(t *testing.T) {
			var requests atomic.Int32
			server := httptest.NewUnstartedServer(nil)
			server.EnableHTTP2 = true
			server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
				"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) { resetFirstStream(conn, &requests) },
			}
			server.StartTLS()
			defer server.Close()
			defer server.CloseClientConnections()

			err := tc.call(clientFor(t, server.URL, noRetries, govukpay.WithHTTPClient(server.Client())))
			assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
			assert.Equal(t, tc.requests, requests.Load())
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
