package webhooks

import (
	"context"
	"fmt"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/recent"
)

// Hold keeps new messages back until they are sent one by one, or released.
func (d *Dispatcher) Hold(accountID int64) {
	d.engine.Now() // what is already due is not new
	d.mu.Lock()
	defer d.mu.Unlock()
	d.forgetHold(accountID)
	d.holding[accountID] = true
}

// Release stops holding, and sends what is still held in its original order.
func (d *Dispatcher) Release(accountID int64) {
	now := d.engine.Now()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.forgetHold(accountID)
	d.holding[accountID] = false
	var kept []*message
	for _, m := range d.held {
		if !m.endpoint.belongsTo(accountID) {
			kept = append(kept, m)
			continue
		}
		m.Status = Pending
		d.enqueue(delivery{message: m, due: now, era: m.endpoint.era})
	}
	d.held = kept
}

func (d *Dispatcher) holds(accountID int64) bool {
	if own, set := d.holding[accountID]; set {
		return own
	}
	return d.holding[engine.AnyAccount]
}

func (d *Dispatcher) forgetHold(accountID int64) {
	if accountID == engine.AnyAccount {
		clear(d.holding)
	}
	delete(d.holding, accountID)
}

// Send sends a held message now, with the usual retries. It sends any other
// listed message once more, with none.
func (d *Dispatcher) Send(id string) error {
	now := d.engine.Now()
	d.mu.Lock()
	defer d.mu.Unlock()
	wanted := func(m *message) bool { return m.ID == id }
	if i := slices.IndexFunc(d.held, wanted); i >= 0 {
		m := d.held[i]
		m.Status, d.held = Pending, slices.Delete(d.held, i, i+1)
		d.enqueue(delivery{message: m, due: now, era: m.endpoint.era})
		return nil
	}
	found := d.log.Where(func(_ int64, m *message) bool { return wanted(m) })
	if len(found) == 0 {
		return &engine.Refusal{
			Identifier: engine.NotFound,
			Message:    fmt.Sprintf("none of the latest %d webhook messages has the id %q", recent.Limit, id),
		}
	}
	m := found[0]
	if !slices.Contains(d.endpoints, m.endpoint) {
		return &engine.Refusal{
			Identifier: engine.WrongState,
			Message:    fmt.Sprintf("cannot send message %s: its webhook has been removed", id),
		}
	}
	d.enqueue(delivery{message: m, due: now, era: m.endpoint.era, repeat: true})
	return nil
}

// Wait returns once every attempt that is due has been answered or has failed.
// It does not wait for held messages, or for retries that lie ahead on the clock.
func (d *Dispatcher) Wait(ctx context.Context, accountID int64) error {
	d.engine.Now() // due work may queue messages
	// A receiver that calls the mock can give work to an endpoint that was idle.
	for idle := d.busy(accountID); idle != nil; idle = d.busy(accountID) {
		select {
		case <-idle:
		case <-ctx.Done():
			return fmt.Errorf("waiting for webhook deliveries: %w", ctx.Err())
		}
	}
	return nil
}

// busy returns the idle channel of an endpoint that has work, or nil if none has.
func (d *Dispatcher) busy(accountID int64) chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, to := range d.endpoints {
		if to.idle != nil && to.belongsTo(accountID) {
			return to.idle
		}
	}
	return nil
}
