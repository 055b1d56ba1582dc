// Package publicapi is the mock's face for GOV.UK Pay's public API. A request
// goes one way: authenticate, rate limit and faults, parse, engine, render.
package publicapi

import (
	"net/http"
	"sync"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
)

// API serves the public API from one engine.
type API struct {
	Engine  *engine.Engine
	Faults  *faults.Set
	Log     *requestlog.Log
	Limiter *Limiter // nil for no rate limits

	racing sync.Mutex // lets racing requests write one at a time
}

// route is one endpoint. To add one, add a row and its handler.
type route struct {
	pattern   string
	operation faults.Operation
	bucket    bucket
	// unparsable is the code for a body that is not JSON, or empty if it takes no body.
	unparsable string
	handle     func(*call) (answer, error)
}

var routes = [...]route{
	{"POST /v1/payments", faults.CreatePayment, createBucket, "P0197", createPayment},
	{"GET /v1/payments", faults.SearchPayments, readBucket, "", searchPayments},
	{"GET /v1/payments/{payment}", faults.GetPayment, readBucket, "", getPayment},
	{"GET /v1/payments/{payment}/events", faults.PaymentEvents, readBucket, "", paymentEvents},
	{"POST /v1/payments/{payment}/cancel", faults.CancelPayment, otherBucket, "", cancelPayment},
	{"POST /v1/payments/{payment}/capture", faults.CapturePayment, captureBucket, "", capturePayment},
	{"POST /v1/payments/{payment}/refunds", faults.CreateRefund, otherBucket, "P0697", createRefund},
	{"GET /v1/payments/{payment}/refunds", faults.ListRefunds, readBucket, "", listRefunds},
	{"GET /v1/payments/{payment}/refunds/{refund}", faults.GetRefund, readBucket, "", getRefund},
	{"GET /v1/refunds", faults.SearchRefunds, readBucket, "", searchRefunds},
	{"POST /v1/agreements", faults.CreateAgreement, otherBucket, "P2197", createAgreement},
	{"GET /v1/agreements", faults.SearchAgreements, readBucket, "", searchAgreements},
	{"GET /v1/agreements/{agreement}", faults.GetAgreement, readBucket, "", getAgreement},
	{"POST /v1/agreements/{agreement}/cancel", faults.CancelAgreement, otherBucket, "", cancelAgreement},
	{"GET /v1/disputes", faults.SearchDisputes, readBucket, "", searchDisputes},
	{"POST /v1/auth", faults.Authorise, otherBucket, "P0197", authorise},
	{"POST /v1/payment_notification", faults.SendNotification, otherBucket, "P0197", notify},
}

// Mount adds the 17 endpoints and /healthcheck to mux.
func (a *API) Mount(mux *http.ServeMux) {
	for i := range routes {
		rt := &routes[i]
		mux.HandleFunc(rt.pattern, func(w http.ResponseWriter, r *http.Request) { a.serve(w, r, rt) })
	}
	mux.HandleFunc("GET /healthcheck", func(w http.ResponseWriter, _ *http.Request) {
		httpio.Write(w, http.StatusOK, "application/json", []byte(`{"ping":{"healthy":true},"deadlocks":{"healthy":true}}`))
	})
}
