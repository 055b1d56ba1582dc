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

// The applicant's pages, and some of the staff's.
const (
	pageStart      = "<h1>Apply for a garden waste permit"
	pageUnfinished = "<h1>You have not finished paying"
	pageSubmit     = "<h1>Submit your application"
	pageSubmitted  = "<h1>Application submitted"
	pageUnknown    = "<h1>We cannot check your application"

	pageChanged   = "The figures have changed since you opened the page"
	pageUnsettled = "<h1>Deal with an earlier refund first"
	pageRefunded  = "<h1>The refund has been made"
	pageRepeated  = "<h1>This refund has already been asked for"
	pageStale     = "That form was out of date"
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
	if strings.HasPrefix(request.URL.Path, "/staff") {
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

func refundForm(paymentID, key, pounds string) url.Values {
	return url.Values{"id": {paymentID}, "case": {key}, "pounds": {pounds}}
}

// checkRefund fills in the refund form, and returns the page that follows.
func checkRefund(r replica, paymentID, key, pounds string) string {
	page := r.load("/staff/refund?check&"+refundForm(paymentID, key, pounds).Encode(), nil)
	if link, _, _ := strings.Cut(page, "<"); link != "" {
		return r.load(link, nil)
	}
	return page
}

// confirm sends the form of a confirmation page, and returns the page that it leads to. It returns any other page as it is.
func confirm(r replica, page string) string {
	action := regexp.MustCompile(`method="post" action="(.*?)"`).FindStringSubmatch(page)
	if action == nil {
		return page
	}
	form := url.Values{}
	for _, input := range regexp.MustCompile(`type="hidden" name="(.*?)" value="(.*?)"`).FindAllStringSubmatch(page, -1) {
		form.Set(input[1], html.UnescapeString(input[2]))
	}
	if page = r.load(action[1], form); strings.HasPrefix(page, reviewsPath) {
		return r.load(page, nil)
	}
	return page
}

func askForRefund(r replica, paymentID, key, pounds string) string {
	return confirm(r, checkRefund(r, paymentID, key, pounds))
}

const reviewsPath = "/staff/reviews"

// decision is the form of a confirmation page of package staff.
type decision struct {
	address string
	form    url.Values
}

func (d decision) send(r replica) string { return r.load(d.address, d.form) }

// reviews opens everything on the staff's list, and returns the choices that start with prefix, ready to send.
func reviews(r replica, prefix string) (decisions []decision) {
	links := regexp.MustCompile(`href="(\?(?:order|payment)=.*?)"`)
	fields := regexp.MustCompile(`(?s)name="seen" value="(.*?)".*name="choice" value="(` + prefix + `.*?)"`)
	for _, link := range links.FindAllStringSubmatch(r.load(reviewsPath, nil), -1) {
		address := reviewsPath + html.UnescapeString(link[1])
		if found := fields.FindStringSubmatch(r.load(address, nil)); found != nil {
			decisions = append(decisions, decision{address, url.Values{"seen": {found[1]}, "choice": {found[2]}}})
		}
	}
	return decisions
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
