package engine

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// expiresAt returns when the payment expires if its time began at start, and
// false if it no longer can.
func (p *payment) expiresAt(start time.Time, window time.Duration) (time.Time, bool) {
	if p.Status == AwaitingCaptureRequest {
		return start.Add(captureWindow), true
	}
	due := start.Add(window)
	// A payer who is still busy is left alone.
	if idle := p.Updated.Add(min(expiryGrace, window)); idle.After(due) {
		due = idle
	}
	return due, p.Status.leadsTo(Expired) || p.Status.leadsTo(DebitExpired)
}

// expireWhenDue expires the payment now, or looks again when it next could.
func (e *Engine) expireWhenDue(p *payment, start time.Time) {
	due, ok := p.expiresAt(start, e.unsweptWindow(p))
	switch {
	case !ok:
	case due.After(e.now):
		e.runAt(p.AccountID, due, func() { e.expireWhenDue(p, start) })
	default:
		e.expire(p)
	}
}

func (e *Engine) expire(p *payment) {
	if p.Status == DebitStarted {
		e.endDebit(p, DebitExpired)
		return
	}
	e.move(p, Expired)
	p.unswept = true
}

// Expire ends an unfinished payment as if its time had run out.
func (e *Engine) Expire(id string) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if _, ok := p.expiresAt(e.now, 0); !ok {
			return wrongState(p, "expire")
		}
		e.expire(p)
		return nil
	})
}

// SweepCharges expires the card payments older than Config.SweepWindow. Its
// count includes those that have expired by themselves since the last call: in
// the service nothing expires until a sweep, so this one would have found them.
func (e *Engine) SweepCharges() (expired int) {
	e.lock()
	defer e.unlock()
	window := cmp.Or(e.config.SweepWindow, ExpiryWindow)
	byIndex := func(a, b *payment) int { return cmp.Compare(a.index, b.index) }
	for _, p := range slices.SortedFunc(maps.Values(e.paymentByID), byIndex) {
		if due, ok := p.expiresAt(p.Created, window); ok && !due.After(e.now) && p.Provider != DirectDebit {
			e.expire(p)
		}
		if p.unswept {
			expired, p.unswept = expired+1, false
		}
	}
	return expired
}

// unsweptWindow is how long a payment lasts if nobody sweeps. It is never
// shorter than the sweep's window, which would otherwise have no effect.
func (e *Engine) unsweptWindow(p *payment) time.Duration {
	if p.Provider == DirectDebit {
		return ExpiryWindow
	}
	return max(ExpiryWindow, e.config.SweepWindow)
}
