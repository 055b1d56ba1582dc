// Package control is the mock's face for tests in other languages: what the Go
// helpers do, as JSON under /_mock/, and the config file that shares its shapes.
//
// It holds no rules of its own. Each route makes the call that its helper makes.
package control

import (
	"net/http"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

// Prefix begins every route's path.
const Prefix = "/_mock/"

// API controls one mock.
type API struct {
	Engine   *engine.Engine
	Faults   *faults.Set
	Log      *requestlog.Log
	Webhooks *webhooks.Dispatcher
	Reset    func()

	// These give the results that the Go helpers return.
	Payment   func(*engine.Payment) govukpay.Payment
	Refund    func(*engine.Refund) govukpay.Refund
	Agreement func(*engine.Agreement) govukpay.Agreement
	Dispute   func(*engine.Dispute) govukpay.Dispute
}

// route is one endpoint. Once released, its pattern and shapes cannot change.
type route struct {
	pattern string
	status  int
	handle  handler
}

func (a *API) routes() []route {
	const ok, created, empty = http.StatusOK, http.StatusCreated, http.StatusNoContent
	e := a.Engine
	return []route{
		{"GET /_mock/accounts", ok, plain(a.listAccounts)},
		{"POST /_mock/accounts", created, withBody(a.postAccount)},
		{"GET /_mock/accounts/{id}", ok, plain(a.getAccount)},
		{"PATCH /_mock/accounts/{id}", ok, a.patchAccount},
		{"POST /_mock/accounts/{id}/keys", created, withBody(a.postKey)},

		{"GET /_mock/payments", ok, a.listPayments},
		{"POST /_mock/payments", created, withBody(a.postPayments)},
		{"GET /_mock/payments/{id}", ok, onRecord(a.findPayment, a.Payment)},
		{"GET /_mock/refunds", ok, a.listRefunds},
		{"GET /_mock/agreements", ok, a.listAgreements},
		{"GET /_mock/disputes", ok, a.listDisputes},

		{"POST /_mock/payments/{id}/pay", ok, asPayer[cardPayer](e.Pay, a.latest)},
		{"POST /_mock/payments/{id}/open-page", ok, onRecord(e.Start, a.latest)},
		{"POST /_mock/payments/{id}/enter-card", ok, asPayer[cardPayer](e.EnterCard, a.latest)},
		{"POST /_mock/payments/{id}/confirm", ok, onRecord(e.Confirm, a.latest)},
		{"POST /_mock/payments/{id}/cancel-as-payer", ok, onRecord(e.UserCancel, a.latest)},
		{"POST /_mock/payments/{id}/confirm-direct-debit", ok, asPayer[debitPayer](e.ConfirmDebit, a.latest)},
		{"POST /_mock/agreements/{id}/confirm-direct-debit", ok, asPayer[debitPayer](e.ConfirmDebitAgreement, a.Agreement)},

		{"POST /_mock/payments/{id}/confirm-capture", ok, onRecord(e.ConfirmCapture, a.latest)},
		{"POST /_mock/payments/{id}/fail-capture", ok, onRecord(e.FailCapture, a.latest)},
		{"POST /_mock/refunds/{id}/confirm", ok, onRecord(e.ConfirmRefund, a.Refund)},
		{"POST /_mock/refunds/{id}/fail", ok, onRecord(e.FailRefund, a.Refund)},
		{"POST /_mock/payments/{id}/dispute", created, withBody(a.openDispute)},
		{"PATCH /_mock/disputes/{id}", ok, withBody(a.updateDispute)},

		{"GET /_mock/clock", ok, plain(a.getClock)},
		{"POST /_mock/clock/advance", ok, withBody(a.advance)},

		{"GET /_mock/faults", ok, plain(a.listFaults)},
		{"POST /_mock/faults", created, withBody(a.postFault)},
		{"DELETE /_mock/faults", empty, command(a.Faults.Clear)},

		{"POST /_mock/webhooks", created, withBody(a.postWebhook)},
		{"POST /_mock/webhooks/hold", empty, command(a.Webhooks.Hold)},
		{"POST /_mock/webhooks/release", empty, command(a.Webhooks.Release)},
		{"POST /_mock/webhooks/wait", empty, withBody(a.waitForWebhooks)},
		{"GET /_mock/webhooks/messages", ok, plain(a.listMessages)},
		{"POST /_mock/webhooks/messages/{id}/send", empty, plain(a.sendMessage)},

		{"GET /_mock/requests", ok, plain(a.listRequests)},
		{"DELETE /_mock/requests", empty, command(a.Log.Clear)},
		{"GET /_mock/emails", ok, plain(a.listEmails)},
		{"POST /_mock/reset", empty, command(a.Reset)},
	}
}

// latest reads a payment again after a step, because background work with no
// delay, such as capture, has moved it on from the copy that the step returned.
func (a *API) latest(p *engine.Payment) govukpay.Payment {
	if now, err := a.findPayment(p.ID); err == nil { // a reset may have come between
		p = &now
	}
	return a.Payment(p)
}
