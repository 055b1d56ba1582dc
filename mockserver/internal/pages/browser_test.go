package pages_test

import (
	"encoding/xml"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// The browser stops short of the service, so this address is never dialled.
const returnURL = "https://service.example.org/back?order=7#top"

var today = time.Date(2027, time.March, 15, 9, 0, 0, 0, time.UTC)

func start(t *testing.T, account mockserver.AccountConfig) *mockserver.Server {
	t.Helper()
	return mockserver.Start(t, mockserver.WithFrozenClock(today), mockserver.WithAccount(account))
}

func create(t *testing.T, srv *mockserver.Server, request govukpay.CreatePaymentRequest) *govukpay.Payment {
	t.Helper()
	request.Amount, request.Reference, request.Description = 123450, "R1", "A fishing licence"
	if request.AuthorisationMode == "" {
		request.ReturnURL = returnURL
	}
	payment, err := srv.Client().Payments.Create(t.Context(), request)
	require.NoError(t, err)
	return payment
}

func read(t *testing.T, srv *mockserver.Server, id string) *govukpay.Payment {
	t.Helper()
	payment, err := srv.Client().Payments.Get(t.Context(), id)
	require.NoError(t, err)
	return payment
}

// visit is a mock, a new payment, and a browser on that payment's first page.
type visit struct {
	*page
	srv     *mockserver.Server
	payment *govukpay.Payment
}

func begin(t *testing.T, account mockserver.AccountConfig, request govukpay.CreatePaymentRequest) visit {
	t.Helper()
	srv := start(t, account)
	payment := create(t, srv, request)
	return visit{newBrowser(t).get(payment.NextURL()), srv, payment}
}

func beginPlain(t *testing.T) visit {
	t.Helper()
	return begin(t, mockserver.AccountConfig{}, govukpay.CreatePaymentRequest{})
}

func beginWith(t *testing.T, account mockserver.AccountConfig) visit {
	t.Helper()
	return begin(t, account, govukpay.CreatePaymentRequest{})
}

func beginOnStripe(t *testing.T) visit {
	t.Helper()
	return beginWith(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
}

func (v visit) now() *govukpay.Payment { return read(v.t, v.srv, v.payment.ID) }

// answers is what the user types, by the id of each input.
type answers map[string]string

func goodAnswers(changes answers) answers {
	all := answers{
		"card-no": "4000 0566 5566 5556", "expiry-month": "8", "expiry-year": "2031", "cardholder-name": "A Payer", "cvc": "739",
		"address-line-1": "2 Sample Road", "address-city": "Exampletown",
		"address-postcode": "ab1 2de", "email": "payer@example.com",
	}
	maps.Copy(all, changes)
	return all
}

// browser follows redirects on loopback, and keeps cookies.
type browser struct {
	t   *testing.T
	jar http.CookieJar
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	return &browser{t, jar}
}

type page struct {
	*browser
	url    *url.URL
	status int
	header http.Header
	body   string
	// hops is each redirect on the way, as "303 /where".
	hops     []string
	elements []*element
}

type element struct {
	tag, text string
	attr      map[string]string
	form      *element
	textFrom  int
	// inside is the ids of the elements around it, outermost first.
	inside []string
}

func (b *browser) get(address string) *page { return b.send(http.MethodGet, address, "") }

func (b *browser) send(method, address, body string) *page {
	b.t.Helper()
	p := &page{browser: b}
	client := http.Client{Jar: b.jar, CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		p.hops = append(p.hops, strconv.Itoa(next.Response.StatusCode)+" "+next.Response.Header.Get("Location"))
		if next.URL.Hostname() != "127.0.0.1" {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	request, err := http.NewRequestWithContext(b.t.Context(), method, address, strings.NewReader(body))
	require.NoError(b.t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := client.Do(request)
	require.NoError(b.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(b.t, err)
	p.url, p.status, p.header, p.body = response.Request.URL, response.StatusCode, response.Header, string(text)
	p.parse()
	return p
}

func (p *page) parse() {
	decoder := xml.NewDecoder(strings.NewReader(p.body))
	decoder.Strict, decoder.AutoClose, decoder.Entity = false, xml.HTMLAutoClose, xml.HTMLEntity
	var open []*element
	var text strings.Builder
	for {
		token, err := decoder.Token()
		if err != nil {
			require.ErrorIs(p.t, err, io.EOF)
			return
		}
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{tag: token.Name.Local, attr: map[string]string{}, textFrom: text.Len()}
			for _, a := range token.Attr {
				e.attr[a.Name.Local] = a.Value
			}
			for _, outer := range open {
				if outer.tag == "form" {
					e.form = outer
				}
				if id := outer.attr["id"]; id != "" {
					e.inside = append(e.inside, id)
				}
			}
			if e.tag == "option" && e.attr["selected"] != "" {
				open[len(open)-1].attr["value"] = e.attr["value"]
			}
			open, p.elements = append(open, e), append(p.elements, e)
		case xml.EndElement:
			e := open[len(open)-1]
			e.text, open = text.String()[e.textFrom:], open[:len(open)-1]
		case xml.CharData:
			text.Write(token)
		}
	}
}

// find returns the first element that matches "#id" or "tag", or nil.
func (p *page) find(selector string) *element {
	for _, e := range p.elements {
		if e.tag == selector || "#"+e.attr["id"] == selector {
			return e
		}
	}
	return nil
}

func (p *page) need(selector string) *element {
	p.t.Helper()
	e := p.find(selector)
	require.NotNil(p.t, e, "no %s on the page, whose status is %d", selector, p.status)
	return e
}

func (p *page) text(selector string) string  { return strings.TrimSpace(p.need(selector).text) }
func (p *page) value(selector string) string { return p.need(selector).attr["value"] }

func (p *page) resolve(reference string) string {
	u, err := p.url.Parse(reference)
	require.NoError(p.t, err)
	return u.String()
}

func (p *page) follow(link string) *page { return p.get(p.resolve(p.need(link).attr["href"])) }

// press sends the button's form with what it holds, changed by typed. For a
// radio button, that is "on" or "off".
func (p *page) press(button string, typed answers) *page {
	p.t.Helper()
	form, values := p.need(button).form, url.Values{}
	for _, e := range p.elements {
		if e.form == form && e.attr["name"] != "" {
			value, ok := typed[e.attr["id"]]
			if e.attr["type"] == "radio" && value != "on" && (ok || e.attr["checked"] == "") {
				continue
			}
			if !ok || e.attr["type"] == "radio" {
				value = e.attr["value"]
			}
			values.Add(e.attr["name"], value)
		}
	}
	return p.send(strings.ToUpper(form.attr["method"]), p.resolve(form.attr["action"]), values.Encode())
}

func (p *page) enterCard(changes answers) *page {
	return p.press("#submit-card-details", goodAnswers(changes))
}

func card(number mockserver.Card) answers { return answers{"card-no": string(number)} }
