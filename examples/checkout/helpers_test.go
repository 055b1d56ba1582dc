package main

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// fixture is the shop, its mock and one user.
type fixture struct {
	*user
	countingOffice
	mock *mockserver.Server
	book *orderBook
}

type countingOffice struct {
	fulfilled, withdrawn atomic.Int32
	officeDown           atomic.Bool
}

func (o *countingOffice) fulfil(context.Context, string) error   { return o.count(&o.fulfilled) }
func (o *countingOffice) withdraw(context.Context, string) error { return o.count(&o.withdrawn) }

func (o *countingOffice) count(calls *atomic.Int32) error {
	if o.officeDown.Load() {
		return errors.New("the back office is down")
	}
	calls.Add(1)
	return nil
}

// newFixture holds webhook messages back until a test calls deliverWebhooks.
func newFixture(t *testing.T, opts ...mockserver.Option) *fixture {
	t.Helper()
	f := &fixture{mock: mockserver.Start(t, opts...)}
	server := httptest.NewUnstartedServer(nil)
	baseURL := "http://" + server.Listener.Addr().String()
	f.book = newOrderBook(f.mock.Client(), baseURL+"/return", f)
	const secret = "webhook_test_secret"
	var err error
	server.Config.Handler, err = newShop(f.book, slog.New(slog.DiscardHandler), secret)
	require.NoError(t, err)
	server.Start()
	t.Cleanup(server.Close)
	require.NoError(t, f.mock.AddWebhook(mockserver.Webhook{URL: baseURL + "/webhook", Secret: secret}))
	f.mock.HoldWebhooks()
	f.user = newUser(t, baseURL)
	f.get("/")
	return f
}

func (f *fixture) deliverWebhooks() {
	f.mock.ReleaseWebhooks()
	require.NoError(f.t, f.mock.WaitForWebhooks(f.t.Context()))
}

func (f *fixture) addFault(kind mockserver.FaultKind, operation mockserver.Operation) {
	require.NoError(f.t, f.mock.AddFault(mockserver.Fault{Kind: kind, Operation: operation}))
}

// mopUpAfter runs the mop-up job once some time has passed.
func (f *fixture) mopUpAfter(d time.Duration) error {
	f.mock.Advance(d)
	return f.book.mopUp(f.t.Context(), f.mock.Now())
}

// payWithoutReturning is a user who confirms and then closes the tab.
func (f *fixture) payWithoutReturning() {
	f.pay()
	require.NoError(f.t, f.mock.Pay(f.mock.Account().Payments()[0].ID, mockserver.CardVisa))
}

// user is a browser. Each tab is a page that it has loaded.
type user struct {
	t       *testing.T
	client  *http.Client
	baseURL string
}

func newUser(t *testing.T, baseURL string) *user {
	t.Helper()
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	client := &http.Client{Jar: jar, Transport: &http.Transport{DisableKeepAlives: true}}
	return &user{t, client, baseURL}
}

type tab struct {
	*user
	url  *url.URL
	body string
}

func (u *user) load(method, address string, form url.Values) tab {
	u.t.Helper()
	request, err := http.NewRequestWithContext(u.t.Context(), method, address, strings.NewReader(form.Encode()))
	require.NoError(u.t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := u.client.Do(request)
	require.NoError(u.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(u.t, err)
	return tab{u, response.Request.URL, string(body)}
}

func (u *user) get(path string) tab  { return u.load(http.MethodGet, u.baseURL+path, nil) }
func (u *user) post(path string) tab { return u.load(http.MethodPost, u.baseURL+path, nil) }
func (u *user) pay() tab             { return u.post("/pay") }

func (b tab) match(pattern string) string {
	b.t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(b.body)
	require.NotNil(b.t, found, "%s is not on %s", pattern, b.url)
	return found[1]
}

func (b tab) heading() string   { return b.match(`<h1[^>]*>(.*?)</h1>`) }
func (b tab) offersToPay() bool { return strings.Contains(b.body, `action="/pay"`) }

// submit sends one of the payment pages' forms.
func (b tab) submit(id string, form url.Values) tab {
	form.Set("csrfToken", b.match(`name="csrfToken"[^>]* value="(.*?)"`))
	return b.load(http.MethodPost, "http://"+b.url.Host+b.match(`<form id="`+id+`"[^>]* action="(.*?)"`), form)
}

func (b tab) enterCard(card mockserver.Card) tab {
	return b.submit("card-details", url.Values{
		"cardNo": {string(card)}, "expiryMonth": {"12"}, "expiryYear": {"99"}, "cvc": {"123"}, "cardholderName": {"A Payer"},
		"addressLine1": {"1 Example Street"}, "addressCity": {"Exampletown"}, "addressPostcode": {"AB1 2DE"}, "addressCountry": {"GB"},
		"email": {"payer@example.com"},
	})
}

func (b tab) confirm() tab { return b.submit("confirmation", url.Values{}) }
func (b tab) finish() tab  { return b.enterCard(mockserver.CardVisa).confirm() }

func (b tab) backToShop() tab {
	return b.load(http.MethodGet, "http://"+b.url.Host+b.match(`id="return-url" href="(.*?)"`), nil)
}
