// Package dashboard is the mock's face for a person: what was asked of it, what
// came of that and why, and buttons to play the payer, the service, the provider and the bank.
package dashboard

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/access"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

// Prefix begins every path but the front page's.
const Prefix = "/_dashboard/"

// Dashboard shows one mock.
type Dashboard struct {
	Engine   *engine.Engine
	Faults   *faults.Set
	Log      *requestlog.Log
	Webhooks *webhooks.Dispatcher
	Guard    *access.Guard
}

// Handler serves / and the paths under [Prefix], behind the guard, which is
// also what refuses a form that another site posts.
func (d *Dashboard) Handler() http.Handler {
	guarded := http.NewServeMux()
	guarded.Handle("GET /{$}", show(d.paymentsPage))
	guarded.Handle("GET /_dashboard/payments/{id}", show(d.paymentPage))
	guarded.Handle("GET /_dashboard/agreements", show(d.agreementsPage))
	guarded.Handle("GET /_dashboard/requests", show(d.requestsPage))
	guarded.Handle("GET /_dashboard/webhooks", show(d.webhooksPage))
	guarded.Handle("GET /_dashboard/faults", show(d.faultsPage))
	guarded.Handle("POST /_dashboard/faults", show(d.addFault))
	for path, action := range map[string]func(*http.Request) error{
		"payments/{id}/pay":             d.pay,
		"payments/{id}/decline":         d.decline,
		"payments/{id}/capture":         onRecord(d.Engine.Capture),
		"payments/{id}/cancel":          onRecord(d.Engine.Cancel),
		"payments/{id}/refund":          d.refund,
		"payments/{id}/dispute":         d.dispute,
		"disputes/{id}":                 d.decideDispute,
		"agreements/{id}/cancel":        onRecord(d.Engine.CancelAgreement),
		"payments/{id}/confirm-capture": asProvider(d.Engine.ConfirmCapture),
		"payments/{id}/fail-capture":    asProvider(d.Engine.FailCapture),
		"payments/{id}/confirm-fee":     asProvider(d.Engine.ConfirmFee),
		"refunds/{id}/confirm":          asProvider(d.Engine.ConfirmRefund),
		"refunds/{id}/fail":             asProvider(d.Engine.FailRefund),
		"refunds/{id}/confirm-fee":      asProvider(d.Engine.ConfirmRefundFee),
		"agreements/{id}/confirm":       asProvider(d.Engine.ConfirmAgreement),
		"agreements/{id}/disable-card":  asProvider(d.Engine.DisableCard),
		"provider":                      d.switchProvider,
		"messages/{id}/send":            d.sendMessage,
		"faults/{id}/remove":            d.removeFault,
		"faults/clear":                  d.clearFaults,
		"clock":                         d.advance,
	} {
		guarded.Handle("POST "+Prefix+path, act(action))
	}

	mux := http.NewServeMux()
	mux.Handle("POST /_dashboard/sign-in", d.Guard.SignIn(refuse))
	mux.Handle("/", d.Guard.Page(guarded, refuse))
	return mux
}

func show(page func(http.ResponseWriter, *http.Request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		err := page(w, r)
		if err == nil {
			return
		}
		status := http.StatusBadRequest
		switch engine.AsRefusal(err).Identifier {
		case engine.NotFound, engine.AgreementNotFound:
			status = http.StatusNotFound
		case engine.WrongState, engine.AgreementNotActive:
			status = http.StatusConflict
		}
		refuse(w, status, err.Error())
	})
}

// act runs a button's action, then returns to the page that the button was on.
func act(action func(*http.Request) error) http.Handler {
	return show(func(w http.ResponseWriter, r *http.Request) error {
		if err := action(r); err != nil {
			return err
		}
		placeOf(r).redirect(w, r)
		return nil
	})
}

// refuse shows nothing of the mock, as the caller may have no right to see it.
func refuse(w http.ResponseWriter, status int, reason string) {
	name := "refusal"
	if status == http.StatusUnauthorized {
		name = "sign-in"
	}
	draw(w, status, name, reason)
}
