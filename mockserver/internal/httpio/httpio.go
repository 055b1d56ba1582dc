// Package httpio holds what every HTTP face of the mock shares: reading a request
// within limits, and writing an answer.
package httpio

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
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

// BodyStatus is the status with which to answer an error from [ReadBody].
func BodyStatus(err error) int {
	if errors.Is(err, ErrTooLarge) {
		return http.StatusRequestEntityTooLarge
	}
	return http.StatusBadRequest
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
