package engine

import "time"

// Sweep expires every unfinished payment older than window, and returns how
// many. Payments also expire by themselves after [ExpiryWindow], so a sweep
// finds some only with a shorter window, or among those seeded in the past.
func (e *Engine) Sweep(window time.Duration) int {
	e.lock()
	defer e.unlock()
	expired := 0
	for _, p := range e.payments {
		if due, ok := p.expiresAt(p.Created, window); ok && !due.After(e.now) {
			e.expire(p)
			expired++
		}
	}
	return expired
}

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
		e.at(due, func() { e.expireWhenDue(p, start) })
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
	e.unswept++
}
