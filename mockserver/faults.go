package mockserver

import (
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// Fault is a failure for the mock to stage. It strikes requests that have passed
// authentication and the rate limit.
type Fault struct {
	Kind FaultKind
	// Operation aims the fault at one endpoint. When empty it strikes them all.
	Operation Operation
	// PaymentID aims it at requests that name one payment.
	PaymentID string

	// Code is the answer of [FaultError] and [FaultErrorAfter], sent with the
	// status that the service gives it. When empty it is the operation's own 500.
	Code govukpay.Code
	// Latency holds the answer back, in real time. It goes with any kind of fault
	// that strikes a request.
	Latency time.Duration

	// Times is how often the fault strikes. 0 is until [Server.ClearFaults].
	Times int
	// Probability, up to 1, is the chance that it strikes a request that it is
	// aimed at. 0 is always. [WithRandomSeed] fixes the luck.
	Probability float64
}

// FaultKind is what goes wrong.
type FaultKind string

// Faults that turn a request away before it has any effect.
const (
	FaultError      FaultKind = "error"       // an error with a P-code
	FaultBadGateway FaultKind = "bad_gateway" // a proxy's 502, in HTML
	FaultDropBefore FaultKind = "drop_before" // the connection closes
)

// Faults that let a request take effect, then spoil its answer.
const (
	FaultLatency    FaultKind = "latency"      // the answer is right, but late
	FaultErrorAfter FaultKind = "error_after"  // an error with a P-code
	FaultDropAfter  FaultKind = "drop_after"   // the connection closes
	FaultCutOffBody FaultKind = "cut_off_body" // it closes half-way through the body, or before an answer that has none
)

// Faults of the provider. They take no Operation, and apply to captures and
// refunds that begin after they are added. The failure comes a minute later on
// the mock's clock, or after the usual delay if that is longer.
const (
	FaultCaptureFailure FaultKind = "capture_failure" // a payment goes from success to error
	FaultRefundFailure  FaultKind = "refund_failure"  // a refund goes from submitted to error
)

// Operation is one of the public API's endpoints.
type Operation string

// The operations, one for each endpoint.
const (
	OpCreatePayment    Operation = "create_payment"
	OpGetPayment       Operation = "get_payment"
	OpPaymentEvents    Operation = "payment_events"
	OpSearchPayments   Operation = "search_payments"
	OpCancelPayment    Operation = "cancel_payment"
	OpCapturePayment   Operation = "capture_payment"
	OpAuthorise        Operation = "authorise"
	OpCreateRefund     Operation = "create_refund"
	OpGetRefund        Operation = "get_refund"
	OpListRefunds      Operation = "list_refunds"
	OpSearchRefunds    Operation = "search_refunds"
	OpCreateAgreement  Operation = "create_agreement"
	OpGetAgreement     Operation = "get_agreement"
	OpSearchAgreements Operation = "search_agreements"
	OpCancelAgreement  Operation = "cancel_agreement"
	OpSearchDisputes   Operation = "search_disputes"
	OpSendNotification Operation = "send_notification"
)

// AddFault puts a fault in force for every account. At most one strikes a
// request: the earliest added that is aimed at it and passes its chance.
func (s *Server) AddFault(f Fault) error {
	return named(s.faults.Add(faults.Fault{
		Kind: faults.Kind(f.Kind), Operation: faults.Operation(f.Operation), PaymentID: f.PaymentID,
		Code: string(f.Code), Latency: f.Latency, Times: f.Times, Probability: f.Probability,
	}))
}

// ClearFaults removes every fault. A capture or refund already struck still fails.
func (s *Server) ClearFaults() { s.faults.Clear() }
