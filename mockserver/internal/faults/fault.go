// Package faults holds the failures that a test has asked the mock to stage.
package faults

import (
	"slices"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Kind is what goes wrong.
type Kind string

// The kinds of fault, documented on mockserver.FaultKind.
const (
	Error      Kind = "error"
	BadGateway Kind = "bad_gateway"
	DropBefore Kind = "drop_before"
	Latency    Kind = "latency"
	ErrorAfter Kind = "error_after"
	DropAfter  Kind = "drop_after"
	CutOffBody Kind = "cut_off_body"

	Repeat    Kind = "repeat"
	Race      Kind = "race"
	StaleRead Kind = "stale_read"

	RecurringFailure Kind = "recurring_failure"
	CaptureFailure   Kind = "capture_failure"
	RefundFailure    Kind = "refund_failure"
	TransferFailure  Kind = "transfer_failure"
)

// Kinds returns every kind.
func Kinds() []Kind {
	return []Kind{
		Error, BadGateway, DropBefore, Latency, ErrorAfter, DropAfter, CutOffBody,
		Repeat, Race, StaleRead, CaptureFailure, RefundFailure, TransferFailure, RecurringFailure,
	}
}

// ofProvider reports whether the kind belongs to the provider's work, not to a request.
func (k Kind) ofProvider() bool {
	return k == CaptureFailure || k == RefundFailure || k == TransferFailure || k == RecurringFailure
}

// insideService reports whether the kind arises between the public API and the systems behind it.
func (k Kind) insideService() bool { return k == Repeat || k == Race || k == StaleRead }

func (k Kind) affects(op Operation) bool {
	return !k.ofProvider() && (!k.insideService() || slices.Contains(op.facts().inside, k))
}

// Defaults for the durations that a fault leaves at zero.
const (
	defaultRaceWindow = 100 * time.Millisecond
	defaultLag        = time.Minute
)

// Fault is one staged failure. Its fields are documented on mockserver.Fault.
type Fault struct {
	// ID is given by [Set.Add], for [Set.Remove].
	ID          int64
	Kind        Kind
	Operation   Operation
	AccountID   int64
	PaymentID   string
	Code        string
	Latency     time.Duration
	Lag         time.Duration
	Times       int
	Probability float64
}

func (f *Fault) check() error {
	const inBackground = "a %s fault happens in the background, so it takes no operation or latency"
	facts := f.Operation.facts()
	_, knownCode := apierror.Lookup(f.Code)
	switch {
	case !slices.Contains(Kinds(), f.Kind):
		return engine.BadField("kind", "unknown fault kind %q: use one of %v", f.Kind, Kinds())
	case f.Operation != "" && facts.operation == "":
		return engine.BadField("operation", "unknown operation %q: use one of %v", f.Operation, Operations())
	case f.Kind.ofProvider() && f.Operation != "":
		return engine.BadField("operation", inBackground, f.Kind)
	case f.Kind.ofProvider() && f.Latency != 0:
		return engine.BadField("latency", inBackground, f.Kind)
	case f.Operation != "" && !f.Kind.affects(f.Operation):
		affected := slices.DeleteFunc(Operations(), func(op Operation) bool { return !f.Kind.affects(op) })
		return engine.BadField("operation", "a %s fault cannot affect %s: use one of %v", f.Kind, f.Operation, affected)
	case f.PaymentID != "" && f.Operation != "" && !facts.onPayment:
		return engine.BadField("payment_id",
			"%s requests name no payment, so a fault with a payment id would never fire", f.Operation)
	case f.PaymentID != "" && f.Kind == RecurringFailure:
		return engine.BadField("payment_id",
			"a %s fault is met as a payment is created, so one with a payment id would never fire", f.Kind)
	case f.Code != "" && f.Kind != Error && f.Kind != ErrorAfter && f.Kind != Race:
		return engine.BadField("code", "a %s fault takes no code: only error, error_after and race do", f.Kind)
	case f.Code != "" && !knownCode:
		return engine.BadField("code", "%q is not a code that the API answers a request with", f.Code)
	case f.Kind == Latency && f.Latency == 0:
		return engine.BadField("kind", "a fault's latency must be positive")
	case f.Latency < 0:
		return engine.BadField("latency", "a fault's latency must be positive")
	case f.Lag != 0 && f.Kind != StaleRead:
		return engine.BadField("lag", "a %s fault takes no lag: only stale_read does", f.Kind)
	case f.Lag < 0:
		return engine.BadField("lag", "a fault's lag must be positive")
	case f.Times < 0:
		return engine.BadField("times", "a fault's times must be positive, or 0 for until it is cleared")
	case f.Probability >= 0 && f.Probability <= 1: // written so that NaN fails
		return nil
	}
	return engine.BadField("probability", "a fault's probability must be from 0 to 1, not %v", f.Probability)
}
