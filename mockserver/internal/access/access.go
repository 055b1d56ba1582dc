// Package access guards the routes that take no API key: the control API, the
// dashboard and the connector's.
//
// Other sites' pages are always refused. Without an admin token, a request must
// arrive on loopback under a loopback name. With one, it must carry the token,
// and may then use any name: a page that has rebound its own name to this
// address has neither the token nor the cookie.
package access

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// TokenHeader carries the admin token where Authorization has another use.
const TokenHeader = "Mock-Admin-Token"

// Guard decides who may use a route.
type Guard struct {
	// Token is the admin token, or "" if none is required.
	Token string
	// Exposed says that the mock listens beyond loopback, where a port forwarder
	// can make a stranger's request look local.
	Exposed bool
}

// CheckToken refuses an admin token that a header could not carry.
func CheckToken(token string) error {
	if token == "" || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("an admin token must be printable ASCII without spaces")
	}
	return nil
}

// API guards a handler that programs call. Refusals are JSON.
func (g *Guard) API(next http.Handler) http.Handler {
	type refusal struct {
		Message string `json:"message"`
	}
	const noToken = "this route needs the mock's admin token, as a bearer token or in the " + TokenHeader + " header"
	return g.protect(next, g.admits, noToken, func(w http.ResponseWriter, status int, reason string) {
		httpio.WriteJSON(w, status, refusal{reason})
	})
}

// protect gives noToken as the reason for refusing a request that lacks only the token.
func (g *Guard) protect(next http.Handler, admits func(*http.Request) bool, noToken string, refuse Refuse) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch reason := g.forbids(r); {
		case reason != "":
			refuse(w, http.StatusForbidden, reason)
		case admits(r):
			next.ServeHTTP(w, r)
		default:
			w.Header().Set("WWW-Authenticate", `Bearer realm="govukpay-mock"`)
			refuse(w, http.StatusUnauthorized, noToken)
		}
	})
}

// forbids gives the reason why no token could admit the request, or "".
func (g *Guard) forbids(r *http.Request) string {
	switch {
	case r.Header.Get("Pay-Signature") != "":
		// The sender keeps this header through every redirect, so no spelling of the mock's address gets round it.
		return "the mock refuses its own webhook messages here, so that a receiver's redirect cannot reach this route"
	case crossOrigin(r):
		return "the mock refuses requests that come from another site's page"
	case g.Token != "":
		return ""
	case g.Exposed || !arrivedOnLoopback(r):
		return "beyond loopback this route needs an admin token, and the mock was started without one"
	case !LoopbackName(r.Host):
		return "this route answers only to localhost and loopback addresses: " +
			"to use another host name, give the mock an admin token"
	}
	return ""
}

// admits reports whether the request's headers hold the token, or none is needed.
func (g *Guard) admits(r *http.Request) bool {
	scheme, bearer, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return g.Token == "" || equal(r.Header.Get(TokenHeader), g.Token) ||
		(strings.EqualFold(scheme, "Bearer") && equal(bearer, g.Token))
}

// equal compares digests, so that its time gives away neither content nor length.
func equal(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}

func crossOrigin(r *http.Request) bool {
	// net/http lets every read through, and here a read can show a key.
	asWrite := http.Request{Method: http.MethodPost, URL: r.URL, Host: r.Host, Header: r.Header}
	return new(http.CrossOriginProtection).Check(&asWrite) != nil
}

// arrivedOnLoopback matters when the mock's handler is served from someone
// else's listener. A call within the process has no address, and counts as local.
func arrivedOnLoopback(r *http.Request) bool {
	local, isTCP := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return !isTCP || local.IP.IsLoopback()
}

// LoopbackName reports whether a host, with or without a port, can only mean this machine.
func LoopbackName(host string) bool {
	name := strings.TrimSuffix(strings.ToLower((&url.URL{Host: host}).Hostname()), ".")
	if address, err := netip.ParseAddr(name); err == nil {
		return address.IsLoopback()
	}
	return name == "localhost" || strings.HasSuffix(name, ".localhost")
}
