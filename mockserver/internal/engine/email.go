package engine

import (
	"slices"
	"time"
)

// Email is a confirmation that the service would have sent to a payer.
type Email struct {
	Time        time.Time `json:"-"`
	To          string    `json:"to"`
	AccountID   int64     `json:"account_id"`
	ServiceName string    `json:"service_name"`
	PaymentID   string    `json:"payment_id"`
	Reference   string    `json:"reference"`
	Description string    `json:"description"`
	// Amount includes any surcharge.
	Amount int64 `json:"amount"`
	// Text is the service's own paragraph, as it stood at the time.
	Text string `json:"text"`
}

// Emails returns an account's confirmation emails, or everyone's for [AnyAccount], oldest first.
func (e *Engine) Emails(accountID int64) []Email {
	e.lock()
	defer e.unlock()
	return slices.DeleteFunc(slices.Clone(e.emails), func(m Email) bool {
		return accountID != AnyAccount && m.AccountID != accountID
	})
}

// emailIfPaid records the confirmation if the payment's latest move calls for
// one: its success or, with delayed capture, the provider's taking the capture.
func (e *Engine) emailIfPaid(p *payment) {
	due := statuses[p.Status].webhookType == WebhookSucceeded
	if p.DelayedCapture {
		due = p.Status == CaptureSubmitted
	}
	a := p.account
	if !due || e.seeding || p.Mode == ModeExternal || p.Email == "" || a.EmailsOff {
		return
	}
	e.emails = append(e.emails, Email{
		Time: e.now, To: p.Email, AccountID: a.ID, ServiceName: a.ServiceName, PaymentID: p.ID,
		Reference: p.Reference, Description: p.Description, Amount: p.Total(), Text: a.EmailText,
	})
}
