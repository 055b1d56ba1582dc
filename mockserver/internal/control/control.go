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
	// Reset is given an account that exists, or [engine.AnyAccount].
	Reset         func(accountID int64)
	DeleteAccount func(accountID int64) error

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
	e := a.Engine
	return []route{
		{"POST /_mock/payments/{id}/pay", http.StatusOK, asPayer[cardPayer](e.Pay, a.Payment)},
		{"POST /_mock/payments/{id}/pay-with-wallet", http.StatusOK, onRecordWith(a.payWithWallet, a.Payment)},
		{"POST /_mock/payments/{id}/open-page", http.StatusOK, onRecord(e.Start, a.Payment)},
		{"POST /_mock/payments/{id}/enter-card", http.StatusOK, asPayer[cardPayer](e.EnterCard, a.Payment)},
		{"POST /_mock/payments/{id}/pass-challenge", http.StatusOK, onRecord(e.PassChallenge, a.Payment)},
		{"POST /_mock/payments/{id}/fail-challenge", http.StatusOK, onRecord(e.FailChallenge, a.Payment)},
		{"POST /_mock/payments/{id}/confirm", http.StatusOK, onRecord(e.Confirm, a.Payment)},
		{"POST /_mock/payments/{id}/cancel-as-payer", http.StatusOK, onRecord(e.UserCancel, a.Payment)},
		{"POST /_mock/payments/{id}/confirm-direct-debit", http.StatusOK, asPayer[debitPayer](e.ConfirmDebit, a.Payment)},
		{
			"POST /_mock/agreements/{id}/confirm-direct-debit", http.StatusOK,
			asPayer[debitPayer](e.ConfirmDebitAgreement, a.Agreement),
		},

		{"POST /_mock/payments/{id}/confirm-capture", http.StatusOK, onRecord(e.ConfirmCapture, a.Payment)},
		{"POST /_mock/payments/{id}/fail-capture", http.StatusOK, onRecord(e.FailCapture, a.Payment)},
		{"POST /_mock/refunds/{id}/confirm", http.StatusOK, onRecord(e.ConfirmRefund, a.Refund)},
		{"POST /_mock/refunds/{id}/fail", http.StatusOK, onRecord(e.FailRefund, a.Refund)},
		{"POST /_mock/payments/{id}/confirm-fee", http.StatusOK, onRecord(e.ConfirmFee, a.Payment)},
		{"POST /_mock/refunds/{id}/confirm-fee", http.StatusOK, onRecord(e.ConfirmRefundFee, a.Refund)},
		{"POST /_mock/agreements/{id}/confirm", http.StatusOK, onRecord(e.ConfirmAgreement, a.Agreement)},
		{"POST /_mock/agreements/{id}/disable-card", http.StatusOK, onRecord(e.DisableCard, a.Agreement)},
		{"POST /_mock/payments/{id}/dispute", http.StatusCreated, onRecordWith(a.openDispute, a.Dispute)},
		{"PATCH /_mock/disputes/{id}", http.StatusOK, onRecordWith(a.updateDispute, a.Dispute)},
		{"POST /_mock/payments/{id}/expire", http.StatusOK, onRecord(e.Expire, a.Payment)},
		{"POST /_mock/agreements/{id}/decline-next-charge", http.StatusNoContent, withBody(a.declineNextCharge)},
		{"GET /_mock/payments/{id}/card-record", http.StatusOK, onRecord(e.CardRecord, showCardRecord)},

		{"GET /_mock/accounts", http.StatusOK, plain(a.listAccounts)},
		{"POST /_mock/accounts", http.StatusCreated, withBody(a.postAccount)},
		{"GET /_mock/accounts/{id}", http.StatusOK, plain(a.getAccount)},
		{"PATCH /_mock/accounts/{id}", http.StatusOK, a.patchAccount},
		{"DELETE /_mock/accounts/{id}", http.StatusNoContent, plain(a.deleteAccount)},
		{"POST /_mock/accounts/{id}/keys", http.StatusCreated, withBody(a.postKey)},

		{"POST /_mock/payments", http.StatusCreated, withBody(a.postPayments)},
		{"POST /_mock/agreements", http.StatusCreated, withBody(a.postAgreements)},
		{"GET /_mock/payments", http.StatusOK, a.listPayments},
		{"GET /_mock/payments/{id}", http.StatusOK, onRecord(a.findPayment, a.Payment)},
		{"GET /_mock/refunds", http.StatusOK, a.listRefunds},
		{"GET /_mock/agreements", http.StatusOK, a.listAgreements},
		{"GET /_mock/disputes", http.StatusOK, a.listDisputes},

		{"GET /_mock/clock", http.StatusOK, plain(a.getClock)},
		{"POST /_mock/clock/advance", http.StatusOK, withBody(a.advance)},

		{"GET /_mock/faults", http.StatusOK, a.forAccount(a.faultsOf)},
		{"POST /_mock/faults", http.StatusCreated, withBody(a.postFault)},
		{"DELETE /_mock/faults", http.StatusNoContent, a.clearing(a.Faults.Clear)},

		{"GET /_mock/webhooks", http.StatusOK, a.forAccount(a.listWebhooks)},
		{"POST /_mock/webhooks", http.StatusCreated, withBody(a.postWebhook)},
		{"DELETE /_mock/webhooks/{webhook_id}", http.StatusNoContent, plain(a.removeWebhook)},
		{"POST /_mock/webhooks/hold", http.StatusNoContent, a.command(a.Webhooks.Hold)},
		{"POST /_mock/webhooks/release", http.StatusNoContent, a.command(a.Webhooks.Release)},
		{"POST /_mock/webhooks/wait", http.StatusNoContent, withBody(a.waitForWebhooks)},
		{"GET /_mock/webhooks/messages", http.StatusOK, a.forAccount(a.listMessages)},
		{"POST /_mock/webhooks/messages/{id}/send", http.StatusNoContent, plain(a.sendMessage)},

		{"GET /_mock/requests", http.StatusOK, a.forAccount(a.listRequests)},
		{"DELETE /_mock/requests", http.StatusNoContent, a.clearing(a.Log.Clear)},
		{"GET /_mock/emails", http.StatusOK, a.forAccount(a.listEmails)},
		{"POST /_mock/reset", http.StatusNoContent, a.command(a.Reset)},

		{"GET /_mock/openapi.json", http.StatusOK, plain(getOpenAPI)},
	}
}
