package staff

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

const (
	pageSize = 20
	// sweepLate is how old the sweep's backlog can be before staff are told not to trust the list.
	sweepLate = 30 * time.Minute
	// statsLimit stops the counts, which load every problem, from holding up one page of a long list.
	statsLimit = 3 * time.Second
)

// list is the front page.
type list struct {
	Rows           []row
	Incomplete     bool
	Stats          journal.Stats
	Page           int
	Previous, Next string

	Find, FindError string
}

// row is one entry in a list of orders or refunds.
type row struct {
	link
	Tag     tag
	Subject subject
	Amount  govukpay.Pence
	Since   time.Time
}

func (l list) layout() (string, frame) {
	f := frame{Title: "Payments that need attention", Invalid: link{l.FindError, "#find"}}
	switch {
	case l.Incomplete:
		f.Banner = banner{Title: "This list is not complete",
			Text: "This service could not read some of its records. Try again in a few minutes, then tell your developers."}
	case l.Stats.BacklogAge > sweepLate:
		f.Banner = banner{Title: "This list may be out of date",
			Text: "This service is behind with its regular checks of GOV.UK Pay, and refunds may be late. Tell your developers."}
	case !l.Stats.PausedUntil.IsZero():
		f.Banner = banner{Title: "Refunds are paused",
			Text: "GOV.UK Pay has not been answering clearly. This service will try again on " +
				when(l.Stats.PausedUntil) + ", and then send the refunds that are waiting. Do not make them by hand."}
	}
	return "list.html", f
}

func (v visit) showList(ctx context.Context) {
	l, status := list{Page: 1, Find: v.form.Get("find")}, http.StatusOK
	if v.form.Has("find") {
		found, err := v.find(ctx, l.Find)
		switch {
		case err != nil:
			v.showFailure(ctx, subject{}, err)
			return
		case len(found) == 1:
			v.redirect(found[0].URL)
			return
		case len(found) > 1:
			v.show(http.StatusOK, matches{found})
			return
		case strings.TrimSpace(l.Find) == "":
			l.FindError = "Enter an order key or a payment ID"
		default:
			l.FindError = "No order has that key. If it is a payment’s ID, the payment may still exist: " +
				"this search finds one only if this service has been asked to refund it. Try the payment’s reference number instead"
		}
	}
	if n, err := strconv.Atoi(v.form.Get("page")); err == nil {
		l.Page = max(n, 1)
	}
	v.fill(ctx, &l)
	switch {
	case len(l.Rows) == 0 && l.Incomplete:
		status = http.StatusServiceUnavailable
	case len(l.Rows) == 0 && l.Page > 1: // the rest have been cleared
		v.redirect("?")
		return
	}
	v.show(status, l)
}

// fill reads one page of problems, and no further than it takes to know that there is another.
func (v visit) fill(ctx context.Context, l *list) {
	pageURL := func(n int) string { return subject{}.URL(field{"page", strconv.Itoa(n)}) }
	if l.Page > 1 {
		l.Previous = pageURL(l.Page - 1)
	}
	read := 0
	for problem, err := range v.journal.Problems(ctx) {
		if err != nil {
			v.log.ErrorContext(ctx, "staff: could not list what needs a person", "error", err)
			l.Incomplete = true
			break
		}
		page := read/pageSize + 1
		if page > l.Page {
			l.Next = pageURL(page)
			break
		}
		if read++; page == l.Page {
			l.Rows = append(l.Rows, problemRow(problem))
		}
	}
	ctx, cancel := context.WithTimeout(ctx, statsLimit)
	defer cancel()
	var err error
	if l.Stats, err = v.journal.Stats(ctx); err != nil {
		v.log.WarnContext(ctx, "staff: could not read the journal's figures", "error", err)
	}
}

func problemSubject(p journal.Problem) subject {
	if p.OrderKey != "" {
		return subject{Order: p.OrderKey}
	}
	return subject{Payment: p.PaymentID, Refund: p.RefundKey}
}

func problemRow(p journal.Problem) row {
	at := problemSubject(p)
	r := row{link: link{adviceOn(at, p.Code).Title, at.URL()}, Tag: tagReview, Subject: at, Amount: p.Amount, Since: p.Since}
	switch p.Kind {
	case journal.ProblemWaiting:
		r.Tag = tagWaiting
	case journal.ProblemFailing:
		r.Tag, r.URL = tagFault, at.URL(field{"fault", "1"})
	}
	return r
}

// fault returns the advice for a record on which the sweep keeps failing. Only the
// list of problems knows of that, so it is searched only when a link from it says to.
func (v visit) fault(ctx context.Context, at subject) (advice, bool) {
	if v.form.Has("fault") {
		for p, err := range v.journal.Problems(ctx) {
			if err == nil && p.Kind == journal.ProblemFailing && problemSubject(p) == at {
				return adviceOn(at, p.Code), true
			}
		}
	}
	return advice{}, false
}

// matches is the page for text that names more than one thing.
type matches struct{ Rows []row }

func (matches) layout() (string, frame) {
	return "matches.html", frame{Title: "Choose what to look at", Back: backToList}
}

// find looks for text as it was typed, since a key can start or end with a space, and also trimmed.
func (v visit) find(ctx context.Context, text string) (found []row, failure error) {
	note := func(at subject, title string, exists bool, err error) {
		switch {
		case exists, errors.Is(err, journal.ErrUnreadable):
			found = append(found, row{link: link{title, at.URL()}, Subject: at})
		case err != nil && !errors.Is(err, govukpay.ErrInvalid):
			failure = err
		}
	}
	for _, text := range slices.Compact([]string{text, strings.TrimSpace(text)}) {
		order, err := v.journal.StoredOrder(ctx, text)
		note(subject{Order: text}, "An order", order.Revision > 0, err)
		refunds, err := v.journal.Refunds(ctx, text)
		note(subject{Payment: text}, "A payment’s refunds", len(refunds) > 0, err)
	}
	return found, failure
}
