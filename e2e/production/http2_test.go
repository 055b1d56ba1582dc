package production

import (
	"crypto/tls"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/http2"

	"github.com/govukpay/govukpay"
)

// The client knows HTTP/2's refusals by their text, so the newest wording is checked here.
func TestXNetTransportProvesARequestUnread(t *testing.T) {
	for name, tc := range map[string]struct {
		fail   func(f *http2.Framer, stream uint32) error
		unread bool
	}{
		"REFUSED_STREAM": {
			func(f *http2.Framer, id uint32) error { return f.WriteRSTStream(id, http2.ErrCodeRefusedStream) }, true,
		},
		"GOAWAY":          {func(f *http2.Framer, _ uint32) error { return f.WriteGoAway(0, http2.ErrCodeNo, nil) }, true},
		"GOAWAY in error": {func(f *http2.Framer, _ uint32) error { return f.WriteGoAway(0, http2.ErrCodeInternal, nil) }, true},
		"PROTOCOL_ERROR":  {func(f *http2.Framer, id uint32) error { return f.WriteRSTStream(id, http2.ErrCodeProtocol) }, false},
	} {
		t.Run(name, func(t *testing.T) {
			var requests atomic.Int32
			server := httptest.NewUnstartedServer(nil)
			server.EnableHTTP2 = true
			server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
				"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) {
					_, _ = io.CopyN(io.Discard, conn, int64(len(http2.ClientPreface)))
					framer := http2.NewFramer(conn, conn)
					_ = framer.WriteSettings()
					for frame, err := framer.ReadFrame(); err == nil; frame, err = framer.ReadFrame() {
						if data, ok := frame.(*http2.DataFrame); ok && data.StreamEnded() {
							requests.Add(1)
							_ = tc.fail(framer, data.StreamID)
						}
					}
				},
			}
			server.StartTLS()
			defer server.Close()
			defer server.CloseClientConnections()

			//nolint:staticcheck // deprecated, but services still use it
			transport := &http2.Transport{TLSClientConfig: server.Client().Transport.(*http.Transport).TLSClientConfig}
			client, err := govukpay.NewClient("api_test_key", govukpay.WithBaseURL(server.URL),
				govukpay.WithHTTPClient(&http.Client{Transport: transport}), govukpay.WithRetry(govukpay.Retry{Attempts: 1}))
			require.NoError(t, err)
			_, err = client.Agreements.Create(t.Context(), govukpay.CreateAgreementRequest{
				Reference: "A-1", Description: "Garden waste",
			})
			assert.ErrorIs(t, err, govukpay.ErrUnavailable)
			assert.Equal(t, !tc.unread, errors.Is(err, govukpay.ErrOutcomeUnknown), err)
			assert.EqualValues(t, 1, requests.Load())
		})
	}
}
