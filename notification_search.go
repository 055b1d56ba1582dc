package govukpay

import (
	"context"
	"strings"
	"time"
)

// clockAllowance is how far the caller's clock may be ahead of the service's.
const clockAllowance = 24 * time.Hour

// find looks for the payment that an attempt begun at since may have stored.
//
// Searches are answered by the ledger, which lags, so finding nothing does not
// prove that there is no payment. It does make sending safe: the service
// archives a payment only once the ledger has it, and until then recognises
// its provider ID.
func (s *NotificationsService) find(ctx context.Context, req NotificationRequest, since time.Time) (stored Notification, found bool, err error) {
	var filter PaymentFilter
	if isPlainReference(req.Reference) {
		filter.Reference = req.Reference
	}
	// References need not be unique, so the walk back must end. It has no From,
	// so that a wrong clock cannot hide what is on the first page.
	oldest, seen := since.Add(-clockAllowance), 0
	for payment, err := range s.client.Payments.All(ctx, filter) {
		if err != nil {
			return Notification{}, false, err
		}
		if payment.ProviderID == req.ProviderID {
			return notificationOf(&payment), true, nil
		}
		if seen++; seen >= maxPageSize && payment.CreatedDate.Before(oldest) {
			break
		}
	}
	return Notification{}, false, nil
}

// isPlainReference reports whether a search is sure to match reference as it is
// written. The service fails on some punctuation, and misreads other.
func isPlainReference(reference string) bool {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./: "
	return strings.Trim(reference, plain) == "" && strings.TrimSpace(reference) == reference
}

// notificationOf reads a record back from its payment, which keeps as metadata
// whatever a payment has no field for.
func notificationOf(p *Payment) Notification {
	text := func(key string) string { return p.Metadata[key].String() }
	date := func(key string) time.Time {
		t, _ := time.Parse(time.RFC3339, text(key)) // zero if it was not given
		return t.UTC()
	}
	n := Notification{PaymentID: p.ID, State: p.State, Request: NotificationRequest{
		Amount: p.Amount, Reference: p.Reference, Description: p.Description,
		ProviderID: p.ProviderID, ProcessorID: text("processor_id"),
		Outcome: PaymentOutcome{
			Status: Status(text("status")), Code: Code(text("code")),
			Supplemental: Supplemental{ErrorCode: text("error_code"), ErrorMessage: text("error_message")},
		},
		AuthCode: text("auth_code"), CreatedDate: date("created_date"), AuthorisedDate: date("authorised_date"),
		CardholderName: p.CardDetails.CardholderName, Email: p.Email, TelephoneNumber: text("telephone_number"),
		ExpiryDate: p.CardDetails.ExpiryDate, FirstDigits: p.CardDetails.FirstDigits, LastDigits: p.CardDetails.LastDigits,
	}}
	for _, brand := range notificationBrands {
		if brandKey(string(brand)) == brandKey(p.CardDetails.CardBrand) {
			n.Request.CardBrand = brand
		}
	}
	// A payment reads "error" for two of the failures that a notification calls "failed".
	if outcome := n.Request.Outcome; outcome.Status != "" && outcome.Status != p.State.Status {
		n.State = State{Status: outcome.Status, Code: outcome.Code, Finished: true}
	}
	return n
}
