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
	Limiter *Limiter

	racing sync.Mutex // lets racing requests write one at a time
}

// route is one endpoint. To add one, add a row and its handler.
type route struct {
	method string
	// path follows /v1/. Its {payment} and {id} each match one segment.
	path      string
	operation faults.Operation
	bucket    bucket
	// unparsable is the code for a body that is not JSON, or empty if it takes no body.
	unparsable string
	handle     func(*call) (answer, error)
}

// noCode stands for the web framework's 500, where an endpoint has no code of its own.
const noCode = "none"

var routes = [...]route{
	{http.MethodPost, "payments", faults.CreatePayment, createBucket, "P0197", createPayment},
	{http.MethodGet, "payments", faults.SearchPayments, readBucket, "", searchPayments},
	{http.MethodGet, "payments/{payment}", faults.GetPayment, readBucket, "", getPayment},
	{http.MethodGet, "payments/{payment}/events", faults.PaymentEvents, readBucket, "", paymentEvents},
	{http.MethodPost, "payments/{payment}/cancel", faults.CancelPayment, otherBucket, "", cancelPayment},
	{http.MethodPost, "payments/{payment}/capture", faults.CapturePayment, captureBucket, "", capturePayment},
	{http.MethodPost, "payments/{payment}/refunds", faults.CreateRefund, otherBucket, "P0697", createRefund},
	{http.MethodGet, "payments/{payment}/refunds", faults.ListRefunds, readBucket, "", listRefunds},
	{http.MethodGet, "payments/{payment}/refunds/{id}", faults.GetRefund, readBucket, "", getRefund},
	{http.MethodGet, "refunds", faults.SearchRefunds, readBucket, "", searchRefunds},
	{http.MethodPost, "agreements", faults.CreateAgreement, otherBucket, "P2197", createAgreement},
	{http.MethodGet, "agreements", faults.SearchAgreements, readBucket, "", searchAgreements},
	{http.MethodGet, "agreements/{id}", faults.GetAgreement, readBucket, "", getAgreement},
	{http.MethodPost, "agreements/{id}/cancel", faults.CancelAgreement, otherBucket, "", cancelAgreement},
	{http.MethodGet, "disputes", faults.SearchDisputes, readBucket, "", searchDisputes},
	{http.MethodPost, "auth", faults.Authorise, otherBucket, noCode, authorise},
	{http.MethodPost, "payment_notification", faults.SendNotification, otherBucket, noCode, notify},
}

// Healthcheck answers as the service's /healthcheck does.
func Healthcheck(w http.ResponseWriter, _ *http.Request) {
	httpio.Write(w, http.StatusOK, "application/json", []byte(`{"ping":{"healthy":true},"deadlocks":{"healthy":true}}`))
}
