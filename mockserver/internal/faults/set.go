package faults

import (
	"math/rand/v2"
	"slices"
	"sync"
)

// Set is the faults in force. It is safe for concurrent use.
type Set struct {
	mu     sync.Mutex
	faults []Fault
	lastID int64
	random *rand.Rand
}

// NewSet returns an empty set. A seed makes chance faults repeatable.
func NewSet(seed *uint64) *Set {
	start := rand.Uint64()
	if seed != nil {
		start = *seed
	}
	return &Set{random: rand.New(rand.NewPCG(start, 0))}
}

// Add puts a fault in force, behind those added before it.
func (s *Set) Add(f Fault) error {
	if err := f.check(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastID++
	f.ID = s.lastID
	s.faults = append(s.faults, f)
	return nil
}

// Clear removes the faults aimed at one account, leaving those for all. Given 0 it removes every fault.
func (s *Set) Clear(accountID int64) {
	s.remove(func(f Fault) bool { return accountID == 0 || f.AccountID == accountID })
}

// Remove removes one fault, if it is still in force.
func (s *Set) Remove(id int64) { s.remove(func(f Fault) bool { return f.ID == id }) }

func (s *Set) remove(unwanted func(Fault) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = slices.DeleteFunc(s.faults, unwanted)
}

// List returns the faults in force, each with the times it has left.
func (s *Set) List() []Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.faults)
}

// ForRequest returns the fault for a request to the public API, or the zero Fault.
func (s *Set) ForRequest(op Operation, accountID int64, paymentID string) Fault {
	return s.take(accountID, paymentID, func(f *Fault) bool { return f.aimedAt(op) })
}

// ForConnector is ForRequest for the connector API, which has nothing behind it
// to repeat a request to or to read from.
func (s *Set) ForConnector(op Operation, accountID int64, paymentID string) Fault {
	return s.take(accountID, paymentID, func(f *Fault) bool { return f.aimedAt(op) && !f.Kind.insideService() })
}

func (f *Fault) aimedAt(op Operation) bool {
	return f.Kind.affects(op) && (f.Operation == "" || f.Operation == op)
}

// ForProvider returns a function that reports whether a payment meets a fault of that kind.
func (s *Set) ForProvider(kind Kind) func(accountID int64, paymentID string) bool {
	return func(accountID int64, paymentID string) bool {
		return s.take(accountID, paymentID, func(f *Fault) bool { return f.Kind == kind }).Kind != ""
	}
}

func (s *Set) take(accountID int64, paymentID string, matches func(*Fault) bool) Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range s.faults {
		f := &s.faults[i]
		if !matches(f) || (f.AccountID != 0 && f.AccountID != accountID) || (f.PaymentID != "" && f.PaymentID != paymentID) {
			continue
		}
		if f.Probability != 0 && s.random.Float64() >= f.Probability {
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
