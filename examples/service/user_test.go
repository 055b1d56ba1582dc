package main

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// user is a browser that stops at the edge of the service.
type user struct{ client *http.Client }

func newUser(t *testing.T) user {
	t.Helper()
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	return user{&http.Client{
		Jar: jar, Transport: &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(req *http.Request, _ []*http.Request) error {
			if req.URL.Path != "/return" {
				return http.ErrUseLastResponse
			}
			return nil
		},
	}}
}

// open and press return the page shown or the link given, and nothing if the replica is dead.
func (u user) open(replica string) string  { return u.load(http.MethodGet, replica+"/") }
func (u user) press(replica string) string { return u.load(http.MethodPost, replica+"/pay") }

func (u user) load(method, address string) string {
	req, err := http.NewRequest(method, address, nil)
	if err != nil {
		return ""
	}
	resp, err := u.client.Do(req)
	if err != nil {
		return ""
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	return resp.Header.Get("Location") + string(body)
}

// follow opens a link to the payment pages, and returns the ID of its payment if it still works.
func follow(mock *mockserver.Server, link string) (paymentID string, ok bool) {
	u, err := url.Parse(link)
	if err != nil || !strings.HasPrefix(u.Path, "/secure/") {
		return "", false
	}
	resp := httptest.NewRecorder()
	mock.Handler().ServeHTTP(resp, httptest.NewRequest(http.MethodGet, mock.URL()+u.Path, nil))
	page := resp.Header().Get("Location")
	return path.Base(page), path.Dir(page) == "/card_details"
}
