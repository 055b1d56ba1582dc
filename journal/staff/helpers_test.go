package staff

import (
	"bytes"
	"context"
	"errors"
	"html"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	fee      govukpay.Pence = 4500
	pagesURL                = "https://service.example.org/admin/payments"
)

// rig is a mock, a store, and the service's own journal. Each call of replica adds another process's pages.
type rig struct {
	t     *testing.T
	mock  *mockserver.Server
	store *faultyStore
	j     *journal.Journal
	log   logBuffer
	// rewrite changes the mock's answers, for what it cannot stage.
	rewrite atomic.Pointer[strings.Replacer]
}

// withRig runs test in simulated time.
func withRig(t *testing.T, test func(*testing.T, *rig), options ...mockserver.Option) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		start := time.Date(2027, 7, 1, 9, 0, 0, 0, time.UTC)
		options = append(options, mockserver.WithoutListener(), mockserver.WithFrozenClock(start))
		r := &rig{t: t, mock: mockserver.Start(t, options...), store: &faultyStore{Store: journal.NewMemoryStore()}}
		r.j = r.journal()
		test(t, r)
	})
}

func (r *rig) journal() *journal.Journal {
	return journal.New(r.mock.Client(govukpay.WithHTTPClient(&http.Client{Transport: r})), r.store)
}

func (r *rig) RoundTrip(request *http.Request) (*http.Response, error) {
	answer, err := r.mock.HTTPClient().Transport.RoundTrip(request)
	if rewrite := r.rewrite.Load(); err == nil && rewrite != nil {
		body, _ := io.ReadAll(answer.Body)
		_ = answer.Body.Close()
		answer.Body, answer.ContentLength = io.NopCloser(strings.NewReader(rewrite.Replace(string(body)))), -1
	}
	return answer, err
}

func (r *rig) pages(j *journal.Journal, user string, options ...Option) tab {
	options = append(options, WithLogger(slog.New(slog.NewTextHandler(&r.log, nil))))
	return tab{t: r.t, handler: Handler(j, func(*http.Request) (string, bool) { return user, true }, options...)}.open(pagesURL)
}

// replica opens the front page of another process.
func (r *rig) replica(user string) tab { return r.pages(r.journal(), user) }

func (r *rig) fault(f mockserver.Fault) { require.NoError(r.t, r.mock.AddFault(f)) }

// sweepAfter ignores errors, since many tests stage them.
func (r *rig) sweepAfter(d time.Duration) {
	r.mock.Advance(d)
	_ = r.j.Sweep(r.t.Context(), func(context.Context, journal.Change) error { return nil })
}

func (r *rig) seedPayment() string {
	ids, err := r.mock.Seed(mockserver.SeedPayment{
		Status: govukpay.StatusSuccess, Amount: fee, CreatedDate: r.mock.Now().Add(-time.Hour),
	})
	require.NoError(r.t, err)
	return ids[0]
}

// pay starts a payment for an order, and enters a card.
func (r *rig) pay(key string, card mockserver.Card) string { return r.payFee(key, fee, card) }

func (r *rig) payFee(key string, amount govukpay.Pence, card mockserver.Card) string {
	order, err := r.j.Pay(r.t.Context(), key, govukpay.CreatePaymentRequest{
		Amount: amount, Reference: "personal-reference", Description: "personal-description",
		ReturnURL: "https://service.example.org/personal", Email: "personal@example.org",
	})
	require.NoError(r.t, err)
	require.Equal(r.t, journal.OrderOpen, order.State)
	require.NoError(r.t, r.mock.Pay(order.Payment.ID, card))
	return order.Payment.ID
}

// paidTwice puts an order in review, and returns the payment to give back and the one to keep.
func (r *rig) paidTwice(key string) (spare, kept string) {
	spare, kept = r.pay(key, mockserver.CardProviderError), r.pay(key, mockserver.CardVisa)
	r.sweepAfter(time.Minute)
	require.NoError(r.t, r.mock.ConfirmCapture(spare))
	_, err := r.j.Order(r.t.Context(), key)
	require.NoError(r.t, err)
	r.sweepAfter(time.Minute)
	return spare, kept
}

// neverAppeared puts a refund of £20 in review. It did not reach the card.
func (r *rig) neverAppeared(key string) (paymentID string) {
	paymentID = r.seedPayment()
	r.fault(mockserver.Fault{Kind: mockserver.FaultDropBefore, Operation: mockserver.OpCreateRefund, Times: 1})
	_, _ = r.j.Refund(r.t.Context(), paymentID, key, 2000)
	r.sweepAfter(2 * time.Hour)
	return paymentID
}

func (r *rig) refundByHand(paymentID string, amount govukpay.Pence) {
	r.mock.Advance(time.Second)
	_, err := r.mock.Client().Refunds.Create(r.t.Context(), paymentID, govukpay.CreateRefundRequest{Amount: amount})
	require.NoError(r.t, err)
}

func (r *rig) refunded(paymentID string) govukpay.Pence {
	card, err := r.mock.CardRecord(paymentID)
	require.NoError(r.t, err)
	return card.Refunded
}

func (r *rig) stored(paymentID string) journal.Refund {
	refunds, err := r.j.Refunds(r.t.Context(), paymentID)
	require.NoError(r.t, err)
	require.NotEmpty(r.t, refunds)
	return refunds[len(refunds)-1]
}

