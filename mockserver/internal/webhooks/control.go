package webhooks

import (
	"context"
	"fmt"
	"slices"
)

// Hold keeps new messages back until they are sent one by one, or released.
func (d *Dispatcher) Hold() {
	d.engine.Now() // what is already due is not new
	d.mu.Lock()
	defer d.mu.Unlock()
	d.holding = true
}

// Release stops holding, and sends what is still held in its original order.
func (d *Dispatcher) Release() {
	now := d.engine.Now()
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, m := range d.held {
		m.Status = Pending
		d.enqueue(delivery{message: m, due: now, era: d.era})
	}
	d.held, d.holding = nil, false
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
		d.enqueue(delivery{message: m, due: now, era: d.era})
		return nil
	}
	if i := slices.IndexFunc(d.log, wanted); i >= 0 {
		d.enqueue(delivery{message: d.log[i], due: now, era: d.era, repeat: true})
		return nil
	}
	return fmt.Errorf("none of the latest %d webhook messages has the id %q", LogLimit, id)
}

// Wait returns once every attempt that is due has been answered or has failed.
// It does not wait for held messages, or for retries that lie ahead on the clock.
func (d *Dispatcher) Wait(ctx context.Context) error {
	d.engine.Now() // due work may have news
	for idle := d.busy(); idle != nil; idle = d.busy() {
		select {
		case <-idle:
		case <-ctx.Done():
			return fmt.Errorf("waiting for webhook deliveries: %w", ctx.Err())
		}
	}
	return nil
}

func (d *Dispatcher) busy() chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, to := range d.endpoints {
		if to.idle != nil {
			return to.idle
		}
	}
	return d.idle
}
