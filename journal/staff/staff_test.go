package staff

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestNobodyGetsInUnlessTheFunctionNamesThem(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		confirmation := r.replica("sam").follow(notAppeared).choose("No, send")
		for name, signedIn := range map[string]func(*http.Request) (string, bool){
			"no function": nil,
			"refused":     func(*http.Request) (string, bool) { return "sam", false },
			"no name":     func(*http.Request) (string, bool) { return " ", true },
		} {
			logger := slog.New(slog.NewTextHandler(&r.log, nil))
			stranger := confirmation.on(tab{handler: Handler(r.j, signedIn, WithLogger(logger))})
			for _, page := range []tab{stranger.open("?"), stranger.open("?payment=" + payment), stranger.confirm()} {
				assert.Equal(t, http.StatusForbidden, page.status, name)
				assert.Equal(t, "You cannot use these pages", page.heading(), name)
				assert.NotContains(t, page.markup, payment, name)
			}
		}
		assert.Equal(t, journal.RefundReview, r.stored(payment).State)
		assert.Contains(t, r.log.String(), "with no name")
	})
}

func TestOnlyAPostFromThisSiteDecidesAnything(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		confirmation := r.replica("sam").follow(notAppeared).choose("No, send")
		for _, c := range []struct {
			method, header, value string
			want                  int
		}{
			{http.MethodPost, "Sec-Fetch-Site", "cross-site", http.StatusForbidden},
			{http.MethodPost, "Sec-Fetch-Site", "same-site", http.StatusForbidden},
			{http.MethodPost, "Origin", "https://other.example.org", http.StatusForbidden},
			{http.MethodPost, "Origin", "null", http.StatusForbidden},
			{http.MethodPut, "Origin", "https://service.example.org", http.StatusMethodNotAllowed},
			{http.MethodGet, "Sec-Fetch-Site", "cross-site", http.StatusOK},
			{http.MethodHead, "Sec-Fetch-Site", "same-origin", http.StatusOK},
			{http.MethodPost, "Origin", "https://service.example.org", http.StatusSeeOther},
		} {
			require.Equal(t, journal.RefundReview, r.stored(payment).State)
			request := httptest.NewRequest(c.method, confirmation.url.String(), strings.NewReader(confirmation.url.RawQuery))
			request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
			request.Header.Set(c.header, c.value)
			answer := httptest.NewRecorder()
			confirmation.handler.ServeHTTP(answer, request)
			assert.Equal(t, c.want, answer.Code, c)
			assert.Equal(t, "no-store", answer.Header().Get("Cache-Control"))
			assert.Equal(t, "DENY", answer.Header().Get("X-Frame-Options"))
			assert.Contains(t, answer.Header().Get("Content-Security-Policy"), "frame-ancestors 'none'")
		}
		assert.Equal(t, journal.RefundPending, r.stored(payment).State)
	})
}

func TestPagesWorkWhereverTheyAreMounted(t *testing.T) {
	under := func(pattern string, h http.Handler) http.Handler {
		mux := http.NewServeMux()
		mux.Handle(pattern, h)
		return mux
	}
	for name, c := range map[string]struct {
		path  string
		mount func(http.Handler) http.Handler
	}{
		"at the root":       {"/", func(h http.Handler) http.Handler { return h }},
		"no slash":          {"/a/b", func(h http.Handler) http.Handler { return under("/a/b", h) }},
		"a slash":           {"/a/b/", func(h http.Handler) http.Handler { return under("/a/b/", h) }},
		"a slash, left off": {"/a/b", func(h http.Handler) http.Handler { return under("/a/b/", h) }},
		"stripped":          {"/a/b", func(h http.Handler) http.Handler { return under("/a/b", http.StripPrefix("/a/b", h)) }},
		"stripped, slash":   {"/a/b/", func(h http.Handler) http.Handler { return under("/a/b/", http.StripPrefix("/a/b", h)) }},
		"behind a proxy": {"/outer", func(h http.Handler) http.Handler {
			return under("/outer", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				r.Host, r.URL.Path = "backend:8080", "/inner/pages/"
				under("/inner/pages/", h).ServeHTTP(w, r)
			}))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				payment := r.neverAppeared("item-3")
				front := tab{t: t, handler: c.mount(r.replica("sam").handler)}.open("https://service.example.org" + c.path)
				done := front.find(payment).follow(notAppeared).choose("Yes").follow("Cancel").choose("Yes").confirm()
				assert.Contains(t, done.text(), saved)
				assert.Equal(t, front.url.Path, done.url.Path)
				assert.Contains(t, done.follow("Back to the list").text(), allClear)
			})
		})
	}
}

