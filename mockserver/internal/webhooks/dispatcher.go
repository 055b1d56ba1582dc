// Package webhooks signs the mock's webhook messages and delivers them, with the
// service's retry schedule on the mock's clock.
//
// The engine's lock is taken before the dispatcher's and never after it, and no
// lock is held while a message is in flight, so a receiver may call the mock.
package webhooks

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// LogLimit is how many messages are listed. One that is held stays until it is
// sent, and one that drops off the list still gets its retries.
const LogLimit = 1000

var eventTypes = [...]engine.News{
	engine.NewsSucceeded, engine.NewsCaptured, engine.NewsFailed, engine.NewsExpired, engine.NewsRefunded,
}

// Endpoint is a place that an account's messages go to.
type Endpoint struct {
	ID        string `json:"-"`
	AccountID int64  `json:"account_id"`
	URL       string `json:"url"`
	// Secret is generated when empty.
	Secret string `json:"secret"`
	// Events is every type when empty.
	Events []engine.News `json:"events,omitempty"`
}

type endpoint struct {
	Endpoint
	queue   []delivery
	working bool
	// idle is nil unless a worker is emptying the queue, and is closed when it has.
	idle chan struct{}
}

// Dispatcher is safe for concurrent use. It runs a goroutine for an endpoint
// only while that endpoint has a message due.
type Dispatcher struct {
	engine  *engine.Engine
	client  *http.Client
	observe sync.Once
	running sync.WaitGroup

	mu        sync.Mutex
	endpoints []*endpoint
	log       []*message
	held      []*message
	holding   bool
	closed    bool
	// era ends at a reset, which abandons whatever is in flight.
	era    context.Context
	endEra context.CancelFunc
	// idle is closed when workers falls to zero.
	workers int
	idle    chan struct{}
}

// New returns a dispatcher that sends with client, or with its own if that is nil.
func New(e *engine.Engine, client *http.Client) *Dispatcher {
	d := &Dispatcher{engine: e, client: sender(client)}
	d.era, d.endEra = context.WithCancel(context.Background())
	return d
}

// Add registers an endpoint and returns it with its secret.
func (d *Dispatcher) Add(to Endpoint) (Endpoint, error) {
	account, err := d.engine.Account(to.AccountID)
	if err != nil {
		return Endpoint{}, err
	}
	if !engine.ValidURL(to.URL) {
		return Endpoint{}, errors.New("a webhook's URL must be an absolute http or https URL")
	}
	for _, event := range to.Events {
		if !slices.Contains(eventTypes[:], event) {
			return Endpoint{}, fmt.Errorf("unknown webhook event type %q: use one of %v", event, eventTypes)
		}
	}
	switch {
	case to.Secret != "":
	case account.Live:
		to.Secret = "webhook_live_" + d.engine.NewID()
	default:
		to.Secret = "webhook_test_" + d.engine.NewID()
	}
	d.observe.Do(func() { d.engine.Observe(d.announce) })

	own := &endpoint{Endpoint: to}
	own.Events = slices.Clone(to.Events)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.endpoints = append(d.endpoints, own)
	return to, nil
}

// announce runs under the engine's lock.
func (d *Dispatcher) announce(c engine.Change) {
	if c.News == "" {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, to := range d.endpoints {
		if to.AccountID != c.Payment.AccountID || (len(to.Events) > 0 && !slices.Contains(to.Events, c.News)) {
			continue
		}
		m := newMessage(to, c)
		if len(d.log) == LogLimit {
			d.log[0], d.log = nil, d.log[1:]
		}
		d.log = append(d.log, m)
		if d.holding {
			m.Status, d.held = Held, append(d.held, m)
		} else {
			d.enqueue(delivery{message: m, due: c.At, era: d.era})
		}
	}
}

// Messages returns the latest [LogLimit] messages, oldest first.
func (d *Dispatcher) Messages() []Message {
	d.engine.Now() // due work may have news
	d.mu.Lock()
	defer d.mu.Unlock()
	messages := make([]Message, len(d.log))
	for i, m := range d.log {
		messages[i] = m.view()
	}
	return messages
}

// Reset forgets every message and stops holding. Endpoints stay.
func (d *Dispatcher) Reset() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.abandon()
	d.log, d.held, d.holding = nil, nil, false
	d.era, d.endEra = context.WithCancel(context.Background())
}

// Close abandons deliveries and returns once its goroutines have ended.
func (d *Dispatcher) Close() {
	d.mu.Lock()
	d.closed = true
	d.abandon()
	idle := d.idle
	d.mu.Unlock()
	if idle != nil {
		<-idle
	}
	d.running.Wait()
}

func (d *Dispatcher) abandon() {
	d.endEra()
	for _, to := range d.endpoints {
		to.queue = nil
	}
}
