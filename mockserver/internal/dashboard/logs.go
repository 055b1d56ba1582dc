package dashboard

import (
	"net/http"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

func (d *Dashboard) requestsPage(w http.ResponseWriter, r *http.Request) error {
	here := listOf(requestsSection, r)
	log := d.Log.EntriesWithAnonymous(here.Account)
	if here.State == "failed" {
		log = onlyFailed(log)
	}
	return drawList(d, w, r, here, pageOf(log, here.Page), struct{}{})
}

func onlyFailed(log []requestlog.Entry) []requestlog.Entry {
	return slices.DeleteFunc(log, func(e requestlog.Entry) bool { return !failed(e) })
}

// failed includes a success whose body a fault cut off, as its caller saw an error.
func failed(e requestlog.Entry) bool {
	return e.Status == 0 || e.Status >= http.StatusBadRequest || e.Fault == faults.CutOffBody
}

// message is a webhook message, and the page that its button returns to.
type message struct {
	webhooks.Message
	Here      place
	Reference string
	// Removed says that its webhook has gone, so it cannot be sent again.
	Removed bool
}

// BodyLost reports whether the message counts as delivered though no receiver has seen it.
func (m message) BodyLost() bool {
	return m.Status == webhooks.Delivered &&
		!slices.ContainsFunc(m.Attempts, func(a webhooks.Attempt) bool { return a.StatusCode/100 == 2 && !a.BodyLost })
}

func (d *Dashboard) withButtons(here place, log []webhooks.Message) []message {
	endpoints := d.Webhooks.Endpoints(here.Account)
	messages := make([]message, len(log))
	for i, m := range log {
		p, _ := d.Engine.Payment(m.AccountID, m.PaymentID) // after a reset, the row shows the id
		removed := !slices.ContainsFunc(endpoints, func(to webhooks.Endpoint) bool { return to.ID == m.WebhookID })
		messages[i] = message{m, here, p.Reference, removed}
	}
	return messages
}

func (d *Dashboard) webhooksPage(w http.ResponseWriter, r *http.Request) error {
	here := listOf(webhooksSection, r)
	found := pageOf(d.Webhooks.Messages(here.Account), here.Page)
	page := engine.Page[message]{Items: d.withButtons(here, found.Items), Total: found.Total}
	return drawList(d, w, r, here, page, d.Webhooks.Endpoints(here.Account))
}
