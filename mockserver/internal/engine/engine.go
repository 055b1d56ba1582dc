// Package engine holds the mock's accounts, payments, refunds, agreements and
// disputes, and moves them along one clock. It knows no HTTP.
//
// Every exported method takes the engine's one lock and returns copies. A
// method that refuses returns a [*Refusal], which each HTTP face translates.
package engine

import (
	"math/rand/v2"
	"sync"
	"time"
)

// AnyAccount stands in for an account id where the caller may see every
// account's records, as the payment pages and the Go helpers may.
const AnyAccount int64 = 0

// Delays says how long background steps take. A zero delay finishes the step
// before the next operation.
type Delays struct {
	Capture   time.Duration // from success until the provider has the money
	Recurring time.Duration // from creating an agreement payment until its authorisation
	Refund    time.Duration // from submitting a refund until it succeeds
	Search    time.Duration // how far searches and refund lists trail the truth
	Adyen     time.Duration // what Adyen adds to a capture or a refund, and takes to report a fee or a saved card
}

// Config is fixed for an engine's life.
type Config struct {
	// FrozenAt, when set, starts the clock there and lets only Advance move it.
	FrozenAt time.Time
	// Seed, when set, fixes every id, key and token.
	Seed   *uint64
	Delays Delays
	// InclusiveFrom makes a search's lower bound match its own instant.
	InclusiveFrom bool
	// SweepWindow is the age at which SweepCharges expires a payment, or 0 for ExpiryWindow.
	SweepWindow time.Duration
	// These are asked once per recurring payment, capture or refund whether the provider will
	// fail it, or the transfer that follows a refund. They run under the lock and may be nil.
	RecurringFails, CaptureFails, RefundFails, TransferFails func(accountID int64, paymentID string) bool
}

// Engine is the state of one mock. It is safe for concurrent use.
type Engine struct {
	config Config

	mu sync.Mutex
	// now is the time of the operation in hand. Due work sees its own due time.
	now    time.Time
	offset time.Duration
	tasks  taskHeap
	queued uint64
	alarm  *time.Timer
	closed bool

	source   *rand.ChaCha8
	observer func(Change)
	// seeding silences the observer and skips delays while history is written.
	seeding bool

	accounts      []*account // in order of id
	lastAccountID int64
	byKey         map[string]*account
	records
}

// New returns an engine with no accounts.
func New(config Config) *Engine {
	e := &Engine{config: config, source: newSource(config.Seed), byKey: map[string]*account{}}
	e.forget()
	return e
}

// lock begins an operation, first running whatever fell due since the last.
func (e *Engine) lock() {
	e.mu.Lock()
	e.runUntil(e.readClock())
}

// unlock ends an operation, first running the steps it queued without delay.
func (e *Engine) unlock() {
	defer e.mu.Unlock()
	e.runUntil(e.now)
	e.setAlarm()
}

// pause lets other operations run for as long as gap does, if there is one. The
// caller must then look its records up again, since a reset may have come between.
func (e *Engine) pause(gap func()) {
	if gap != nil {
		e.unlock()
		defer e.lock()
		gap()
	}
}
