package connector

import (
	"context"

	"github.com/govukpay/govukpay/internal/validate"
)

// NotificationsService plays the part of a provider, reporting what became of a
// capture or a refund. Reach it as [Client.Notifications].
//
// The connector acknowledges a notification whether or not it knows the charge
// or acts on the event, so success says only that it arrived. Repeats are
// harmless, and lost answers are retried.
type NotificationsService struct{ client *Client }

// SandboxNotification reports a status for a sandbox charge. Both fields are required.
type SandboxNotification struct {
	// ProviderID is the charge's [Charge.ProviderID].
	ProviderID string `json:"transaction_id"`
	Status     Status `json:"status"`
}

// Validate returns a [*govukpay.ValidationError] if n breaks a documented rule.
func (n SandboxNotification) Validate() error { return newValidationError(n.problems()) }

func (n SandboxNotification) problems() validate.Problems {
	var p validate.Problems
	requireText(&p, "transaction_id", n.ProviderID, maxText)
	requireText(&p, "status", string(n.Status), maxText)
	return p
}

// Sandbox sends a notification as the sandbox provider.
func (s *NotificationsService) Sandbox(ctx context.Context, notification SandboxNotification) error {
	call := notifySandbox.With().Checked(notification.problems()).JSON(notification)
	// The document shows OK, and the connector's source sends no body.
	return s.client.pipeline.Send(ctx, call, acknowledged("OK", ""))
}
