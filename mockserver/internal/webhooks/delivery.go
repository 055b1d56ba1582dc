package webhooks

import (
	"context"
	"time"
)

// retryGaps are the waits after each failed attempt but the last.
var retryGaps = [...]time.Duration{time.Minute, 5 * time.Minute, time.Hour, 24 * time.Hour, 48 * time.Hour}

// delivery is one attempt waiting its turn.
type delivery struct {
	message  *message
	era      context.Context
	due      time.Time
	failures int
	repeat   bool
}

// enqueue needs d.mu. An endpoint gets its messages one at a time, in the order
// queued, which is what lets a test choose an order.
func (d *Dispatcher) enqueue(next delivery) {
	if d.closed || next.era.Err() != nil {
		return
	}
	to := next.message.endpoint
	to.queue = append(to.queue, next)
	if to.idle != nil {
		return
	}
	to.idle = make(chan struct{})
	d.running.Go(func() {
		for next, ok := d.dequeue(to); ok; next, ok = d.dequeue(to) {
			d.deliver(next)
		}
	})
}

// dequeue retires the endpoint's worker when it finds nothing.
func (d *Dispatcher) dequeue(to *endpoint) (delivery, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(to.queue) > 0 {
		next := to.queue[0]
		to.queue[0], to.queue = delivery{}, to.queue[1:]
		return next, true
	}
	close(to.idle)
	to.queue, to.idle = nil, nil
	return delivery{}, false
}

func (d *Dispatcher) deliver(job delivery) {
	if !d.record(job, d.attempt(job)) {
		return
	}
	// The gap runs from when the attempt was due, so one long Advance plays the whole schedule.
	job.due = job.due.Add(retryGaps[job.failures])
	job.failures++
	d.engine.RunAt(job.message.AccountID, job.due, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		job.message.NextAttempt = time.Time{}
		if job.message.Status == Pending {
			d.enqueue(job)
		}
	})
}

// record notes an attempt and reports whether another should follow.
func (d *Dispatcher) record(job delivery, attempt Attempt) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	m := job.message
	m.Attempts = append(m.Attempts, attempt)
	switch {
	case attempt.StatusCode/100 == 2:
		m.Status, m.NextAttempt = Delivered, time.Time{}
	case job.repeat || m.Status != Pending || job.era.Err() != nil:
	case job.failures == len(retryGaps):
		m.Status = Failed
	default:
		m.NextAttempt = job.due.Add(retryGaps[job.failures])
		return true
	}
	return false
}
