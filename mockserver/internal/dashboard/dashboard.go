// Package dashboard is the mock's face for a person: what payments there are,
// what happened to each, and buttons for the payer and the clock.
package dashboard

import (
	"errors"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/access"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

// Prefix begins every path but the front page's.
const Prefix = "/_dashboard/"

// Dashboard shows one mock.
type Dashboard struct {
	Engine   *engine.Engine
	Webhooks *webhooks.Dispatcher
	Guard    *access.Guard
}

// Handler serves / and the paths under [Prefix], behind the guard.
func (d *Dashboard) Handler() http.Handler {
	guarded := http.NewServeMux()
	guarded.Handle("GET /{$}", d.show(d.listPage))
	guarded.Handle("GET /_dashboard/payments/{id}", d.show(d.paymentPage))
	guarded.Handle("POST /_dashboard/payments/{id}/pay", d.act(d.pay))
	guarded.Handle("POST /_dashboard/payments/{id}/decline", d.act(d.decline))
	guarded.Handle("POST /_dashboard/clock", d.act(d.advance))

	mux := http.NewServeMux()
	mux.Handle("POST /_dashboard/sign-in", d.Guard.SignIn(refuse))
	mux.Handle("/", d.Guard.Page(guarded, refuse))
	return mux
}

func (d *Dashboard) show(page func(http.ResponseWriter, *http.Request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		err := page(w, r)
		if err == nil {
			return
		}
		status := http.StatusBadRequest
		switch engine.AsRefusal(err).Identifier {
		case engine.NotFound:
			status = http.StatusNotFound
		case engine.WrongState:
			status = http.StatusConflict
		}
		refuse(w, status, err.Error())
	})
}

// act runs a button's action, then returns to the page that the button was on.
func (d *Dashboard) act(action func(*http.Request) error) http.Handler {
	return d.show(func(w http.ResponseWriter, r *http.Request) error {
		if err := action(r); err != nil {
			return err
		}
		http.Redirect(w, r, placeOf(r).URL(), http.StatusSeeOther)
		return nil
	})
}

// pay finishes the payer's journey from wherever it has got to.
func (d *Dashboard) pay(r *http.Request) error {
	p, err := d.Engine.Payment(engine.AnyAccount, r.PathValue("id"))
	switch {
	case err != nil:
	case p.Provider == engine.DirectDebit:
		_, err = d.Engine.ConfirmDebit(p.ID, engine.Payer{FillBlanks: true})
	case p.Status == engine.AuthorisationSuccess:
		_, err = d.Engine.Confirm(p.ID)
	default:
		_, err = d.Engine.Pay(p.ID, engine.Payer{CardNumber: engine.PayingCard, FillBlanks: true})
	}
	return err
}

func (d *Dashboard) decline(r *http.Request) error {
	_, err := d.Engine.Pay(r.PathValue("id"), engine.Payer{CardNumber: engine.DecliningCard, FillBlanks: true})
	return err
}

func awaitsCard(p engine.Payment) bool {
	return p.Mode == engine.ModeWeb && (p.Status == engine.Created || p.Status == engine.EnteringCardDetails)
}

func awaitsPayer(p engine.Payment) bool {
	return awaitsCard(p) || p.Status == engine.AuthorisationSuccess || p.Status == engine.DebitStarted
}

func (d *Dashboard) advance(r *http.Request) error {
	by, err := time.ParseDuration(r.PostFormValue("by"))
	if err != nil {
		return errors.New("the clock moves by a duration, such as 91m")
	}
	return d.Engine.Advance(by)
}