var errStore = errors.New("dial tcp: secret-host refused")

type faultyStore struct {
	journal.Store
	down, readOnly atomic.Bool
	// slowSaves lets other processes load a record while one is saving it.
	slowSaves atomic.Bool
}

func (s *faultyStore) Load(ctx context.Context, account, key string) (journal.Record, error) {
	if s.down.Load() {
		return journal.Record{}, errStore
	}
	return s.Store.Load(ctx, account, key)
}

func (s *faultyStore) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	if s.down.Load() {
		return nil, errStore
	}
	return s.Store.Due(ctx, account, now)
}

func (s *faultyStore) Save(ctx context.Context, record journal.Record) (bool, error) {
	if s.down.Load() || s.readOnly.Load() {
		return false, errStore
	}
	if s.slowSaves.Load() {
		time.Sleep(100 * time.Millisecond)
	}
	return s.Store.Save(ctx, record)
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logBuffer) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logBuffer) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// tab is a page in a browser that has no cookies. Its methods return the next page, so an old one can be used again.
type tab struct {
	t       *testing.T
	handler http.Handler
	url     *url.URL
	status  int
	markup  string
}

var (
	markupTags = regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`)
	anchors    = regexp.MustCompile(`(?s)<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>`)
	forms      = regexp.MustCompile(`(?s)<form[^>]* action="([^"]*)" method="(\w+)".*?</form>`)
	hidden     = regexp.MustCompile(`type="hidden" name="(\w+)" value="([^"]*)"`)
	radios     = regexp.MustCompile(`(?s)type="radio" name="choice" value="([^"]*)".*?<label[^>]*>(.*?)</label>`)
	heading    = regexp.MustCompile(`<h1>(.*?)</h1>`)
)

func (b tab) open(address string) tab { return b.send(http.MethodGet, address, nil) }

func (b tab) send(method, address string, form url.Values) tab {
	b.t.Helper()
	to, err := url.Parse(address)
	require.NoError(b.t, err)
	if b.url != nil {
		to = b.url.ResolveReference(to)
	}
	request := httptest.NewRequestWithContext(b.t.Context(), method, to.String(), strings.NewReader(form.Encode()))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.Header.Set("Sec-Fetch-Site", "same-origin")
	answer := httptest.NewRecorder()
	b.handler.ServeHTTP(answer, request)
	b.url, b.status, b.markup = to, answer.Code, answer.Body.String()
	if location := answer.Header().Get("Location"); location != "" {
		return b.open(location)
	}
	// Every page of every test is held to these.
	for _, secret := range []string{"personal", "1111", "secret-host", "journal:", "govukpay:", "context deadline", "<script"} {
		assert.NotContains(b.t, b.markup, secret)
	}
	return b
}

func plain(markup string) string { return html.UnescapeString(markupTags.ReplaceAllString(markup, "")) }

func (b tab) text() string    { return plain(b.markup) }
func (b tab) heading() string { return plain(heading.FindString(b.markup)) }

// follow opens the first link that starts with text.
func (b tab) follow(text string) tab {
	b.t.Helper()
	for _, a := range anchors.FindAllStringSubmatch(b.markup, -1) {
		if strings.HasPrefix(plain(a[2]), text) {
			return b.open(html.UnescapeString(a[1]))
		}
	}
	require.FailNow(b.t, "no such link", "%q in %s", text, b.text())
	return b
}

// submit sends the page's one form.
func (b tab) submit(typed url.Values) tab {
	b.t.Helper()
	form := forms.FindStringSubmatch(b.markup)
	require.NotNil(b.t, form, "no form in %s", b.text())
	values := url.Values{}
	for name := range typed {
		values.Set(name, typed.Get(name))
	}
	for _, input := range hidden.FindAllStringSubmatch(form[0], -1) {
		values.Set(input[1], html.UnescapeString(input[2]))
	}
	action := html.UnescapeString(form[1])
	if form[2] == "post" {
		return b.send(http.MethodPost, action, values)
	}
	path, _, _ := strings.Cut(action, "?")
	return b.open(path + "?" + values.Encode())
}

func (b tab) find(text string) tab { return b.submit(url.Values{"find": {text}}) }
func (b tab) confirm() tab         { return b.submit(nil) }

func (b tab) choices() (labels []string) {
	for _, radio := range radios.FindAllStringSubmatch(b.markup, -1) {
		labels = append(labels, plain(radio[2]))
	}
	return labels
}

// choose picks the choice whose label starts with text, and returns its confirmation page.
func (b tab) choose(text string) tab {
	b.t.Helper()
	for _, radio := range radios.FindAllStringSubmatch(b.markup, -1) {
		if strings.HasPrefix(plain(radio[2]), text) {
			return b.submit(url.Values{"choice": {html.UnescapeString(radio[1])}})
		}
	}
	require.FailNow(b.t, "no such choice", "%q in %s", text, b.text())
	return b
}

// on returns the same page, as if its next request went to another replica.
func (b tab) on(replica tab) tab {
	b.handler = replica.handler
	return b
}

// Words on the pages.
const (
	saved       = "Your decision has been saved"
	stale       = "This has moved on since you opened the form"
	allClear    = "Nothing needs attention"
	notAppeared = "The refund was sent, but has not appeared"
	paidTwice   = "The order was paid more than once"

	unknownPayment = "GOV.UK Pay does not know one of the order’s payments"
)

var worldpay = mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay})
