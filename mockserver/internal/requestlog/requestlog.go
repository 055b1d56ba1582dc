// Package requestlog keeps the latest requests that the public API and the connector API received.
package requestlog

import (
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/recent"
)

// maxText bounds each piece of a caller's text, and so the log's memory.
const maxText = 2048

// Entry is one request. It never holds a body, an API key or a payer's details.
type Entry struct {
	Time           time.Time        `json:"-"`
	Operation      faults.Operation `json:"operation"`
	Method         string           `json:"method"`
	Path           string           `json:"path"`
	Query          string           `json:"query,omitempty"`
	IdempotencyKey string           `json:"idempotency_key,omitempty"`
	AccountID      int64            `json:"account_id,omitempty"`
	PaymentID      string           `json:"payment_id,omitempty"`
	// Status is 0 when the connection was dropped.
	Status int    `json:"status_code"`
	Code   string `json:"code,omitempty"`
	// Description is the reason that a refusal gave.
	Description string      `json:"-"`
	Fault       faults.Kind `json:"fault,omitempty"`
}

// Log keeps the latest entries of each account. The zero value is ready, and safe for concurrent use.
type Log struct{ recent.Log[Entry] }

// Add records a request.
func (l *Log) Add(e Entry) {
	e.Path, e.Query = clip(redactPath(e.Path)), clip(redactQuery(e.Query))
	e.PaymentID, e.IdempotencyKey = clip(redact(e.PaymentID)), clip(e.IdempotencyKey)
	e.Description = clip(redactText(e.Description))
	l.Log.Add(e.AccountID, e)
}

// EntriesWithAnonymous returns an account's requests among those that reached no
// account, as one with a wrong key does not.
func (l *Log) EntriesWithAnonymous(accountID int64) []Entry {
	return l.Where(func(owner int64, _ Entry) bool { return owner == accountID || owner == 0 })
}

// About returns the requests that named or created a payment, whoever sent them.
func (l *Log) About(paymentID string) []Entry {
	return l.Where(func(_ int64, e Entry) bool { return e.PaymentID == paymentID })
}

func clip(s string) string {
	if len(s) > maxText {
		return strings.Clone(s[:maxText])
	}
	return s
}
