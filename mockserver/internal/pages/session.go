package pages

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"slices"
	"strings"
)

// The cookie is a list of passes, oldest first: one for each journey that the
// browser has entered. Cookies ignore ports, so it may hold the passes of other
// mocks on the same host. Those mean nothing here, and are kept.
const (
	cookieName = "frontend_state"
	maxPasses  = 50
	passLength = 22
)

// signer is a key that only this mock has.
type signer string

func (s signer) sign(purpose, id string) string {
	mac := hmac.New(sha256.New, []byte(s))
	mac.Write([]byte(purpose + " " + id))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))[:passLength]
}

func (s signer) pass(id string) string      { return s.sign("pass", id) }
func (s signer) csrfToken(id string) string { return s.sign("csrf", id) }

// holds reports whether the browser has entered the journey.
func (s signer) holds(r *http.Request, id string) bool {
	want := s.pass(id)
	return slices.ContainsFunc(passes(r), func(pass string) bool { return equal(pass, want) })
}

// grant adds the journey to the browser's cookie, dropping the oldest if it is full.
func (s signer) grant(w http.ResponseWriter, r *http.Request, id string) {
	pass := s.pass(id)
	held := append(slices.DeleteFunc(passes(r), func(p string) bool { return equal(p, pass) }), pass)
	// Not Secure, because a mock is mostly reached over plain http.
	http.SetCookie(w, &http.Cookie{
		Name: cookieName, Value: strings.Join(held[max(0, len(held)-maxPasses):], "."),
		Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}

func passes(r *http.Request) []string {
	cookie, err := r.Cookie(cookieName)
	if err != nil {
		return nil
	}
	return slices.DeleteFunc(strings.Split(cookie.Value, "."), func(p string) bool { return len(p) != passLength })
}

func equal(a, b string) bool { return hmac.Equal([]byte(a), []byte(b)) }
