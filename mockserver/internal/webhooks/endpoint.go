package webhooks

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

var eventTypes = [...]engine.WebhookType{
	engine.WebhookSucceeded, engine.WebhookCaptured, engine.WebhookFailed, engine.WebhookExpired, engine.WebhookRefunded,
}

// Endpoint is a place that an account's messages go to.
type Endpoint struct {
	// ID is counted, not drawn, so that a webhook does not shift the ids of a seeded run.
	ID        string `json:"webhook_id"`
	AccountID int64  `json:"account_id"`
	URL       string `json:"url"`
	Secret    string `json:"secret"`
	// Events is every type when empty.
	Events []engine.WebhookType `json:"events,omitempty"`
}

type endpoint struct {
	Endpoint
	queue []delivery
	// idle is nil unless a worker is emptying the queue, and is closed when it has.
	idle chan struct{}
	// era ends at a reset or on removal, which abandons whatever is in flight.
	era    context.Context
	endEra context.CancelFunc
}

func (to *endpoint) belongsTo(accountID int64) bool {
	return accountID == engine.AnyAccount || accountID == to.AccountID
}

func (to *endpoint) beginEra() { to.era, to.endEra = context.WithCancel(context.Background()) }

func (to *endpoint) abandon() {
	to.endEra()
	to.queue = nil
}

// Add registers an endpoint and returns it with its id.
func (d *Dispatcher) Add(to Endpoint) (Endpoint, error) {
	if _, err := d.engine.Account(to.AccountID); err != nil {
		return Endpoint{}, err
	}
	if !engine.ValidURL(to.URL) {
		return Endpoint{}, errors.New("a webhook's URL must be an absolute http or https URL")
	}
	for i, event := range to.Events {
		if !slices.Contains(eventTypes[:], event) {
			return Endpoint{}, engine.BadField(fmt.Sprintf("events[%d]", i),
				"unknown webhook event type %q: use one of %v", event, eventTypes)
		}
	}
	d.engine.Observe(d.announce)

	d.mu.Lock()
	defer d.mu.Unlock()
	d.added++
	to.ID, to.Events = strconv.Itoa(d.added), slices.Clone(to.Events)
	own := &endpoint{Endpoint: to}
	own.beginEra()
	d.endpoints = append(d.endpoints, own)
	return to, nil
}

// Endpoints returns the endpoints, oldest first. Their Events must not be changed.
func (d *Dispatcher) Endpoints(accountID int64) []Endpoint {
	d.mu.Lock()
	defer d.mu.Unlock()
	var found []Endpoint
	for _, to := range d.endpoints {
		if to.belongsTo(accountID) {
			found = append(found, to.Endpoint)
		}
	}
	return found
}

// Remove sends nothing more to an endpoint. Its messages stay listed, and those
// that were held or pending have failed.
func (d *Dispatcher) Remove(id string) error {
	d.engine.Now() // what is already due was announced while the endpoint was there
	d.mu.Lock()
	defer d.mu.Unlock()
	i := slices.IndexFunc(d.endpoints, func(to *endpoint) bool { return to.ID == id })
	if i < 0 {
		return &engine.Refusal{Identifier: engine.NotFound, Message: fmt.Sprintf("no webhook has the id %q", id)}
	}
	to := d.endpoints[i]
	to.abandon()
	d.endpoints = slices.Delete(d.endpoints, i, i+1)
	d.held = slices.DeleteFunc(d.held, func(m *message) bool { return m.endpoint == to })
	for _, m := range d.log.List(to.AccountID) {
		if m.endpoint == to && m.Status != Delivered {
			m.Status, m.NextAttempt = Failed, time.Time{}
		}
	}
	return nil
}
