package dashboard

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

var states = [...]string{"created", "started", "submitted", "capturable", "pending", "success", "failed", "cancelled", "error"}

func (d *Dashboard) paymentsPage(w http.ResponseWriter, r *http.Request) error {
	here := listOf(paymentsSection, r)
	if p, err := d.Engine.Payment(engine.AnyAccount, here.Search); err == nil {
		place{Payment: p.ID}.redirect(w, r)
		return nil
	}
	filter := engine.PaymentFilter{State: here.State}
	if g, err := d.Engine.Agreement(here.Account, here.Search); err == nil {
		filter.AgreementID = g.ID
	} else if part := strings.ToLower(here.Search); part != "" {
		filter.Match = func(p *engine.Payment) bool { return strings.Contains(strings.ToLower(p.Reference), part) }
	}
	page, err := d.Engine.SearchPayments(here.Account, here.search(), filter)
	if err != nil {
		return err
	}
	found := engine.Page[row]{Total: page.Total}
	for _, p := range page.Items {
		found.Items = append(found.Items, row{&p, here})
	}
	var latestFailure *requestlog.Entry
	if failures := onlyFailed(d.Log.EntriesWithAnonymous(here.Account)); len(failures) > 0 {
		latestFailure = &failures[len(failures)-1]
	}
	return drawList(d, w, r, here, found, latestFailure)
}

func (d *Dashboard) agreementsPage(w http.ResponseWriter, r *http.Request) error {
	here := listOf(agreementsSection, r)
	found, err := d.Engine.SearchAgreements(here.Account, here.search(), "", "")
	if err != nil {
		return err
	}
	return drawList(d, w, r, here, found, struct{}{})
}

type paymentPage struct {
	frame
	Row      row
	Metadata govukpay.Metadata
	Events   []engine.Event
	Refunds  []engine.Refund
	Dispute  engine.Dispute
	Messages []message
	Requests engine.Page[requestlog.Entry]
}

func (d *Dashboard) paymentPage(w http.ResponseWriter, r *http.Request) error {
	p, err := d.Engine.ReadPayment(engine.AnyAccount, r.PathValue("id")) // with a token for the card page
	if err != nil {
		return err
	}
	here := place{Section: paymentsSection, Account: p.AccountID, Payment: p.ID}
	page := paymentPage{Row: row{&p, here}}
	if page.frame, err = d.frame(here); err != nil {
		return err
	}
	if page.Events, err = d.Engine.Events(p.AccountID, p.ID, engine.Current); err != nil {
		return err
	}
	if page.Refunds, err = d.Engine.Refunds(p.AccountID, p.ID, engine.Current); err != nil {
		return err
	}
	_ = json.Unmarshal([]byte(p.Metadata), &page.Metadata) // it fails only when there is none
	page.Dispute, _ = d.Engine.DisputeOf(p.ID)
	messages := slices.DeleteFunc(d.Webhooks.Messages(p.AccountID), func(m webhooks.Message) bool { return m.PaymentID != p.ID })
	page.Messages = d.withButtons(here, messages)
	// Every account's, because a request with the wrong key is a common cause of "not found".
	page.Requests = pageOf(d.Log.About(p.ID), 1)
	draw(w, http.StatusOK, "payment", page)
	return nil
}
