// Package requestlog keeps the latest requests that the public API and the connector API received.
package requestlog

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// Limit is how many requests are kept.
const Limit = 1000

// maxText bounds each piece of a caller's text, and so the log's memory.
const maxText = 2048

// Entry is one request. It never holds a body, an API key or a payer's details.
type Entry struct {
	Time           time.Time        `json:"time"`
	Operation      faults.Operation `json:"operation"`
	Method         string           `json:"method"`
	Path           string           `json:"path"`
	Query          string           `json:"query,omitempty"`
	IdempotencyKey string           `json:"idempotency_key,omitempty"`
	AccountID      int64            `json:"account_id,omitempty"`
	PaymentID      string           `json:"payment_id,omitempty"`
	// Status is 0 when the connection was dropped.
	Status int    `json:"status"`
	Code   string `json:"code,omitempty"`
	// Description is the reason that a refusal gave.
	Description string      `json:"description,omitempty"`
	Fault       faults.Kind `json:"fault,omitempty"`
}

// Log is a ring of entries. The zero value is ready, and safe for concurrent use.
type Log struct {
	mu      sync.Mutex
	entries []Entry
	oldest  int
}

// Add records a request, forgetting the oldest if the log is full.
func (l *Log) Add(e Entry) {
	e.Path, e.Query = clip(redactPath(e.Path)), clip(redactQuery(e.Query))
	e.PaymentID, e.IdempotencyKey = clip(redact(e.PaymentID)), clip(e.IdempotencyKey)
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.entries) < Limit {
		l.entries = append(l.entries, e)
		return
	}
	l.entries[l.oldest] = e
	l.oldest = (l.oldest + 1) % Limit
}

// Entries returns the log, oldest first.
func (l *Log) Entries() []Entry {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Concat(l.entries[l.oldest:], l.entries[:l.oldest])
}

// Clear empties the log.
func (l *Log) Clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries, l.oldest = nil, 0
}

func clip(s string) string {
	if len(s) > maxText {
		return strings.Clone(s[:maxText])
	}
	return s
}
