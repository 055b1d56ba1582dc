package webhooks

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// timeout is real time: it is the receiver that is being tested.
const timeout = 3 * time.Second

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

func sender(given *http.Client) *http.Client {
	// Without keep-alives no connection outlives its delivery, so Close has none to chase.
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	if given != nil {
		client = *given
	}
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client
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
	attempt := Attempt{At: job.due}
	var err error
	if attempt.StatusCode, err = d.post(job.era, job.message); err != nil {
		// The URL may hold a credential, and the message names it already.
		if withURL := (*url.Error)(nil); errors.As(err, &withURL) {
			err = withURL.Err
		}
		attempt.Error = err.Error()
	}
	if !d.record(job, attempt) {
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

func (d *Dispatcher) post(ctx context.Context, m *message) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, m.URL, strings.NewReader(m.Body))
	if err != nil {
		return 0, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("Pay-Signature", m.Signature)
	resp, err := d.client.Do(req)
	if err != nil {
		return 0, err
	}
	_ = resp.Body.Close() // only the status matters
	return resp.StatusCode, nil
}
