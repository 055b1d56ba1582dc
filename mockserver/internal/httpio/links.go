package httpio

import (
	"context"
	"net/http"
	"strings"
)

// BaseURL begins a link that the caller itself will follow: the scheme and host
// that it used, with no final slash.
func BaseURL(r *http.Request) string {
	scheme, _, _ := strings.Cut(r.Header.Get("X-Forwarded-Proto"), ",") // each proxy in a chain may add its own
	if r.TLS != nil || strings.EqualFold(strings.TrimSpace(scheme), "https") {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

type publicURLKey struct{}

// BrowserURL begins a link that the caller will hand to a payer's browser, which
// may know the mock by another name.
func BrowserURL(r *http.Request) string {
	if public, ok := r.Context().Value(publicURLKey{}).(string); ok {
		return public
	}
	return BaseURL(r)
}

// WithPublicURL makes public the [BrowserURL] of every request that next serves.
func WithPublicURL(next http.Handler, public string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), publicURLKey{}, public)))
	})
}
