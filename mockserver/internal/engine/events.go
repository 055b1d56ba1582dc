package engine

import (
	"slices"
	"time"
)

// history is the statuses that a payment or a refund has reached, oldest first.
type history[S any] []step[S]

type step[S any] struct {
	at     time.Time
	status S
}

func (h *history[S]) add(at time.Time, status S) { *h = append(*h, step[S]{at, status}) }

// statusAt gives the first status for a time before the history began.
func (h history[S]) statusAt(t time.Time) S {
	i := len(h) - 1
	for i > 0 && h[i].at.After(t) {
		i--
	}
	return h[i].status
}

// Event is one entry in a payment's history: a status it reached or, when
// Refund.ID is set, a status that one of its refunds reached.
type Event struct {
	At     time.Time
	Status Status
	Refund Refund
	// Provider is the payment's.
	Provider Provider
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
	var events []Event
	for _, s := range p.history {
		events = append(events, Event{At: s.at, Status: s.status, Provider: p.Provider})
	}
	for _, r := range p.refunds {
		for _, s := range r.history {
			event := Event{At: s.at, Status: p.Status, Refund: r.Refund, Provider: p.Provider}
			event.Refund.Status, event.Refund.Reversed = s.status, r.Reversed && s.status == RefundError
			events = append(events, event)
		}
	}
	slices.SortStableFunc(events, func(a, b Event) int { return a.At.Compare(b.At) })
	return slices.DeleteFunc(events, func(event Event) bool { return event.At.After(t) }), nil
}
