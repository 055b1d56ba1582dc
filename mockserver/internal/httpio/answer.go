package httpio

import (
	"net/http"
	"strconv"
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
	a.setHeaders(w.Header())
	switch body := a.Body.(type) {
	case nil:
		w.WriteHeader(a.Status)
	case Raw:
		Write(w, a.Status, body.ContentType, body.Content)
	default:
		WriteJSON(w, a.Status, body)
	}
}

// SendHalf promises the whole body and writes half, which makes net/http close the connection.
func (a Answer) SendHalf(w http.ResponseWriter) {
	body, ok := a.Body.(Raw)
	if !ok {
		body = Raw{"application/json", Marshal(a.Body)}
	}
	h := w.Header()
	a.setHeaders(h)
	h.Set("Content-Type", body.ContentType)
	h.Set("Content-Length", strconv.Itoa(len(body.Content)))
	w.WriteHeader(a.Status)
	_, _ = w.Write(body.Content[:len(body.Content)/2])
}

func (a Answer) setHeaders(h http.Header) {
	if a.Location != "" {
		h.Set("Location", a.Location)
	}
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
