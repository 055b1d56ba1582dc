package mockserver

import (
	"context"
	"errors"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
	"github.com/govukpay/govukpay/webhook"
)

// Webhook is a place for an account's messages to go.
type Webhook struct {
	// URL may be http, which GOV.UK Pay would not allow.
	URL string
	// Secret signs the messages.
	Secret string
	// Events is every type when empty.
	Events []webhook.EventType
}

// AddWebhook is [Account.AddWebhook] for the default account.
func (s *Server) AddWebhook(hook Webhook) error { return s.account.AddWebhook(hook) }

// AddWebhook sends the account's events to hook from now on, one at a time and in
// the background. Without a 2xx answer in 3 seconds, a message is tried again
// after 1 minute, 5 minutes, 1 hour, 1 day and 2 days on the mock's clock. Your
// handler may call any method of the mock but [Server.WaitForWebhooks] and [Server.Close].
//
// Within one attempt redirects are followed, and a 429 or 503 is tried once more
// after a second, or at once if the clock is frozen.
func (a *Account) AddWebhook(hook Webhook) error {
	if hook.Secret == "" {
		return wrapError(errors.New("a webhook needs a secret"))
	}
	to := webhooks.Endpoint{AccountID: a.id, URL: hook.URL, Secret: hook.Secret}
	for _, event := range hook.Events {
		to.Events = append(to.Events, engine.WebhookType(event))
	}
	return errorOnly(a.server.webhooks.Add(to))
}

// WebhookMessage is one event on its way to one [Webhook].
type WebhookMessage struct {
	ID        string
	Type      webhook.EventType
	AccountID int64
	PaymentID string
	// CreatedDate is when the event happened, on the mock's clock.
	CreatedDate time.Time
	URL         string
	// Body and Signature are exactly what each attempt sends.
	Body      []byte
	Signature string

	Status   WebhookStatus
	Attempts []WebhookAttempt
}

// WebhookStatus is how far a message has got.
type WebhookStatus string

// The statuses of a message.
const (
	WebhookHeld      WebhookStatus = "held"      // by [Server.HoldWebhooks]
	WebhookPending   WebhookStatus = "pending"   // an attempt is under way or still to come
	WebhookDelivered WebhookStatus = "delivered" // the receiver has answered 2xx
	WebhookFailed    WebhookStatus = "failed"    // all six attempts failed, or its webhook was removed
)

// WebhookAttempt is one try at delivering a message.
type WebhookAttempt struct {
	// Time is when it fell due, on the mock's clock.
	Time time.Time
	// StatusCode is 0 if no answer came, and Failure then says why.
	StatusCode int
	Failure    string
	// RedirectedTo is where the receiver's last redirect led, without any user or query.
	RedirectedTo string
	// BodyLost says that a 301, 302 or 303 turned the POST into a GET with no body.
	// A 2xx answer to that still counts as delivered, as it does for GOV.UK Pay.
	BodyLost bool
}

// WebhookMessages returns the latest 1,000 messages of all accounts, oldest first.
func (s *Server) WebhookMessages() []WebhookMessage {
	return render.All(s.webhooks.Messages(engine.AnyAccount), func(m *webhooks.Message) WebhookMessage {
		message := WebhookMessage{
			ID: m.ID, Type: webhook.EventType(m.Type), AccountID: m.AccountID, PaymentID: m.PaymentID, CreatedDate: m.Created,
			URL: m.URL, Body: []byte(m.Body), Signature: m.Signature, Status: WebhookStatus(m.Status),
		}
		for _, a := range m.Attempts {
			message.Attempts = append(message.Attempts, WebhookAttempt{
				Time: a.At, StatusCode: a.StatusCode, Failure: a.Error, RedirectedTo: a.RedirectedTo, BodyLost: a.BodyLost,
			})
		}
		return message
	})
}

// WaitForWebhooks returns once every attempt that is due has been answered or
// has failed. It does not wait for held messages, or for retries that are still
// ahead on the clock. Its only error is that ctx has ended.
func (s *Server) WaitForWebhooks(ctx context.Context) error {
	return wrapError(s.webhooks.Wait(ctx, engine.AnyAccount))
}

// HoldWebhooks keeps new messages back, for [Server.SendWebhook] to send in an
// order of your choosing, until [Server.ReleaseWebhooks].
func (s *Server) HoldWebhooks() { s.webhooks.Hold(engine.AnyAccount) }

// ReleaseWebhooks stops holding, and sends what is still held in its first order.
func (s *Server) ReleaseWebhooks() { s.webhooks.Release(engine.AnyAccount) }

// SendWebhook sends a held message now, or repeats one that has been sent. Like
// all delivery it happens in the background.
func (s *Server) SendWebhook(messageID string) error { return wrapError(s.webhooks.Send(messageID)) }
