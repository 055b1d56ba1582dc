package govukpay_test

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// HTTP/2's frame types, flags and error codes.
const (
	frameData, frameHeaders, frameReset, frameSettings, frameGoAway = 0, 1, 3, 4, 7
	flagEndStream, flagEndHeaders                                   = 1, 4
	noError, protocolError, internalError, refusedStream, cancelled = 0, 1, 2, 7, 8
)

// frames is what an HTTP/2 server does with a whole request on a stream.
type frames func(conn io.WriteCloser, stream byte)

func writeFrame(conn io.Writer, kind, flags, stream byte, payload ...byte) {
	_, _ = conn.Write(slices.Concat([]byte{0, 0, byte(len(payload)), kind, flags, 0, 0, 0, stream}, payload))
}

func badRequest(conn io.WriteCloser, stream byte) {
	writeFrame(conn, frameHeaders, flagEndStream|flagEndHeaders, stream, 0x8c) // ":status: 400" in the static table
}

func reset(code byte) frames {
	return func(conn io.WriteCloser, stream byte) { writeFrame(conn, frameReset, 0, stream, 0, 0, 0, code) }
}

func goAwayBelow(code byte) frames {
	return func(conn io.WriteCloser, stream byte) {
		writeFrame(conn, frameGoAway, 0, 0, 0, 0, 0, max(stream, 2)-2, 0, 0, 0, code)
	}
}

// goAwayAt owns to having read the request, in words meant to look like a refusal.
func goAwayAt(conn io.WriteCloser, stream byte) {
	writeFrame(conn, frameGoAway, 0, 0, append([]byte{0, 0, 0, stream, 0, 0, 0, noError},
		"stream error: stream ID 1; REFUSED_STREAM"...)...)
	_ = conn.Close()
}

// framed starts a server that speaks just enough HTTP/2 to treat requests as
// script says, and answer later ones with 400. It returns a count of requests.
func framed(t *testing.T, script []frames, options ...govukpay.Option) (*govukpay.Client, *atomic.Int32) {
	t.Helper()
	requests := new(atomic.Int32)
	script = append(script, badRequest)
	server := httptest.NewUnstartedServer(nil)
	server.EnableHTTP2 = true
	server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
		"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) {
			_, err := io.CopyN(io.Discard, conn, 24) // the preface
			writeFrame(conn, frameSettings, 0, 0)
			for head := make([]byte, 9); err == nil; {
				if _, err = io.ReadFull(conn, head); err == nil {
					_, err = io.CopyN(io.Discard, conn, int64(head[1])<<8|int64(head[2]))
				}
				if kind, flags := head[3], head[4]; err == nil && kind <= frameHeaders && flags&flagEndStream != 0 {
					script[min(int(requests.Add(1)), len(script))-1](conn, head[8])
				}
			}
		},
	}
	server.StartTLS()
	t.Cleanup(server.Close)
	t.Cleanup(server.CloseClientConnections)
	return clientFor(t, server.URL, append(options, govukpay.WithHTTPClient(server.Client()))...), requests
}

// changes has a call of each shape that net/http treats differently.
var changes = map[string]func(context.Context, *govukpay.Client) error{
	"with a body": func(ctx context.Context, c *govukpay.Client) error {
		return errOf(c.Payments.Create(ctx, webPayment()))
	},
	"with an idempotency key": func(ctx context.Context, c *govukpay.Client) error {
		return errOf(c.Payments.Create(ctx, recurringPayment()))
	},
	"with no body, safe to repeat": func(ctx context.Context, c *govukpay.Client) error { return c.Payments.Capture(ctx, "p1") },
	"with no body": func(ctx context.Context, c *govukpay.Client) error {
		return errOf(c.Do(ctx, govukpay.RawRequest{Method: http.MethodPost, Path: "/v1/new"}))
	},
}

func TestOnlyHTTP2sOwnPromisesProveARequestUnread(t *testing.T) {
	for name, tc := range map[string]struct {
		failure frames
		unread  bool
	}{
		"REFUSED_STREAM":         {reset(refusedStream), true},
		"GOAWAY below":           {goAwayBelow(noError), true},
		"GOAWAY below, in error": {goAwayBelow(internalError), true},
		"GOAWAY at the stream":   {goAwayAt, false},
		"PROTOCOL_ERROR":         {reset(protocolError), false},
		"INTERNAL_ERROR":         {reset(internalError), false},
		"CANCEL":                 {reset(cancelled), false},
	} {
		for shape, change := range changes {
			t.Run(name+"/"+shape, func(t *testing.T) {
				client, requests := framed(t, []frames{badRequest, tc.failure}, noRetries)
				require.ErrorIs(t, errOf(client.Payments.Get(t.Context(), "p1")), govukpay.ErrInvalid)

				err := change(t.Context(), client)
				assert.ErrorIs(t, err, govukpay.ErrUnavailable)
				assert.Equal(t, !tc.unread, errors.Is(err, govukpay.ErrOutcomeUnknown), err)
				assert.EqualValues(t, 2, requests.Load(), "net/http must not send it again")
			})
		}
	}
}

