package httpio

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/govukpay/govukpay/internal/wire"
)

// Answer is what an API has to say. The zero Answer drops the connection.
type Answer struct {
	Status int
	// Body is nil for none, a [Raw], or else a value to be sent as JSON.
	Body     any
	Location string
}

// Raw is a body that is sent as it stands.
type Raw struct {
	ContentType string
	Content     []byte
}

// Send writes the answer.
func (a Answer) Send(w http.ResponseWriter, r *http.Request) {
	if a.Status == 0 {
		drop(w, r)
		return
	}
	_, _ = w.Write(a.begin(w)) // a caller that has gone cannot be told
}

// SendHalf promises the whole body and writes half, which makes net/http close the connection.
func (a Answer) SendHalf(w http.ResponseWriter) {
	body := a.begin(w)
	_, _ = w.Write(body[:len(body)/2])
}

// begin writes the status and the headers, and returns the body that they promise.
func (a Answer) begin(w http.ResponseWriter) []byte {
	if a.Location != "" {
		w.Header().Set("Location", a.Location)
	}
	body, isRaw := a.Body.(Raw)
	if a.Body != nil {
		if !isRaw {
			body = Raw{"application/json", Marshal(a.Body)}
		}
		w.Header().Set("Content-Type", body.ContentType)
		w.Header().Set("Content-Length", strconv.Itoa(len(body.Content)))
	}
	w.WriteHeader(a.Status)
	return body.Content
}

// drop closes the connection without an answer, and prints nothing.
func drop(w http.ResponseWriter, r *http.Request) {
	if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
		_ = conn.Close()
		return
	}
	if r.Context().Value(http.ServerContextKey) != nil {
		panic(http.ErrAbortHandler) // HTTP/2 cannot be hijacked; net/http recovers this in silence
	}
	// Called directly, as with a recorder, there is no connection to drop.
	http.Error(w, "the mock would have dropped the connection here", http.StatusBadGateway)
}

// Marshal encodes one of the mock's own wire types, leaving <, > and & as they are.
func Marshal(v any) []byte {
	text, err := wire.Marshal(v)
	if err != nil {
		panic(fmt.Sprintf("httpio: cannot encode %T: %v", v, err)) // a bug in the type, never in a request
	}
	return text
}

// WriteJSON answers with v as JSON.
func WriteJSON(w http.ResponseWriter, status int, v any) {
	Write(w, status, "application/json", Marshal(v))
}

// Write answers with a body of known length.
func Write(w http.ResponseWriter, status int, contentType string, body []byte) {
	_, _ = w.Write(Answer{Status: status, Body: Raw{contentType, body}}.begin(w))
}
