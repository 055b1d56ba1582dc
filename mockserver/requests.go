package mockserver

import (
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
)

// Request is the record of one request to the public API or the connector. It
// never holds a body, an API key, a token or a payer's details.
type Request struct {
	// Time is when it arrived, on the mock's clock.
	Time time.Time
	// Operation is empty for a connector route that does the work of none.
	Operation Operation
	Method    string
	// Path and PaymentID read "REDACTED" where a secret was sent in place of an id.
	Path string
	// Query is sorted by name, with "REDACTED" for values that describe a payer or a card.
	Query          string
	IdempotencyKey string
	// AccountID is 0 if the request was not authenticated.
	AccountID int64
	// PaymentID is the payment that the request named or created.
	PaymentID string

	// StatusCode is 0 if the connection was dropped.
	StatusCode int
	Code       govukpay.Code
	// Fault is the kind of fault that the request met, if any.
	Fault FaultKind
}

// Requests returns the latest 1,000 requests to the public API and the connector,
// oldest first. A request is listed before its answer is sent.
func (s *Server) Requests() []Request {
	return render.All(s.requests.List(engine.AnyAccount), func(e *requestlog.Entry) Request {
		return Request{
			Time: e.Time, Operation: Operation(e.Operation), Method: e.Method, Path: e.Path, Query: e.Query,
			IdempotencyKey: e.IdempotencyKey, AccountID: e.AccountID, PaymentID: e.PaymentID,
			StatusCode: e.Status, Code: govukpay.Code(e.Code), Fault: FaultKind(e.Fault),
		}
	})
}

// ClearRequests empties the list that [Server.Requests] returns.
func (s *Server) ClearRequests() { s.requests.Clear(engine.AnyAccount) }
