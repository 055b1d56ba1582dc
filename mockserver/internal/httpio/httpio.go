// Package httpio holds what every HTTP face of the mock shares: bounded reading,
// JSON writing, and the base URL that links are built on.
package httpio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"
	"unicode/utf8"
)

// Limits on a request, each far above real use.
const (
	MaxBodyBytes   = 1 << 20
	MaxJSONDepth   = 32
	MaxHeaderBytes = 64 << 10
	HeaderTimeout  = 10 * time.Second
	RequestTimeout = 30 * time.Second
)

// Errors from reading a request. Their text is fit to send back.
var (
	ErrTooLarge = errors.New("the request body is larger than 1 MiB")
	ErrTooDeep  = errors.New("the JSON is nested more than 32 levels deep")
	ErrNotJSON  = errors.New("the body is not valid JSON in UTF-8")
)

// ReadBody reads a body of up to [MaxBodyBytes], and gives [ErrTooLarge] beyond that.
func ReadBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.Body == nil || r.Body == http.NoBody {
		return nil, nil
	}
	if r.ContentLength > MaxBodyBytes {
		return nil, ErrTooLarge
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, MaxBodyBytes))
	if tooLarge := (*http.MaxBytesError)(nil); errors.As(err, &tooLarge) {
		return nil, ErrTooLarge
	}
	if err != nil {
		return nil, fmt.Errorf("reading the request body: %w", err)
	}
	return body, nil
}

// CheckJSON gives [ErrTooDeep] or [ErrNotJSON] unless body is safe to decode.
func CheckJSON(body []byte) error {
	depth, quoted := 0, false
	for i := 0; i < len(body); i++ {
		switch c := body[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{' || c == '[':
			if depth++; depth > MaxJSONDepth {
				return ErrTooDeep
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	if !utf8.Valid(body) || !json.Valid(body) {
		return ErrNotJSON
	}
	return nil
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Marshal encodes one of the mock's own wire types, leaving <, > and & as they are.
func Marshal(v any) []byte {
	var b bytes.Buffer
	encode(&b, v)
	return b.Bytes()
}

func encode(b *bytes.Buffer, v any) {
	enc := json.NewEncoder(b)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		panic(fmt.Sprintf("httpio: cannot encode %T: %v", v, err)) // a bug in the type, never in a request
	}
	b.Truncate(b.Len() - 1) // Encode's newline
}

// WriteJSON answers with v as JSON.
func WriteJSON(w http.ResponseWriter, status int, v any) {
	b := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(b)
	b.Reset()
	encode(b, v)
	Write(w, status, "application/json", b.Bytes())
}

// Write answers with a body of known length.
func Write(w http.ResponseWriter, status int, contentType string, body []byte) {
	h := w.Header()
	h["Content-Type"], h["Content-Length"] = []string{contentType}, []string{strconv.Itoa(len(body))}
	w.WriteHeader(status)
	_, _ = w.Write(body) // a caller that has gone cannot be told
}

// BaseURL returns the scheme and host that the caller used, with no final slash.
func BaseURL(r *http.Request) string {
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

// Drop closes the connection without an answer, and prints nothing.
func Drop(w http.ResponseWriter, r *http.Request) {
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
