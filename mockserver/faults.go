package mockserver

import (
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// Fault is a failure for the mock to stage. A request that is refused for its API
// key, or by the rate limit, meets no fault.
type Fault struct {
	Kind FaultKind
	// Operation aims the fault at one endpoint. When empty it affects them all.
	Operation Operation
	// AccountID aims it at one account. When 0 it is for them all.
	AccountID int64
	// PaymentID aims it at requests that name one payment.
	PaymentID string

	// Code is the error that [FaultError] and [FaultErrorAfter] answer with, and
	// that the loser of a [FaultRace] gets. It comes with the status that GOV.UK Pay
	// gives it. The default is the operation's "Downstream system error", a 500.
	Code govukpay.Code
	// Latency holds the answer back, in real time. It goes with any kind of fault
	// that affects a request. For [FaultRace] it is the gap, 100 ms by default.
	Latency time.Duration
	// Lag is how out of date a [FaultStaleRead] is, on the mock's clock. It is a
	// minute by default.
	Lag time.Duration

	// Times is how often the fault happens, or 0 for until [Server.ClearFaults].
	// A retry often hides a single fault, so leave it at 0 to make a call fail.
	Times int
	// Probability, up to 1, is the chance that the fault happens each time that it
	// could. 0 means always. [WithRandomSeed] makes the luck repeatable.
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

// Faults inside GOV.UK Pay. Its published code has been seen to do each of these.
// They affect the public API, but not the connector API.
const (
	// FaultRepeat has GOV.UK Pay make a change, lose its own answer, try again and
	// return the second answer. So a refund, cancellation or authorisation is done
	// and yet refused, with P0604, P0603, P0501 or P1212. A create that has no
	// idempotency key makes two payments.
	FaultRepeat FaultKind = "repeat"
	// FaultRace holds a request for Latency between its check and its write, so that
	// others can overlap it. Two refunds can then spend the same available amount, and
	// two notifications with one provider ID make two payments. Of two cancels, two
	// captures, or two creates with one idempotency key, the later fails with Code.
	// GOV.UK Pay gives such a create either the default or [govukpay.CodeIdempotencyKeyUsed].
	FaultRace FaultKind = "race"
	// FaultStaleRead answers a read with things as they were Lag ago: an old state,
	// a short list, or "not found" for a payment or refund that is newer than that.
	FaultStaleRead FaultKind = "stale_read"
)

// FaultTransferFailure is Stripe refunding the card, and GOV.UK Pay then failing to
// take the money from the account's balance. The answer is 500 P0698, the refund
// reads error and its amount can be refunded again, although the payer has been
// paid: see [Server.CardRecord]. It takes no Operation, and works with any provider.
const FaultTransferFailure FaultKind = "transfer_failure"

// Faults of the provider. They take no Operation, and apply to the captures,
// refunds and recurring payments that begin after they are added. The failure
// comes a minute later on the mock's clock, or after the usual delay if that is longer.
const (
	FaultCaptureFailure   FaultKind = "capture_failure"   // a payment goes from success to error
	FaultRefundFailure    FaultKind = "refund_failure"    // a refund goes from submitted to error
	FaultRecurringFailure FaultKind = "recurring_failure" // a recurring payment goes from started to error, with P0050
)

// Operation is one of the public API's endpoints.
type Operation string

// The operations, one for each endpoint.
const (
	OpCreatePayment    Operation = faults.CreatePayment
	OpGetPayment       Operation = faults.GetPayment
	OpPaymentEvents    Operation = faults.PaymentEvents
	OpSearchPayments   Operation = faults.SearchPayments
	OpCancelPayment    Operation = faults.CancelPayment
	OpCapturePayment   Operation = faults.CapturePayment
	OpAuthorise        Operation = faults.Authorise
	OpCreateRefund     Operation = faults.CreateRefund
	OpGetRefund        Operation = faults.GetRefund
	OpListRefunds      Operation = faults.ListRefunds
	OpSearchRefunds    Operation = faults.SearchRefunds
	OpCreateAgreement  Operation = faults.CreateAgreement
	OpGetAgreement     Operation = faults.GetAgreement
	OpSearchAgreements Operation = faults.SearchAgreements
	OpCancelAgreement  Operation = faults.CancelAgreement
	OpSearchDisputes   Operation = faults.SearchDisputes
	OpSendNotification Operation = faults.SendNotification
)

// AddFault puts a fault in force. A request meets at most one fault. If several
// could affect it, the one that was added first does.
func (s *Server) AddFault(f Fault) error {
	if f.AccountID != 0 {
		if _, err := s.engine.Account(f.AccountID); err != nil {
			return wrapError(err)
		}
	}
	return wrapError(s.faults.Add(faults.Fault{
		Kind: faults.Kind(f.Kind), Operation: faults.Operation(f.Operation), AccountID: f.AccountID, PaymentID: f.PaymentID,
		Code: string(f.Code), Latency: f.Latency, Lag: f.Lag, Times: f.Times, Probability: f.Probability,
	}))
}

// ClearFaults removes every fault. A payment or refund that has already met one still fails.
func (s *Server) ClearFaults() { s.faults.Clear(engine.AnyAccount) }
