// Package faults holds the failures that a test has asked the mock to stage.
package faults

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
)

// Kind is what goes wrong.
type Kind string

// The kinds of fault. The last two strike the provider's background work, not a request.
const (
	Error          Kind = "error"
	BadGateway     Kind = "bad_gateway"
	DropBefore     Kind = "drop_before"
	Latency        Kind = "latency"
	ErrorAfter     Kind = "error_after"
	DropAfter      Kind = "drop_after"
	CutOffBody     Kind = "cut_off_body"
	CaptureFailure Kind = "capture_failure"
	RefundFailure  Kind = "refund_failure"
)

var kinds = [...]Kind{Error, BadGateway, DropBefore, Latency, ErrorAfter, DropAfter, CutOffBody, CaptureFailure, RefundFailure}

func (k Kind) background() bool { return k == CaptureFailure || k == RefundFailure }

// Fault is one staged failure. Its fields are documented on mockserver.Fault.
type Fault struct {
	Kind        Kind
	Operation   Operation
	PaymentID   string
	Code        string
	Latency     time.Duration
	Times       int
	Probability float64
}

func (f *Fault) check() error {
	facts := f.Operation.facts()
	_, knownCode := apierror.Lookup(f.Code)
	switch {
	case !slices.Contains(kinds[:], f.Kind):
		return fmt.Errorf("unknown fault kind %q: use one of %v", f.Kind, kinds)
	case f.Operation != "" && facts.operation == "":
		return fmt.Errorf("unknown operation %q: use one of %v", f.Operation, Operations())
	case f.Kind.background() && (f.Operation != "" || f.Latency != 0):
		return fmt.Errorf("a %s fault happens in the background, so it takes no operation or latency", f.Kind)
	case f.PaymentID != "" && f.Operation != "" && !facts.onPayment:
		return fmt.Errorf("%s requests name no payment, so a fault with a payment id would never fire", f.Operation)
	case f.Code != "" && f.Kind != Error && f.Kind != ErrorAfter:
		return fmt.Errorf("a %s fault takes no code: only error and error_after do", f.Kind)
	case f.Code != "" && !knownCode:
		return fmt.Errorf("%q is not a code that the API answers a request with", f.Code)
	case f.Latency < 0 || (f.Kind == Latency && f.Latency == 0):
		return errors.New("a fault's latency must be positive")
	case f.Times < 0:
		return errors.New("a fault's times must be positive, or 0 for until it is cleared")
	case f.Probability >= 0 && f.Probability <= 1: // written so that NaN fails
		return nil
	}
	return fmt.Errorf("a fault's probability must be from 0 to 1, not %v", f.Probability)
}

// Set is the faults in force. It is safe for concurrent use.
type Set struct {
	mu     sync.Mutex
	faults []Fault
	dice   *rand.Rand
}

// NewSet returns an empty set. A seed makes chance faults repeatable.
func NewSet(seed *uint64) *Set {
	start := rand.Uint64()
	if seed != nil {
		start = *seed
	}
	return &Set{dice: rand.New(rand.NewPCG(start, 0))}
}

// Add puts a fault in force, behind those added before it.
func (s *Set) Add(f Fault) error {
	if err := f.check(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, f)
	return nil
}

// Clear removes every fault.
func (s *Set) Clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = nil
}

// List returns the faults in force, each with the times it has left.
func (s *Set) List() []Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.faults)
}

// ForRequest returns the fault that strikes a request, or the zero Fault.
func (s *Set) ForRequest(op Operation, paymentID string) Fault {
	return s.take(paymentID, func(f *Fault) bool { return !f.Kind.background() && (f.Operation == "" || f.Operation == op) })
}

// CaptureFails reports whether a fault strikes this payment's capture.
func (s *Set) CaptureFails(paymentID string) bool {
	return s.take(paymentID, func(f *Fault) bool { return f.Kind == CaptureFailure }).Kind != ""
}

// RefundFails reports whether a fault strikes this payment's new refund.
func (s *Set) RefundFails(paymentID string) bool {
	return s.take(paymentID, func(f *Fault) bool { return f.Kind == RefundFailure }).Kind != ""
}

func (s *Set) take(paymentID string, aimed func(*Fault) bool) Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range s.faults {
		f := &s.faults[i]
		if !aimed(f) || (f.PaymentID != "" && f.PaymentID != paymentID) {
			continue
		}
		if f.Probability != 0 && s.dice.Float64() >= f.Probability {
			continue
		}
		fired := *f
		if f.Times == 1 {
			s.faults = slices.Delete(s.faults, i, i+1)
		} else if f.Times > 1 {
			f.Times--
		}
		return fired
	}
	return Fault{}
}
