// Package staff serves the pages on which your staff see what a [journal.Journal] needs
// a person for, and clear its reviews. Mount them anywhere, behind your own sign-in:
//
//	mux.Handle("/admin/payments/", staff.Handler(j, signedIn))
//
// The pages ignore their path, and link to each other by query alone, so they also work
// under [http.StripPrefix] or a proxy that rewrites paths. They keep no session and need
// no secret, so any replica can answer any request. Your own pages can link to these:
//
//	?order=KEY              an order
//	?payment=ID             a payment's refunds
//	?payment=ID&refund=KEY  one refund
//
// The list of what needs a person is kept by [journal.Journal.Sweep], which also sends
// any refund that staff release. So keep sweeping.
//
// The pages use no JavaScript and show no card or personal details. They refuse forms
// from other sites, and cannot be framed or cached.
package staff

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/govukpay/govukpay/internal/keylock"
	"github.com/govukpay/govukpay/journal"
)

// Handler returns the pages for a journal.
//
// It calls signedIn for every request, and answers 403 unless that returns true and a
// name. Whoever it lets in can send refunds, so check their role as well. The name is
// logged with each decision.
func Handler(j *journal.Journal, signedIn func(r *http.Request) (user string, ok bool), options ...Option) http.Handler {
	h := &handler{journal: j, signedIn: signedIn, paymentLink: adminToolLink}
	for _, option := range options {
		option(h)
	}
	return h
}

// Option configures [Handler].
type Option func(*handler)

// WithLogger sets where decisions are logged, at level Info, and the errors that the
// pages do not show. The default is [slog.Default].
func WithLogger(logger *slog.Logger) Option { return func(h *handler) { h.logger = logger } }

// WithService puts your service's name at the top of each page, as a link to homeURL
// unless that is empty. If staff work on several accounts, make the name say which this is.
func WithService(name, homeURL string) Option {
	return func(h *handler) { h.service = link{Text: name, URL: homeURL} }
}

// WithPaymentLink sets where staff are sent to look at a payment, for the mock or your own
// copy of the platform. The default is the payment's page in GOV.UK Pay's admin tool.
func WithPaymentLink(address func(paymentID string) string) Option {
	return func(h *handler) { h.paymentLink = address }
}

// adminToolLink spares staff a search that they could not make: the admin tool has no filter for a payment's ID.
func adminToolLink(paymentID string) string {
	return "https://selfservice.payments.service.gov.uk/redirect/transactions/" + url.PathEscape(paymentID)
}

type handler struct {
	journal     *journal.Journal
	signedIn    func(*http.Request) (string, bool)
	logger      *slog.Logger
	service     link
	paymentLink func(string) string

	origins  http.CrossOriginProtection
	deciding keylock.Set
}

// requestLimit bounds the work for one request.
const requestLimit = 25 * time.Second

// visit is one request from a member of staff who has been let in.
type visit struct {
	*handler
	w    http.ResponseWriter
	log  *slog.Logger
	form url.Values
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	protect(w.Header())
	v := visit{handler: h, w: w, log: cmp.Or(h.logger, slog.Default()), form: r.URL.Query()}
	if h.origins.Check(r) != nil {
		v.show(http.StatusForbidden, crossSite)
		return
	}
	user, ok := v.admit(r)
	if !ok {
		v.show(http.StatusForbidden, noAccess)
		return
	}
	v.log = v.log.With("user", user)

	switch r.Method {
	case http.MethodGet, http.MethodHead:
		ctx, cancel := context.WithTimeout(r.Context(), requestLimit)
		defer cancel()
		v.read(ctx)
	case http.MethodPost:
		// A double click abandons its first request, which must still be finished and logged.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), requestLimit)
		defer cancel()
		r.Body = http.MaxBytesReader(w, r.Body, 4<<10)
		v.decide(ctx, r.PostFormValue("seen"), r.PostFormValue("choice"))
	default:
		w.Header().Set("Allow", "GET, HEAD, POST")
		v.show(http.StatusMethodNotAllowed, notFound)
	}
}

func (v visit) admit(r *http.Request) (user string, ok bool) {
	if v.signedIn == nil {
		return "", false
	}
	if user, ok = v.signedIn(r); ok && strings.TrimSpace(user) == "" {
		v.log.ErrorContext(r.Context(), "staff: refused a user who was let in with no name to log their decisions under")
		return "", false
	}
	return user, ok
}

func (v visit) read(ctx context.Context) {
	switch at := subjectOf(v.form); {
	case at == subject{}:
		v.showList(ctx)
	case at.Order == "" && at.Refund == "":
		v.showPayment(ctx, at)
	default:
		v.showItem(ctx, at)
	}
}

// subject is what a page is about: an order, a payment's refunds, or one of those refunds.
type subject struct{ Order, Payment, Refund string }

func subjectOf(query url.Values) subject {
	if key := query.Get("order"); key != "" {
		return subject{Order: key}
	}
	return subject{Payment: query.Get("payment"), Refund: query.Get("refund")}
}

// field is a name and its value, in a query or a form.
type field struct{ Name, Value string }

// Fields returns what names the subject in a query.
func (s subject) Fields() (fields []field) {
	for _, f := range []field{{"order", s.Order}, {"payment", s.Payment}, {"refund", s.Refund}} {
		if f.Value != "" {
			fields = append(fields, f)
		}
	}
	return fields
}

// URL returns the subject's page. It has no path, so that it is right wherever the pages are mounted.
func (s subject) URL(extra ...field) string {
	query := url.Values{}
	for _, f := range append(s.Fields(), extra...) {
		query.Set(f.Name, f.Value)
	}
	return "?" + query.Encode()
}

func (s subject) attr() slog.Attr {
	var attrs []slog.Attr
	for _, f := range s.Fields() {
		attrs = append(attrs, slog.String(f.Name, f.Value))
	}
	return slog.GroupAttrs("", attrs...)
}
