package main

import (
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path"
	"regexp"
	"strings"

	"github.com/govukpay/govukpay/mockserver"
)

// The applicant's pages.
const (
	pageStart      = "<h1>Apply for a garden waste permit"
	pageUnfinished = "<h1>You have not finished paying"
	pageSubmit     = "<h1>Submit your application"
	pageSubmitted  = "<h1>Application submitted"
	pageUnknown    = "<h1>We cannot check your application"
)

// newRequest is a GET if there is no form. Only the staff's address gets their password.
func newRequest(address string, form url.Values) *http.Request {
	method := http.MethodPost
	if form == nil {
		method = http.MethodGet
	}
	request := httptest.NewRequest(method, address, strings.NewReader(form.Encode()))
	request.RequestURI = ""
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if request.URL.Path == "/staff" {
		request.SetBasicAuth("anyone", staffPassword)
	}
	return request
}

// replica answers a browser that has no cookies, with the link or the page that it is given.
type replica interface {
	load(path string, form url.Values) string
}

func (s *service) load(path string, form url.Values) string {
	answer := httptest.NewRecorder()
	s.handler().ServeHTTP(answer, newRequest(path, form))
	return answer.Header().Get("Location") + answer.Body.String()
}

// load returns nothing if the process is dead.
func (p *process) load(path string, form url.Values) string {
	answer, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(newRequest(p.address+path, form))
	if err != nil {
		return ""
	}
	defer answer.Body.Close()
	body, _ := io.ReadAll(answer.Body)
	return answer.Header.Get("Location") + string(body)
}

func newOrder(r replica) string {
	link, _, _ := strings.Cut(r.load("/", nil), "<")
	return link
}

func press(r replica, order, action string) string {
	return r.load(order, url.Values{"action": {action}})
}

func askForRefund(r replica, paymentID, key, pounds string) string {
	return r.load("/staff", url.Values{"action": {"refund"}, "id": {paymentID}, "key": {key}, "pounds": {pounds}})
}

// reviews returns the forms on the staff's page that have a button for action, ready to send.
func reviews(r replica, action string) (forms []url.Values) {
	for _, markup := range strings.Split(r.load("/staff", nil), "<form") {
		if !strings.Contains(markup, `name="action" value="`+action+`"`) {
			continue
		}
		form := url.Values{"action": {action}}
		for _, field := range regexp.MustCompile(`type="hidden" name="(.*?)" value="(.*?)"`).FindAllStringSubmatch(markup, -1) {
			form.Set(field[1], html.UnescapeString(field[2]))
		}
		forms = append(forms, form)
	}
	return forms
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
