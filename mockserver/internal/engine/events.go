package engine

import (
	"slices"
	"time"
)

// Event is one entry in a payment's history: a status it reached or, when
// Refund.ID is set, a status that one of its refunds reached.
type Event struct {
	At     time.Time
	Status Status
	Refund Refund
}

// Events returns a payment's whole history, oldest first.
func (e *Engine) Events(accountID int64, id string) ([]Event, error) {
	e.lock()
	defer e.unlock()
	p, err := e.findPayment(accountID, id)
	if err != nil {
		return nil, err
	}
	events := make([]Event, 0, len(p.history)+2*len(p.refunds))
	for _, s := range p.history {
		events = append(events, Event{At: time.UnixMilli(s.at).UTC(), Status: s.status})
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
	return events, nil
}