func TestKeysStayText(t *testing.T) {
	for _, key := range []string{
		`"><script>alert(1)</script>`, "a&refund=b#c?d=e+f%20g", " spaced  out ", "../..", "javascript:alert(1)",
		"{{.}} 'Ŵyn' \u202e💷",
		strings.Repeat("é", 100),
	} {
		withRig(t, func(t *testing.T, r *rig) {
			payment := r.neverAppeared(key)
			spare, _ := r.paidTwice(key)
			front := r.replica("sam")
			assert.Contains(t, front.text(), "Refund "+key+" of")

			confirmation := front.follow(notAppeared).choose("No, send")
			assert.Contains(t, confirmation.text(), key)
			assert.Contains(t, confirmation.confirm().text(), saved)
			confirmation = front.find(key).choose("Refund")
			assert.Contains(t, confirmation.text(), key)
			assert.Contains(t, confirmation.confirm().text(), saved)

			r.sweepAfter(time.Minute)
			assert.EqualValues(t, 2000, r.refunded(payment), key)
			assert.Equal(t, fee, r.refunded(spare), key)
		})
	}
}

func TestAddressThatNamesNothingIsNotFound(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment, front := r.neverAppeared("item-3"), r.replica("sam")
		for _, query := range []string{
			"?order=none", "?order=%00", "?order=%ff", "?order=" + strings.Repeat("x", 300),
			"?payment=none", "?payment=..", "?refund=item-3", "?payment=" + payment + "&refund=item-4",
		} {
			assert.Equal(t, http.StatusNotFound, front.open(query).status, query)
			posted := front.send(http.MethodPost, query, url.Values{"choice": {"made"}})
			assert.Equal(t, http.StatusNotFound, posted.status, query)
		}
		assert.Equal(t, http.StatusNotFound, front.send(http.MethodPost, "?", nil).status)
	})
}

func TestOnlyAnOrdersPageWaitsForGOVUKPayAndNotForLong(t *testing.T) {
	for name, fault := range map[string]mockserver.Fault{
		"down":    {Kind: mockserver.FaultBadGateway},
		"hanging": {Kind: mockserver.FaultLatency, Latency: time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				payment := r.neverAppeared("item-3")
				spare, _ := r.paidTwice("twice")
				r.pay("once", mockserver.CardVisa)
				r.sweepAfter(time.Minute)
				r.fault(fault)

				// The service's own calls are stuck on the same records.
				go func() { _, _ = r.j.Refund(t.Context(), payment, "item-3", 2000) }()
				go func() { _, _ = r.j.Order(t.Context(), "once") }()
				go func() { _, _ = r.j.Order(t.Context(), "twice") }()
				time.Sleep(time.Millisecond)

				start := time.Now()
				front := r.pages(r.j, "sam")
				assert.LessOrEqual(t, time.Since(start), time.Second)
				start = time.Now()
				confirmation := front.find(payment).follow(notAppeared).choose("No, send")
				assert.Equal(t, "Send the refund of £20.00 again?", confirmation.heading())
				assert.Zero(t, time.Since(start))

				assert.Equal(t, "The order has been paid", front.find("once").heading())
				assert.LessOrEqual(t, time.Since(start), liveLimit)
				start = time.Now()
				order := front.follow(paidTwice)
				assert.LessOrEqual(t, time.Since(start), liveLimit)
				assert.Contains(t, order.text(), spare)
				assert.Contains(t, order.text(), "cannot check the payments with GOV.UK Pay")
				assert.Empty(t, order.choices())
			})
		})
	}
}

func TestOptionsNameTheServiceAndWhereToSeeAPayment(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		assert.Contains(t, r.replica("sam").follow(notAppeared).markup,
			`href="https://selfservice.payments.service.gov.uk/redirect/transactions/`+payment+`"`)

		page := r.pages(r.j, "sam", WithService("Permits <live>", "/admin"),
			WithPaymentLink(func(id string) string { return "/pay/" + id }))
		assert.Contains(t, page.markup, `href="/admin">Permits &lt;live&gt;</a>`)
		assert.Contains(t, page.follow(notAppeared).markup, `href="/pay/`+payment+`"`)
	})
}

func TestDecisionsGoToTheDefaultLogger(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.neverAppeared("item-3")
		handler := Handler(r.j, func(*http.Request) (string, bool) { return "sam", true })
		defer slog.SetDefault(slog.Default())
		slog.SetDefault(slog.New(slog.NewTextHandler(&r.log, nil)))
		tab{t: t, handler: handler}.open(pagesURL).follow(notAppeared).choose("Yes").confirm()
		assert.Contains(t, r.log.String(), `msg="staff: decision saved" user=sam`)
	})
}
