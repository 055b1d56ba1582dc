package webhooks

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

// Status is how far a message has got.
type Status string

// The statuses of a message.
const (
	Held      Status = "held"      // waiting to be released
	Pending   Status = "pending"   // waiting for its first attempt, or a retry
	Delivered Status = "delivered" // a receiver has answered 2xx
	Failed    Status = "failed"    // every attempt failed
)

// Message is a copy of one message to one endpoint.
type Message struct {
	ID        string             `json:"webhook_message_id"`
	WebhookID string             `json:"webhook_id"`
	AccountID int64              `json:"account_id"`
	URL       string             `json:"url"`
	Type      engine.WebhookType `json:"event_type"`
	PaymentID string             `json:"payment_id"`
	Created   time.Time          `json:"-"`
	Body      string             `json:"body"`
	Signature string             `json:"signature"`
	Status    Status             `json:"status"`
	Attempts  []Attempt          `json:"-"`
	// NextAttempt is when a retry falls due, or zero if none is ahead.
	NextAttempt time.Time `json:"-"`
}

// Attempt is one try at delivery.
type Attempt struct {
	// At is when the attempt fell due on the mock's clock.
	At time.Time `json:"-"`
	// StatusCode is 0 when no answer came, and Error then says why.
	StatusCode int    `json:"status_code"`
	Error      string `json:"failure,omitempty"`
	// RedirectedTo is where the last redirect led, without any user or query.
	RedirectedTo string `json:"redirected_to,omitempty"`
	// BodyLost says that a redirect turned the POST into a GET with no body.
	BodyLost bool `json:"body_lost,omitempty"`
}

type message struct {
	Message
	endpoint *endpoint
}

type envelope struct {
	ID           string                `json:"webhook_message_id"`
	Created      string                `json:"created_date"`
	ResourceID   string                `json:"resource_id"`
	APIVersion   int                   `json:"api_version"`
	ResourceType string                `json:"resource_type"`
	Type         engine.WebhookType    `json:"event_type"`
	Resource     render.WebhookPayment `json:"resource"`
}

func newMessage(to *endpoint, c engine.Change) *message {
	p, id := &c.Payment, c.NewID()
	body := httpio.Marshal(envelope{
		ID: id, Created: render.Timestamp(c.At), ResourceID: p.ID, APIVersion: 1,
		ResourceType: "PAYMENT", Type: c.WebhookType, Resource: render.NewWebhookPayment(p),
	})
	return &message{endpoint: to, Message: Message{
		ID: id, WebhookID: to.ID, AccountID: p.AccountID, URL: to.URL, Type: c.WebhookType, PaymentID: p.ID, Created: c.At,
		Body: string(body), Signature: sign(body, to.Secret), Status: Pending,
	}}
}

func sign(body []byte, secret string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(body)
	return hex.EncodeToString(mac.Sum(nil))
}
