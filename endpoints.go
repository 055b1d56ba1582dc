package govukpay

import "github.com/govukpay/govukpay/internal/pipeline"

// The API, with its retry table: reads, and for each change what repeating it would do.
var (
	getPayment       = pipeline.NewEndpoint("get payment", pipeline.Read, "GET /v1/payments/{payment}")
	getEvents        = pipeline.NewEndpoint("get payment events", pipeline.Read, "GET /v1/payments/{payment}/events")
	searchPayments   = pipeline.NewEndpoint("search payments", pipeline.Read, "GET /v1/payments")
	getRefund        = pipeline.NewEndpoint("get refund", pipeline.Read, "GET /v1/payments/{payment}/refunds/{refund}")
	listRefunds      = pipeline.NewEndpoint("list refunds", pipeline.Read, "GET /v1/payments/{payment}/refunds")
	searchRefunds    = pipeline.NewEndpoint("search refunds", pipeline.Read, "GET /v1/refunds")
	getAgreement     = pipeline.NewEndpoint("get agreement", pipeline.Read, "GET /v1/agreements/{agreement}")
	searchAgreements = pipeline.NewEndpoint("search agreements", pipeline.Read, "GET /v1/agreements")
	searchDisputes   = pipeline.NewEndpoint("search disputes", pipeline.Read, "GET /v1/disputes")

	createPayment    = pipeline.NewEndpoint("create payment", pipeline.Once, "POST /v1/payments")
	createRecurring  = pipeline.NewEndpoint("create payment", pipeline.Repeatable, "POST /v1/payments")
	authorisePayment = pipeline.NewEndpoint("authorise payment", pipeline.Once, "POST /v1/auth")
	capturePayment   = pipeline.NewEndpoint("capture payment", pipeline.Repeatable, "POST /v1/payments/{payment}/capture")
	cancelPayment    = pipeline.NewEndpoint("cancel payment", pipeline.Repeatable, "POST /v1/payments/{payment}/cancel")
	createRefund     = pipeline.NewEndpoint("create refund", pipeline.Once, "POST /v1/payments/{payment}/refunds")
	createAgreement  = pipeline.NewEndpoint("create agreement", pipeline.Once, "POST /v1/agreements")
	cancelAgreement  = pipeline.NewEndpoint("cancel agreement", pipeline.Repeatable, "POST /v1/agreements/{agreement}/cancel")
	sendNotification = pipeline.NewEndpoint("send notification", pipeline.Single, "POST /v1/payment_notification")
)

// callTo starts a call to the resource that ids name. A bad one is reported under
// the API's name for it, such as payment_id.
func callTo(e pipeline.Endpoint, ids ...string) *pipeline.Call {
	call := e.With(ids...)
	for i := range call.Problems {
		call.Problems[i].Field += "_id"
	}
	return call
}
