package mockserver

import (
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

// Email is a confirmation that GOV.UK Pay would have sent to a payer.
type Email struct {
	// Time is when it would have been sent, on the mock's clock.
	Time        time.Time
	To          string
	AccountID   int64
	ServiceName string

	PaymentID   string
	Reference   string
	Description string
	// Amount includes any surcharge.
	Amount govukpay.Pence
	// Text is the paragraph set with [connector.AccountsService.SetEmailText].
	Text string
}

// Emails returns the confirmation emails of every account, oldest first. One is
// recorded when a card payment that has an email address succeeds, unless its
// account has turned them off. With delayed capture, it waits until the capture
// has gone to the provider. Telephone and seeded payments have none.
func (s *Server) Emails() []Email {
	return render.All(s.engine.Emails(engine.AnyAccount), func(e *engine.Email) Email {
		return Email{
			Time: e.Time, To: e.To, AccountID: e.AccountID, ServiceName: e.ServiceName, PaymentID: e.PaymentID,
			Reference: e.Reference, Description: e.Description, Amount: govukpay.Pence(e.Amount), Text: e.Text,
		}
	})
}