func TestUnreadRequestIsRetriedAndItsRefusalIsCertain(t *testing.T) {
	client, requests := framed(t, []frames{goAwayBelow(internalError), reset(refusedStream), goAwayBelow(noError)})
	_, err := client.Payments.Create(t.Context(), webPayment())
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
	assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	assert.EqualValues(t, 4, requests.Load())
}

// Before its first answer, a client does not know that the service speaks HTTP/2.
func TestResetOfAClientsFirstCallLeavesItInDoubt(t *testing.T) {
	for shape, change := range changes {
		client, requests := framed(t, []frames{reset(protocolError)}, noRetries)
		assert.ErrorIs(t, change(t.Context(), client), govukpay.ErrOutcomeUnknown, shape)
		if shape != "with no body, safe to repeat" {
			assert.EqualValues(t, 1, requests.Load(), shape)
		}
	}
}

func TestNoCallIsLostWhenConnectionsCloseEvery100Requests(t *testing.T) {
	const calls = 2000
	for _, callers := range []int{1, 20} {
		type counter struct{}
		var made, connections atomic.Int32
		server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, 2, r.ProtoMajor)
			if r.Context().Value(counter{}).(*atomic.Int32).Add(1) == 100 {
				w.Header().Set("Connection", "close") // which sends GOAWAY
			}
			made.Add(1)
			_, _ = io.WriteString(w, createdJSON)
		}))
		server.EnableHTTP2 = true
		server.Config.ErrorLog = log.New(io.Discard, "", 0)
		server.Config.ConnContext = func(ctx context.Context, _ net.Conn) context.Context {
			connections.Add(1)
			return context.WithValue(ctx, counter{}, new(atomic.Int32))
		}
		server.StartTLS()
		t.Cleanup(server.Close)
		client := clientFor(t, server.URL, govukpay.WithHTTPClient(server.Client()), govukpay.WithRetry(govukpay.Retry{}))

		var wg sync.WaitGroup
		for range callers {
			wg.Go(func() {
				for range calls / callers {
					assert.NoError(t, errOf(client.Payments.Create(t.Context(), webPayment())))
				}
			})
		}
		wg.Wait()
		assert.EqualValues(t, calls, made.Load())
		assert.Greater(t, connections.Load(), int32(10))
	}
}

// jammable is a connection whose next write fails with no bytes written, once jammed is set.
type jammable struct {
	net.Conn
	jammed *atomic.Bool
}

func (c jammable) Write(p []byte) (int, error) {
	const controlFrame = 35 // with TLS's overhead; an acknowledgement must not take the failure
	if len(p) > controlFrame && c.jammed.Swap(false) {
		return 0, &net.OpError{Op: "write", Net: "tcp", Err: errors.New("broken pipe")}
	}
	return c.Conn.Write(p)
}

func TestWriteOfNoBytesIsNotUnknown(t *testing.T) {
	for protocol, http2 := range map[string]bool{"HTTP/1": false, "HTTP/2": true} {
		for shape, change := range changes {
			t.Run(protocol+"/"+shape, func(t *testing.T) {
				var posts atomic.Int32
				server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
					if r.Method == http.MethodPost {
						posts.Add(1)
					}
					w.WriteHeader(http.StatusBadRequest)
				}))
				server.EnableHTTP2 = http2
				server.Config.ErrorLog = log.New(io.Discard, "", 0)
				server.StartTLS()
				defer server.Close()
				var jammed atomic.Bool
				transport := server.Client().Transport.(*http.Transport)
				transport.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
					conn, err := new(net.Dialer).DialContext(ctx, network, address)
					return jammable{conn, &jammed}, err
				}
				client := clientFor(t, server.URL, govukpay.WithHTTPClient(server.Client()))
				require.ErrorIs(t, errOf(client.Payments.Get(t.Context(), "p1")), govukpay.ErrInvalid)

				jammed.Store(true)
				err := change(t.Context(), client)
				assert.ErrorIs(t, err, govukpay.ErrInvalid)
				assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
				assert.False(t, jammed.Load())
				assert.EqualValues(t, 1, posts.Load())
			})
		}
	}
}
