package engine

import (
	"slices"
	"time"
)

// longestJourney is the most statuses that [transitions] can lead a payment through.
const longestJourney = 8

// history is the statuses that a payment has reached. Being of fixed size, it
// lives in the payment and gives the garbage collector nothing to follow.
type history struct {
	at     [longestJourney]int64 // Unix milliseconds
	status [longestJourney]Status
	length int
}

func (h *history) add(at time.Time, status Status) {
	h.at[h.length], h.status[h.length] = at.UnixMilli(), status
	h.length++
}

func (h *history) statusAt(t time.Time) Status {
	i := h.length - 1
	for i > 0 && h.at[i] > t.UnixMilli() {
		i--
	}
	return h.status[i]
}

// Event is one entry in a payment's history: a status it reached or, when
// Refund.ID is set, a status that one of its refunds reached.
type Event struct {
	At     time.Time
	Status Status
	Refund Refund
}

// Events returns a payment's history, oldest first.
func (e *Engine) Events(accountID int64, id string, freshness Freshness) ([]Event, error) {
	e.lock()
	defer e.unlock()
	t := e.horizon(freshness)
	p, err := e.findPaymentAt(accountID, id, t)
	if err != nil {
		return nil, err
	}
	events := make([]Event, 0, p.history.length+2*len(p.refunds))
	for i := range p.history.length {
		events = append(events, Event{At: time.UnixMilli(p.history.at[i]).UTC(), Status: p.history.status[i]})
	}
	for _, r := range p.refunds {
		submitted := r.viewAt(r.Created)
		submitted.Status = RefundSubmitted
		events = append(events, Event{At: r.Created, Status: p.Status, Refund: submitted})
		if r.Status != RefundSubmitted {
			events = append(events, Event{At: r.finished, Status: p.Status, Refund: r.viewAt(r.finished)})
		}
	}
	slices.SortStableFunc(events, func(a, b Event) int { return a.At.Compare(b.At) })
	return slices.DeleteFunc(events, func(event Event) bool { return event.At.After(t) }), nil
}
