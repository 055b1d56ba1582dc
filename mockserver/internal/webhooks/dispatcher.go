// Package webhooks signs the mock's webhook messages and delivers them, with the
// service's retry schedule on the mock's clock.
//
// The engine's lock is taken before the dispatcher's and never after it, and no
// lock is held while a message is in flight, so a receiver may call the mock.
package webhooks

import (
	"net/http"
	"slices"
	"sync"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/recent"
)

// Dispatcher is safe for concurrent use. It runs a goroutine for an endpoint
// only while that endpoint has a message due.
//
// A method that takes an account's id acts on every account for [engine.AnyAccount].
type Dispatcher struct {
	engine  *engine.Engine
	client  *http.Client
	running sync.WaitGroup

	mu        sync.Mutex
	endpoints []*endpoint
	added     int
	// A message that drops out of log still gets its retries, or stays held.
	log  recent.Log[*message]
	held []*message
	// An account's own entry in holding overrides that of AnyAccount.
	holding map[int64]bool
	closed  bool
}

// New returns a dispatcher that sends with client, or with its own if that is nil.
func New(e *engine.Engine, client *http.Client) *Dispatcher {
	return &Dispatcher{engine: e, client: sender(client), holding: map[int64]bool{}}
}

// announce runs under the engine's lock.
func (d *Dispatcher) announce(c engine.Change) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, to := range d.endpoints {
		if to.AccountID != c.Payment.AccountID || (len(to.Events) > 0 && !slices.Contains(to.Events, c.WebhookType)) {
			continue
		}
		m := newMessage(to, c)
		d.log.Add(to.AccountID, m)
		if d.holds(to.AccountID) {
			m.Status, d.held = Held, append(d.held, m)
		} else {
			d.enqueue(delivery{message: m, due: c.At, era: to.era})
		}
	}
}

// Messages returns the latest [recent.Limit] messages, oldest first.
func (d *Dispatcher) Messages(accountID int64) []Message {
	d.engine.Now() // due work may queue messages
	d.mu.Lock()
	defer d.mu.Unlock()
	log := d.log.List(accountID)
	messages := make([]Message, len(log))
	for i, m := range log {
		messages[i] = m.Message
		messages[i].Attempts = slices.Clone(m.Attempts)
	}
	return messages
}

// Reset forgets messages, cuts short those in flight, and undoes Hold and Release. Endpoints stay.
func (d *Dispatcher) Reset(accountID int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, to := range d.endpoints {
		if to.belongsTo(accountID) {
			to.abandon()
			to.beginEra()
		}
	}
	d.log.Clear(accountID)
	d.held = slices.DeleteFunc(d.held, func(m *message) bool { return m.endpoint.belongsTo(accountID) })
	d.forgetHold(accountID)
}

// Close abandons deliveries and returns once its goroutines have ended.
func (d *Dispatcher) Close() {
	d.mu.Lock()
	d.closed = true
	for _, to := range d.endpoints {
		to.abandon()
	}
	d.mu.Unlock()
	d.running.Wait()
}
