package engine

import (
	"fmt"
	"time"
)

// WebhookType is what a change announces to webhooks. Its values are the event types.
type WebhookType string

// The changes that webhooks hear of.
const (
	WebhookSucceeded WebhookType = "card_payment_succeeded"
	WebhookCaptured  WebhookType = "card_payment_captured"
	WebhookFailed    WebhookType = "card_payment_failed"
	WebhookExpired   WebhookType = "card_payment_expired"
	WebhookRefunded  WebhookType = "card_payment_refunded"
)

// Change is something that webhooks hear of: a payment's new status, or the success of one of its refunds.
type Change struct {
	Payment     Payment // as it is after the change
	At          time.Time
	WebhookType WebhookType
	// NewID draws an id without calling the engine. It is valid only until the observer returns.
	NewID func() string
}

// Observe has f, and only f, told of every later change, in order. f runs under the lock,
// so it must not block or call the engine. Seeding is not observed.
func (e *Engine) Observe(f func(Change)) {
	e.lock()
	defer e.unlock()
	e.observer = f
}

// move takes a payment one step through [transitions]. Callers have already
// refused what a user may get wrong, so an illegal move is the engine's own bug.
func (e *Engine) move(p *payment, to Status) {
	if !p.Status.leadsTo(to) {
		panic(fmt.Sprintf("engine: illegal transition from %s to %s", p.Status, to))
	}
	e.setStatus(p, to)
	e.chargeIfFailed(p)
	e.emailIfPaid(p)
	e.announce(p, statuses[to].webhookType)
}

func (e *Engine) setStatus(p *payment, to Status) {
	p.Status, p.Updated = to, e.now
	p.history.add(e.now, to)
}

func (e *Engine) announce(p *payment, webhookType WebhookType) {
	if e.observer != nil && webhookType != "" && !e.seeding {
		e.observer(Change{Payment: p.viewAt(e.now), At: e.now, WebhookType: webhookType, NewID: e.newID})
	}
}

// change finds a payment, applies an action to it and returns the result.
func (e *Engine) change(accountID int64, id string, action func(*payment) error) (Payment, error) {
	e.lock()
	defer e.unlock()
	p, err := e.findPayment(accountID, id)
	if err != nil {
		return Payment{}, err
	}
	if err := action(p); err != nil {
		return Payment{}, err
	}
	e.runUntil(e.now) // so that the result shows the steps that have no delay, such as capture
	return p.viewAt(e.now), nil
}
