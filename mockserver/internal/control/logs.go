package control

import (
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/render"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
)

type request struct {
	Time           string           `json:"time"`
	Operation      faults.Operation `json:"operation"`
	Method         string           `json:"method"`
	Path           string           `json:"path"`
	Query          string           `json:"query,omitempty"`
	IdempotencyKey string           `json:"idempotency_key,omitempty"`
	AccountID      int64            `json:"account_id,omitempty"`
	PaymentID      string           `json:"payment_id,omitempty"`
	StatusCode     int              `json:"status_code"`
	Code           string           `json:"code,omitempty"`
	Fault          faults.Kind      `json:"fault,omitempty"`
}

func (a *API) listRequests(accountID int64) any {
	return listOf(a.Log.Entries(accountID), func(e requestlog.Entry) request {
		return request{
			Time: render.Timestamp(e.Time), Operation: e.Operation, Method: e.Method, Path: e.Path, Query: e.Query,
			IdempotencyKey: e.IdempotencyKey, AccountID: e.AccountID, PaymentID: e.PaymentID,
			StatusCode: e.Status, Code: e.Code, Fault: e.Fault,
		}
	})
}

type email struct {
	Time        string `json:"time"`
	To          string `json:"to"`
	AccountID   int64  `json:"account_id"`
	ServiceName string `json:"service_name"`
	PaymentID   string `json:"payment_id"`
	Reference   string `json:"reference"`
	Description string `json:"description"`
	Amount      int64  `json:"amount"`
	Text        string `json:"text"`
}

func (a *API) listEmails(accountID int64) any {
	return listOf(a.Engine.Emails(accountID), func(e engine.Email) email {
		return email{
			Time: render.Timestamp(e.Time), To: e.To, AccountID: e.AccountID, ServiceName: e.ServiceName,
			PaymentID: e.PaymentID, Reference: e.Reference, Description: e.Description, Amount: e.Amount, Text: e.Text,
		}
	})
}
