package access

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// Refuse draws a refusal for a person. With status 401 it should offer a form
// that posts a "token" field to [Guard.SignIn].
type Refuse func(w http.ResponseWriter, status int, reason string)

// Page guards a handler that a browser calls. It accepts the cookie that
// [Guard.SignIn] sets as well as the token itself.
func (g *Guard) Page(next http.Handler, refuse Refuse) http.Handler {
	return g.protect(next, func(r *http.Request) bool { return g.admits(r) || g.signedIn(r) }, "", refuse)
}

// SignIn swaps a posted token for a cookie and redirects to /. A form keeps the
// token out of the address bar and the browser's history.
func (g *Guard) SignIn(refuse Refuse) http.Handler {
	posted := func(r *http.Request) bool {
		return g.Token == "" || equal(strings.TrimSpace(r.PostFormValue("token")), g.Token)
	}
	signIn := g.protect(http.HandlerFunc(g.welcome), posted, "that is not the admin token", refuse)
	return http.MaxBytesHandler(signIn, httpio.MaxBodyBytes)
}

func (g *Guard) welcome(w http.ResponseWriter, r *http.Request) {
	if g.Token != "" {
		cookie := g.cookie()
		cookie.Secure = strings.HasPrefix(httpio.BaseURL(r), "https:")
		http.SetCookie(w, cookie)
	}
	http.Redirect(w, r, "/", http.StatusSeeOther)
}

func (g *Guard) signedIn(r *http.Request) bool {
	want := g.cookie()
	got, err := r.Cookie(want.Name)
	return err == nil && equal(got.Value, want.Value)
}

// cookie is derived from the token, because a browser sends it to every port of
// the host. Its name differs by token for the same reason: mocks can share a host.
func (g *Guard) cookie() *http.Cookie {
	mac := hmac.New(sha256.New, []byte(g.Token))
	mac.Write([]byte("dashboard"))
	sum := hex.EncodeToString(mac.Sum(nil))
	return &http.Cookie{
		Name:     "govukpay_mock_" + sum[:8],
		Value:    sum[8:],
		Path:     "/",
		HttpOnly: true,
		SameSite: http.SameSiteStrictMode,
	}
}
