package govukpay

import (
	"errors"
	"fmt"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// endpoint is what is fixed about one operation of the API.
type endpoint struct {
	op      string
	route   string
	idNames []string
	policy  pipeline.Policy
	bucket  Bucket
	// anonymous is set where the API key is not sent.
	anonymous bool
	// explained recognises the 5xx errors that state a definite outcome.
	explained func(error) bool
}

// The API, with its retry table: reads, and for each change what repeating it would do.
var (
	getPayment       = read("get payment", "/v1/payments/{payment}", "payment_id")
	getEvents        = read("get payment events", "/v1/payments/{payment}/events", "payment_id")
	searchPayments   = read("search payments", "/v1/payments")
	getRefund        = read("get refund", "/v1/payments/{payment}/refunds/{refund}", "payment_id", "refund_id")
	listRefunds      = read("list refunds", "/v1/payments/{payment}/refunds", "payment_id")
	searchRefunds    = read("search refunds", "/v1/refunds")
	getAgreement     = read("get agreement", "/v1/agreements/{agreement}", "agreement_id")
	searchAgreements = read("search agreements", "/v1/agreements")
	searchDisputes   = read("search disputes", "/v1/disputes")

	createPayment    = change(pipeline.Once, BucketCreate, "create payment", "/v1/payments")
	createRecurring  = change(pipeline.Repeatable, BucketCreate, "create payment", "/v1/payments")
	capturePayment   = change(pipeline.Repeatable, BucketCapture, "capture payment", "/v1/payments/{payment}/capture", "payment_id")
	cancelPayment    = change(pipeline.Repeatable, BucketOther, "cancel payment", "/v1/payments/{payment}/cancel", "payment_id")
	createRefund     = change(pipeline.Once, BucketOther, "create refund", "/v1/payments/{payment}/refunds", "payment_id")
	createAgreement  = change(pipeline.Once, BucketOther, "create agreement", "/v1/agreements")
	cancelAgreement  = change(pipeline.Repeatable, BucketOther, "cancel agreement", "/v1/agreements/{agreement}/cancel", "agreement_id")
	sendNotification = change(pipeline.Single, BucketOther, "send notification", "/v1/payment_notification")

	authorisePayment = endpoint{
		op: "authorise payment", route: "/v1/auth", policy: pipeline.Once, bucket: BucketOther, anonymous: true,
		explained: func(err error) bool { return errors.Is(err, CodeProviderError) },
	}
)

func read(op, route string, idNames ...string) endpoint {
	return endpoint{op: op, route: route, idNames: idNames, policy: pipeline.Read, bucket: BucketRead}
}

func change(policy pipeline.Policy, bucket Bucket, op, route string, idNames ...string) endpoint {
	return endpoint{op: op, route: route, idNames: idNames, policy: policy, bucket: bucket}
}

// with starts a call to the resource that ids name.
func (e endpoint) with(ids ...string) call {
	req := call{endpoint: e, ids: ids}
	for i, id := range ids {
		req.fatalProblems.ID(e.idNames[i], id)
	}
	return req
}

// wrap names the operation in err, if there is one.
func (e endpoint) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("govukpay: %s: %w", e.op, err)
}
