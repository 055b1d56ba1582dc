package dashboard

import (
	"net/http"
	"slices"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

const pageSize = 25

// frame is what every page of records shows around them.
type frame struct {
	Here place
	Now  time.Time
}

// row is a payment, and the page that its buttons return to.
type row struct {
	engine.Payment
	Here place
}

type listPage struct {
	frame
	Account  engine.Account
	Accounts []engine.Account
	Rows     []row
	Total    int
	Pages    int
}

func (d *Dashboard) listPage(w http.ResponseWriter, r *http.Request) error {
	here := placeOf(r)
	here.Payment = ""
	if p, err := d.Engine.Payment(engine.AnyAccount, here.Search); err == nil {
		http.Redirect(w, r, place{Payment: p.ID}.URL(), http.StatusSeeOther)
		return nil
	}
	account, err := d.Engine.Account(here.Account)
	if err != nil {
		return err
	}
	query := engine.Query{Page: here.Page, Size: pageSize, Freshness: engine.Current}
	found, err := d.Engine.SearchPayments(account.ID, query, engine.PaymentFilter{Reference: here.Search})
	if err != nil {
		return err
	}
	pages := max((found.Total+pageSize-1)/pageSize, 1)
	if here.Page > pages {
		http.Redirect(w, r, here.AtPage(pages).URL(), http.StatusSeeOther)
		return nil
	}
	page := listPage{frame: frame{here, d.Engine.Now()}, Account: account, Accounts: d.Engine.Accounts(), Total: found.Total, Pages: pages}
	for _, p := range found.Items {
		page.Rows = append(page.Rows, row{p, here})
	}
	draw(w, http.StatusOK, "list", page)
	return nil
}

type paymentPage struct {
	frame
	Row      row
	List     place
	Events   []engine.Event
	Refunds  []engine.Refund
	Dispute  engine.Dispute
	Messages []webhooks.Message
}

func (d *Dashboard) paymentPage(w http.ResponseWriter, r *http.Request) error {
	p, err := d.Engine.Payment(engine.AnyAccount, r.PathValue("id"))
	if err != nil {
		return err
	}
	here := place{Payment: p.ID}
	page := paymentPage{frame: frame{here, d.Engine.Now()}, Row: row{p, here}, List: place{Account: p.AccountID}}
	if page.Events, err = d.Engine.Events(p.AccountID, p.ID); err != nil {
		return err
	}
	if page.Refunds, err = d.Engine.Refunds(p.AccountID, p.ID, engine.Current); err != nil {
		return err
	}
	page.Dispute, _ = d.Engine.DisputeOf(p.ID)
	page.Messages = slices.DeleteFunc(d.Webhooks.Messages(p.AccountID), func(m webhooks.Message) bool { return m.PaymentID != p.ID })
	draw(w, http.StatusOK, "payment", page)
	return nil
}

// refuse shows nothing of the mock, as the caller may have no right to see it.
func refuse(w http.ResponseWriter, status int, reason string) {
	name := "refusal"
	if status == http.StatusUnauthorized {
		name = "sign-in"
	}
	draw(w, status, name, reason)
}
