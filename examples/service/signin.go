package main

import (
	"crypto/subtle"
	"net/http"
)

// password lets in anyone who gives a name and the password. While that is empty, nobody
// gets in. Use your own sign-in instead: with this one, staff can give any name.
func password(want string) func(*http.Request) (string, bool) {
	return func(r *http.Request) (string, bool) {
		user, given, _ := r.BasicAuth()
		return user, user != "" && given != "" && subtle.ConstantTimeCompare([]byte(given), []byte(want)) == 1
	}
}

// staffOnly has the browser ask for the password. The pages of package staff would only refuse.
func (s *service) staffOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, ok := s.signedIn(r); !ok {
			w.Header().Set("WWW-Authenticate", `Basic realm="staff"`)
			show(w, http.StatusUnauthorized, "staff only", "")
			return
		}
		next.ServeHTTP(w, r)
	})
}
