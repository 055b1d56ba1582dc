package connectorapi

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
)

// API serves the connector API from one engine.
type API struct {
	Engine *engine.Engine
	Faults *faults.Set
	Log    *requestlog.Log
}

// Prefixes are the paths under which [API.Handler] is to be mounted.
var Prefixes = [...]string{"/v1/api/", "/v1/frontend/", "/v1/tasks/"}

// route is one endpoint. To add one, add a row and its handler.
type route struct {
	pattern string
	// operation is the public API's name for the same work, so that one fault
	// affects both. A route without one is affected only by faults aimed at everything.
	operation faults.Operation
	handle    func(*call) (answer, error)
}

const (
	accountPath = "/v1/api/accounts/{account}"
	chargePath  = accountPath + "/charges/{charge}"
)

var routes = [...]route{
	{"POST /v1/api/accounts", "", createAccount},
	{"GET /v1/api/accounts", "", listAccounts},
	{"GET " + accountPath, "", getAccount},
	{"PATCH " + accountPath + "/description-analytics-id", "", updateAccount},
	{"GET /v1/frontend/accounts/{account}", "", getAccountWithCredentials},
	{"PUT /v1/frontend/accounts/{account}", "", setCredentials},
	{"GET " + accountPath + "/email-notification", "", getEmailSettings},
	{"POST " + accountPath + "/email-notification", "", setEmailText},
	{"PATCH " + accountPath + "/email-notification", "", setEmailEnabled},

	{"POST " + accountPath + "/charges", faults.CreatePayment, createCharge},
	{"GET " + accountPath + "/charges", faults.SearchPayments, searchCharges},
	{"GET " + chargePath, faults.GetPayment, getCharge},
	{"GET " + chargePath + "/events", faults.PaymentEvents, chargeEvents},
	{"POST " + chargePath + "/cancel", faults.CancelPayment, cancelCharge},
	{"POST /v1/tasks/expired-charges-sweep", "", sweep},

	{"POST " + chargePath + "/refunds", faults.CreateRefund, createRefund},
	{"GET " + chargePath + "/refunds", faults.ListRefunds, listRefunds},
	{"GET " + chargePath + "/refunds/{refund}", faults.GetRefund, getRefund},

	{"GET /v1/frontend/charges", faults.SearchPayments, listFrontendCharges},
	{"GET /v1/frontend/charges/{charge}", faults.GetPayment, getFrontendCharge},
	{"PUT /v1/frontend/charges/{charge}/status", "", setStatus},
	{"POST /v1/frontend/charges/{charge}/cards", faults.Authorise, authorise},
	{"POST /v1/frontend/charges/{charge}/capture", faults.CapturePayment, capture},
	{"GET /v1/frontend/tokens/{token}/charge", "", chargeByToken},
	{"DELETE /v1/frontend/tokens/{token}", "", deleteToken},

	{"POST /v1/api/notifications/worldpay", "", worldpayNotification},
	{"POST /v1/api/notifications/smartpay", "", smartpayNotification},
	{"POST /v1/api/notifications/sandbox", "", sandboxNotification},
}

// Handler serves the 28 routes.
func (a *API) Handler() http.Handler {
	mux := http.NewServeMux()
	for _, rt := range routes {
		mux.HandleFunc(rt.pattern, func(w http.ResponseWriter, r *http.Request) { a.serve(w, r, &rt) })
	}
	return mux
}
