package connector

import (
	"cmp"
	"context"
	"encoding/base64"
	"strings"
	"time"

	"github.com/govukpay/govukpay/internal/validate"
)

// SmartpayEvent is one of Smartpay's event codes.
type SmartpayEvent string

// The events that move a charge or a refund. Others may be sent too.
const (
	SmartpayCapture      SmartpayEvent = "CAPTURE"
	SmartpayRefund       SmartpayEvent = "REFUND"
	SmartpayRefundFailed SmartpayEvent = "REFUND_FAILED"
)

// SmartpayNotification is one item of a notification from Smartpay.
type SmartpayNotification struct {
	// Event is required.
	Event SmartpayEvent
	// Failed reports that the capture or refund did not work.
	Failed bool
	// ProviderID is the charge's [Charge.ProviderID]. It is required.
	ProviderID string
	// Reference is Smartpay's reference for the capture or refund. A refund's events
	// require it. With the mock, give the refund's ID.
	Reference string
	// EventDate is the current time if it is zero.
	EventDate time.Time
}

// Validate returns a [*govukpay.ValidationError] if n breaks a documented rule.
func (n SmartpayNotification) Validate() error { return newValidationError(n.problems()) }

func (n SmartpayNotification) problems() validate.Problems {
	var p validate.Problems
	requireText(&p, "eventCode", string(n.Event), maxText)
	requireText(&p, "originalReference", n.ProviderID, maxText)
	if n.Event == SmartpayRefund || n.Event == SmartpayRefundFailed {
		p.Required("pspReference", n.Reference)
	}
	checkText(&p, "pspReference", n.Reference, maxText)
	return p
}

// Smartpay sends one or more notifications as Smartpay, with the username and
// password of credentials. Wrong ones give [govukpay.ErrUnauthorised].
func (s *NotificationsService) Smartpay(
	ctx context.Context, credentials Credentials, notifications ...SmartpayNotification,
) error {
	call := notifySmartpay.With().Checked(credentials.problems())
	call.BrokenRules.Check(!strings.Contains(credentials.Username, ":"), "username", "must not contain a colon")
	call.BrokenRules.Check(len(notifications) > 0, "notificationItems", "is required")

	message := smartpayMessage{Items: make([]smartpayItem, len(notifications))}
	now := timestamp(time.Now())
	for i, n := range notifications {
		call.Checked(n.problems())
		item := &message.Items[i].Item
		item.Event, item.Success, item.Date = n.Event, !n.Failed, cmp.Or(timestamp(n.EventDate), now)
		item.Original, item.Reference = n.ProviderID, cmp.Or(n.Reference, n.ProviderID)
	}
	basic := base64.StdEncoding.EncodeToString([]byte(credentials.Username + ":" + credentials.Password))
	call.JSON(message).Header.Set("Authorization", "Basic "+basic)
	call.Secrets = secrets{credentials.Password, basic}
	return s.client.pipeline.Send(ctx, call, acknowledged("[accepted]"))
}

type smartpayMessage struct {
	Live  bool           `json:"live,string"` // the connector ignores it
	Items []smartpayItem `json:"notificationItems"`
}

type smartpayItem struct {
	Item struct {
		Event     SmartpayEvent `json:"eventCode"`
		Date      string        `json:"eventDate"`
		Original  string        `json:"originalReference"`
		Reference string        `json:"pspReference"`
		Success   bool          `json:"success,string"`
	} `json:"NotificationRequestItem"`
}
