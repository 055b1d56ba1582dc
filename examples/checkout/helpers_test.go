package main

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// The pages' headings.
const (
	pageStart      = "Book garden waste collection"
	pageUnfinished = "You have not finished paying"
	pagePaid       = "Payment received"
	pageFailed     = "Your payment did not go through"
	pageUnknown    = "We cannot confirm your payment yet"
)

// fixture is the shop, its mock and one user with an order.
type fixture struct {
	*user
	mock *mockserver.Server
	shop *shop
	log  logBook
}

type logBook struct {
	mu   sync.Mutex
	text string
}

func (l *logBook) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text += string(line)
	return len(line), nil
}

func (l *logBook) count(words string) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Count(l.text, words)
}

// newFixture sweeps and delivers webhook messages only when a test says so.
func newFixture(t *testing.T, opts ...mockserver.Option) *fixture {
	t.Helper()
	f := &fixture{mock: mockserver.Start(t, opts...)}
	server := httptest.NewUnstartedServer(nil)
	f.shop = newShop(f.mock.Client(), "http://"+server.Listener.Addr().String(), slog.New(slog.NewTextHandler(&f.log, nil)))
	const secret = "webhook_test_secret"
	var err error
	server.Config.Handler, err = f.shop.handler(secret)
	require.NoError(t, err)
	server.Start()
	t.Cleanup(server.Close)
	require.NoError(t, f.mock.AddWebhook(mockserver.Webhook{URL: f.shop.url + "/webhook", Secret: secret}))
	f.mock.HoldWebhooks()
	f.user = newUser(t, f.shop.url)
	return f
}

func (f *fixture) deliverWebhooks() {
	f.mock.ReleaseWebhooks()
	require.NoError(f.t, f.mock.WaitForWebhooks(f.t.Context()))
}

func (f *fixture) addFault(fault mockserver.Fault) { require.NoError(f.t, f.mock.AddFault(fault)) }

// sweepAfter sweeps once some time has passed, and returns the number of bins that are then booked.
func (f *fixture) sweepAfter(d time.Duration) (booked int) {
	f.mock.Advance(d)
	require.NoError(f.t, f.shop.journal.Sweep(f.t.Context(), f.shop.changed))
	for _, bins := range f.shop.bookings {
		booked += bins
	}
	return booked
}

func (f *fixture) payment(i int) govukpay.Payment { return f.mock.Account().Payments()[i] }

// taken is what the user's card is down by.
func (f *fixture) taken() (total govukpay.Pence) {
	for _, payment := range f.mock.Account().Payments() {
		card, err := f.mock.CardRecord(payment.ID)
		require.NoError(f.t, err)
		total += card.Charged - card.Refunded
	}
	return total
}

// user is a browser. Each tab is a page that it has loaded.
type user struct {
	t        *testing.T
	client   *http.Client
	orderURL string
}

// newUser opens the shop's front page.
func newUser(t *testing.T, shopURL string) *user {
	t.Helper()
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	u := &user{t: t, client: &http.Client{Jar: jar, Transport: &http.Transport{DisableKeepAlives: true}}}
	u.orderURL = u.get(shopURL).url.String()
	return u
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

func (u *user) get(address string) tab { return u.load(http.MethodGet, address, nil) }
func (u *user) look() tab              { return u.get(u.orderURL) }
func (u *user) pay() tab               { return u.payFor("1") }

func (u *user) payFor(bins string) tab {
	return u.load(http.MethodPost, u.orderURL, url.Values{"bins": {bins}})
}

func (b tab) match(pattern string) string {
	b.t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(b.body)
	require.NotNil(b.t, found, "%s is not on %s", pattern, b.url)
	return found[1]
}

func (b tab) heading() string   { return b.match(`<h1[^>]*>(.*?)</h1>`) }
func (b tab) offersToPay() bool { return strings.Contains(b.body, `id="pay"`) }

// submit sends one of the payment pages' forms.
func (b tab) submit(id string, form url.Values) tab {
	form.Set("csrfToken", b.match(`name="csrfToken"[^>]* value="(.*?)"`))
	return b.load(http.MethodPost, "http://"+b.url.Host+b.match(`<form id="`+id+`"[^>]* action="(.*?)"`), form)
}

func (b tab) enterCard(card mockserver.Card) tab {
	return b.submit("card-details", url.Values{
		"cardNo": {string(card)}, "expiryMonth": {"12"}, "expiryYear": {"99"}, "cvc": {"123"}, "cardholderName": {"A Payer"},
		"addressLine1": {"1 Example Street"}, "addressCity": {"Exampletown"},
		"addressPostcode": {"AB1 2DE"}, "addressCountry": {"GB"},
		"email": {"payer@example.com"},
	})
}

func (b tab) confirm() tab { return b.submit("confirmation", url.Values{}) }
func (b tab) finish() tab  { return b.enterCard(mockserver.CardVisa).confirm() }

func (b tab) backToShop() tab {
	return b.load(http.MethodGet, "http://"+b.url.Host+b.match(`id="return-url" href="(.*?)"`), nil)
}
