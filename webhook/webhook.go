// Package webhook verifies and reads the messages that GOV.UK Pay posts when a
// payment changes. Use [NewHandler], or [Parse] inside your own handler.
//
// Treat a message as a prompt to read the payment, or to call the journal's Order:
//
//   - Messages repeat. A repeat has the same [Event.ID].
//   - They arrive in any order. [Event.Payment] may be newer than the event, or days old.
//   - Some changes send none, such as a payment that goes from error to success.
//   - A message can arrive before the user's browser returns to your service.
//   - A refund's message does not identify the refund. It has only the running
//     total, in the payment's RefundSummary.
//
// GOV.UK Pay waits 3 seconds for a 2xx answer. Without one it tries again
// after 1 minute, 5 minutes, 1 hour, 1 day and 2 days.
//
// Do not redirect the receiver's URL. GOV.UK Pay follows a 301 or a 302 with a
// GET that has no body, and a 2xx answer to that counts as delivered.
package webhook

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/wire"
)

// ErrMalformed means that a correctly signed body is not a webhook message.
var ErrMalformed = errors.New("webhook: malformed message")

// EventType is what happened.
type EventType string

// The types of event. Nothing is sent when a payment becomes capturable, or for
// agreements and disputes.
const (
	PaymentSucceeded EventType = "card_payment_succeeded" // the payment's status became success
	PaymentCaptured  EventType = "card_payment_captured"  // the provider took the money, so it can be refunded
	PaymentFailed    EventType = "card_payment_failed"    // a decline, an error, or a cancellation by either side
	PaymentExpired   EventType = "card_payment_expired"   // the payment was not completed in time
	PaymentRefunded  EventType = "card_payment_refunded"  // one of its refunds succeeded
)

// Event is one webhook message.
type Event struct {
	// ID identifies the message, and is the same on every attempt to deliver it.
	// Its length varies.
	ID   string    `json:"webhook_message_id"`
	Type EventType `json:"event_type"`
	// CreatedDate is when the event happened.
	CreatedDate time.Time `json:"created_date,omitzero"`
	APIVersion  int       `json:"api_version"`
	// ResourceType is "payment" for every type of event so far. For any other,
	// Payment is zero.
	ResourceType string `json:"resource_type"`
	ResourceID   string `json:"resource_id"`
	// Payment is a snapshot without links, ProviderID, AgreementID or
	// AuthorisationMode. A decline, an expiry and a cancellation all have
	// [govukpay.StatusFailed]. A cancellation has [govukpay.CodeCancelledByUser] even
	// if your service made it, so read the payment to find out who did.
	Payment govukpay.Payment `json:"resource,omitzero"`
	// SecretIndex says which of the secrets given to [Parse] or [NewHandler]
	// signed the message, counting from 0. When several accounts share a URL, it
	// tells whose API key can read the payment.
	SecretIndex int `json:"secret_index,omitempty"`
}

// LogValue keeps the payer's details out of package slog.
func (e Event) LogValue() slog.Value {
	return slog.GroupValue(slog.String("id", e.ID), slog.String("type", string(e.Type)), slog.Any("payment", e.Payment))
}

// Parse verifies a message and reads it. Pass the body exactly as received, and the
// value of the [SignatureHeader]. The message must be signed with one of secrets,
// which is checked in constant time. Pass several secrets for several accounts, or
// the old and the new while changing over.
func Parse(body []byte, signature string, secrets ...string) (*Event, error) {
	secretIndex, err := verify(body, signature, secrets)
	if err != nil {
		return nil, err
	}
	type plain Event
	var w struct {
		plain
		CreatedDate wire.Time       `json:"created_date"`
		APIVersion  json.Number     `json:"api_version"`
		Resource    json.RawMessage `json:"resource"`
		// A sender has no say in which secret it is taken to have used.
		SecretIndex json.RawMessage `json:"secret_index"`
	}
	if err := json.Unmarshal(body, &w); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	event := Event(w.plain)
	if event.ID == "" || event.Type == "" {
		return nil, fmt.Errorf("%w: it lacks webhook_message_id or event_type", ErrMalformed)
	}
	version, _ := w.APIVersion.Int64() // zero if absent
	event.APIVersion, event.SecretIndex = int(version), secretIndex
	event.CreatedDate = time.Time(w.CreatedDate)
	event.ResourceType = strings.ToLower(event.ResourceType)
	if event.ResourceType != "payment" && event.ResourceType != "" {
		return &event, nil
	}

	if len(w.Resource) > 0 {
		if err := json.Unmarshal(w.Resource, &event.Payment); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
		}
	}
	if event.Payment.ID == "" {
		return nil, fmt.Errorf("%w: its resource is not a payment", ErrMalformed)
	}
	// Webhooks say "cancelled" with P0030 whoever cancelled. In the API that code
	// goes with "failed".
	if s := &event.Payment.State; s.Status == govukpay.StatusCancelled && s.Code == govukpay.CodeCancelledByUser {
		s.Status = govukpay.StatusFailed
	}
	return &event, nil
}
