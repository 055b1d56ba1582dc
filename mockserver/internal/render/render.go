// Package render holds the JSON shapes that the public API and webhook messages
// share. They are the mock's own: were they the client's, a wrong tag would be
// wrong on both sides and no test would see it.
package render

import (
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Timestamp writes t in UTC with exactly three decimals, or "" for the zero time.
func Timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.000Z")
}

// Day writes t's date in UTC, or "" for the zero time.
func Day(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.DateOnly)
}

// State is a payment's state.
type State struct {
	Status   string `json:"status"`
	Finished bool   `json:"finished"`
	Message  string `json:"message,omitempty"`
	Code     string `json:"code,omitempty"`
	CanRetry *bool  `json:"can_retry,omitempty"`
}

// NewState returns s in the public API's words.
func NewState(s engine.State) State {
	return State{Status: s.Status, Finished: s.Finished, Message: s.Message, Code: s.Code}
}

// All shows each item. It never returns nil, so that no items encode as [].
func All[V, R any](items []V, show func(*V) R) []R {
	shown := make([]R, len(items))
	for i := range items {
		shown[i] = show(&items[i])
	}
	return shown
}
