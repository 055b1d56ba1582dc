package staff

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// item is the page of an order, a refund or a payment's refunds.
type item struct {
	Subject subject
	Caption string
	Advice  advice
	Tag     tag
	Facts   []fact
	// Detail is the journal's own account, which can name refunds and further causes.
	Detail   string
	Payments []payment
	Refunds  []row

	// Seen names the state that the choices were offered in. Forms carry it, so that a stale one is known.
	Seen     string
	Question string
	Choices  []choice
	// Undecided says what happens if no choice is made.
	Undecided string
	// offline is set if there may be choices that cannot be offered until GOV.UK Pay answers.
	offline bool

	banner  banner
	Invalid string
}

// fact is a row of a summary list. A Literal value is a key or an ID, which is shown exactly.
type fact struct {
	Name, Value string
	Literal     bool
}

// payment is a summary of a payment, with a link to it in the admin tool.
type payment struct {
	Title, ID, URL string
	Facts          []fact
}

// choice is one thing that a person can decide about an item.
type choice struct {
	// ID holds everything that the confirmation page promises, so a form matches no choice once any of that changes.
	ID          string
	Label, Hint string

	// These are for the confirmation page. Costly is set if a mistake would lose money.
	Question, Effect, Warning, Button string
	Costly                            bool

	// Payment is the ID of the payment that it acts on. With decision and amount, it goes in the log.
	Payment  string
	decision string
	amount   govukpay.Pence
	// apply returns errOvertaken if it did nothing because the item has changed.
	apply func(context.Context) error
	// outcome is the page that shows what came of it, if that is not the item's own.
	outcome subject
}

var errOvertaken = errors.New("the item has changed")

func (it item) layout() (string, frame) {
	invalid := link{it.Invalid, "#choice-0"}
	return "item.html", frame{Title: it.Advice.Title, Back: backToList, Banner: it.banner, Invalid: invalid}
}

// offered returns the choice that a form names, if the item is as that form saw it.
func (it item) offered(seen, id string) (choice, bool) {
	i := slices.IndexFunc(it.Choices, func(c choice) bool { return c.ID == id })
	if i < 0 || seen != it.Seen {
		return choice{}, false
	}
	return it.Choices[i], true
}

func (v visit) load(ctx context.Context, at subject) (item, error) {
	if at.Order != "" {
		return v.loadOrder(ctx, at)
	}
	return v.loadRefund(ctx, at)
}

func (v visit) unreadable(at subject) item {
	it := item{Subject: at, Caption: "Order", Advice: adviceOn(at, journal.ReasonRecordUnreadable), Tag: tagFault}
	if at.Order != "" {
		it.Facts = []fact{orderKey(at.Order)}
	} else {
		it.Caption, it.Payments = "Payment", []payment{v.payment("Payment", at.Payment)}
	}
	return it
}

func (v visit) payment(title, id string, facts ...fact) payment {
	return payment{Title: title, ID: id, URL: v.paymentLink(id), Facts: facts}
}

var (
	tagReview  = tag{"Needs a decision", "red"}
	tagWaiting = tag{"Waiting", "yellow"}
	tagFault   = tag{"Technical fault", "grey"}

	bannerSaved = banner{Success: true, Title: "Your decision has been saved", Text: "This page shows how things stand now."}
	bannerStale = banner{Title: "That form was out of date, so it did nothing",
		Text: "This has moved on since you opened the form. If you sent it twice, only the first counted. " +
			"Otherwise a colleague decided first, or GOV.UK Pay sent news. This page shows how things stand now."}
	bannerOffline = banner{Title: "Nothing was changed",
		Text: "This service has to check with GOV.UK Pay first, and it is not answering. Try again in a few minutes."}
	bannerUnsure = banner{Title: "Your decision may not have been saved",
		Text: "GOV.UK Pay or this service’s records did not answer. Check this page in a few minutes. " +
			"If it still offers your choice, it is safe to make it again here. Do not refund by hand instead."}
)

// showItem shows an order or a refund. Its form comes back here, for the confirmation page.
func (v visit) showItem(ctx context.Context, at subject) {
	it, err := v.load(ctx, at)
	if err != nil {
		v.showFailure(ctx, at, err)
		return
	}
	if fault, ok := v.fault(ctx, at); ok && len(it.Choices) == 0 {
		it.Advice = fault
	}
	seen, id := v.form.Get("seen"), v.form.Get("choice")
	c, offered := it.offered(seen, id)
	switch {
	case offered:
		v.show(http.StatusOK, confirmation{it, c})
	case !v.form.Has("seen"):
		// An old address must not claim that a later review has been dealt with.
		if v.form.Has("saved") && (it.Tag != tagReview || v.form.Get("saved") == it.Seen) {
			it.banner = bannerSaved
		}
		v.show(http.StatusOK, it)
	case id == "" && seen == it.Seen && len(it.Choices) > 0:
		it.Invalid = "Select what should happen"
		v.show(http.StatusOK, it)
	default:
		v.showRefusal(it)
	}
}

// showRefusal answers a form whose choice is not on offer.
func (v visit) showRefusal(it item) {
	status := http.StatusConflict
	if it.banner = bannerStale; it.offline {
		status, it.banner = http.StatusServiceUnavailable, bannerOffline
	}
	v.show(status, it)
}
