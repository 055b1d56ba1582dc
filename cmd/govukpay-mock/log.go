package main

import (
	"log/slog"
	"net/http"
	"strings"
	"time"
)

// logRequests logs one line for each request: never its query, headers or body.
func logRequests(next http.Handler, logger *slog.Logger) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start, answer := time.Now(), &statusRecorder{ResponseWriter: w}
		next.ServeHTTP(answer, r)
		logger.LogAttrs(r.Context(), slog.LevelInfo, "request",
			slog.String("method", r.Method), slog.String("path", safePath(r.URL.Path)),
			slog.Int("status", answer.status), slog.Duration("took", time.Since(start).Round(time.Microsecond)))
	})
}

// statusRecorder's status stays 0 if the connection is dropped. The mock writes
// every other answer's status before its body.
type statusRecorder struct {
	http.ResponseWriter
	status int
}

func (s *statusRecorder) WriteHeader(status int) {
	s.status = status
	s.ResponseWriter.WriteHeader(status)
}

// Unwrap lets a fault reach the connection that it is to drop.
func (s *statusRecorder) Unwrap() http.ResponseWriter { return s.ResponseWriter }

// safePath keeps only the segments that look harmless, so that a token, key or
// card number is hidden even when a caller's bug puts it in the wrong place.
func safePath(path string) string {
	segments := strings.Split(path, "/")
	previous := ""
	for i, segment := range segments {
		if previous == "secure" || previous == "tokens" || !harmless(segment) {
			segments[i] = "REDACTED"
		}
		previous = segment
	}
	return strings.Join(segments, "/")
}

// harmless accepts a word of a route, an account's number and a record's id.
func harmless(segment string) bool {
	const (
		digits        = "0123456789"
		letters       = "abcdefghijklmnopqrstuvwxyz"
		longestNumber = 9
		longestWord   = 24
		idLength      = 26
	)
	segment = strings.TrimPrefix(segment, "3ds_")
	only := func(alphabet string) bool { return strings.Trim(segment, alphabet) == "" }
	switch {
	case only(digits):
		return len(segment) <= longestNumber
	case len(segment) == idLength:
		return only(digits + letters[:22])
	}
	return segment == "v1" || (len(segment) <= longestWord && only(letters+"_-."))
}
