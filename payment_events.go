package govukpay

import (
	"time"

	"github.com/govukpay/govukpay/internal/wire"
)

// PaymentEvent is one change in a payment's state.
type PaymentEvent struct {
	PaymentID string     `json:"payment_id"`
	State     State      `json:"state"`
	Updated   time.Time  `json:"updated,omitzero"`
	Links     EventLinks `json:"_links,omitzero"`
}

// EventLinks are the addresses on a [PaymentEvent].
type EventLinks struct {
	Payment Link `json:"payment_url,omitzero"`
}

// UnmarshalJSON reads an event in any shape that the service has used.
func (e *PaymentEvent) UnmarshalJSON(data []byte) error {
	return unmarshal[PaymentEvent, eventWire](data, e)
}

type plainEvent PaymentEvent

type eventWire struct {
	plainEvent
	Updated wire.Time `json:"updated"`
	Status  Status    `json:"status"` // the 2018 API's spelling
}

func (*eventWire) missing() string { return "" }

func (w *eventWire) value() PaymentEvent {
	e := PaymentEvent(w.plainEvent)
	e.State, e.Updated = e.State.normalised(w.Status), time.Time(w.Updated)
	return e
}

type eventsWire struct {
	PaymentID string         `json:"payment_id"`
	Events    []PaymentEvent `json:"events"`
}

func (w *eventsWire) missing() string {
	return nameUnless(w.Events != nil || w.PaymentID != "", "events")
}

func (w *eventsWire) value() []PaymentEvent { return w.Events }
