package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyStaffCanUseTheirPages(t *testing.T) {
	const unknown, refused = http.StatusUnauthorized, http.StatusForbidden
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		refund := refundForm(f.seedPayment(), "1", "10")
		f.b.signedIn = password("")
		for name, c := range map[string]struct {
			replica *service
			spoil   func(*http.Request)
			want    int
		}{
			"no password given": {f.a, func(r *http.Request) { r.Header.Del("Authorization") }, unknown},
			"a wrong password":  {f.a, func(r *http.Request) { r.SetBasicAuth("anyone", staffPassword[1:]) }, unknown},
			"no name":           {f.a, func(r *http.Request) { r.SetBasicAuth("", staffPassword) }, unknown},
			"no password set":   {f.b, func(r *http.Request) { r.SetBasicAuth("anyone", "") }, unknown},
			"from another site": {f.a, func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "cross-site") }, refused},
		} {
			for _, path := range []string{"/staff/refund", "/staff/cancel", reviewsPath} {
				request, answer := newRequest(path, refund), httptest.NewRecorder()
				c.spoil(request)
				c.replica.handler().ServeHTTP(answer, request)
				assert.Equal(t, c.want, answer.Code, name)
			}
		}
		for _, path := range []string{"/staff", "/staff/refund", "/staff/cancel", reviewsPath} {
			assert.Contains(t, f.b.load(path, nil), "This page is for staff")
		}
		assert.Empty(t, f.mock.Requests())
	})
}
