package main

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/govukpay/govukpay"
)

// refundRequest is the form on which staff ask for a refund. The case number is the
// refund's key, so a form that is sent twice, to any replicas, makes one refund.
type refundRequest struct {
	ID, Case, Pounds field
	Amount           govukpay.Pence
	// Payment is set for the confirmation page.
	Payment *govukpay.Payment
	// Trouble is a failure that is not the fault of any field.
	Trouble string
}

type field struct{ Name, Label, Hint, Value, Error string }

func newRefundRequest(form url.Values) *refundRequest {
	read := func(name, label, hint string) field {
		return field{Name: name, Label: label, Hint: hint, Value: strings.TrimSpace(form.Get(name))}
	}
	return &refundRequest{
		ID:     read("id", "Payment ID", "The admin tool calls this the GOV.UK Pay ID."),
		Case:   read("case", "Case number", "A payment is refunded only once for each case."),
		Pounds: read("pounds", "Amount in pounds", "For example, 12.50"),
	}
}

// Fields returns the form's fields in the order of the page.
func (q *refundRequest) Fields() []field { return []field{q.ID, q.Case, q.Pounds} }

// Invalid reports whether the form has to be shown again.
func (q *refundRequest) Invalid() bool { return q.ID.Error+q.Case.Error+q.Pounds.Error+q.Trouble != "" }

// URL is the refund's page among those of package staff.
func (q *refundRequest) URL() string {
	return "/staff/reviews?" + url.Values{"payment": {q.ID.Value}, "refund": {q.Case.Value}}.Encode()
}

func (q *refundRequest) parse() {
	if q.ID.Value == "" {
		q.ID.Error = "Enter the payment ID"
	}
	switch key := q.Case.Value; {
	case key == "":
		q.Case.Error = "Enter the case number"
	case utf8.RuneCountInString(key) > 50, !utf8.ValidString(key), strings.ContainsFunc(key, unicode.IsControl):
		q.Case.Error = "Enter a case number of up to 50 letters, numbers and symbols"
	}
	var err error
	if q.Amount, err = govukpay.ParsePounds(q.Pounds.Value); err != nil || q.Amount <= 0 {
		q.Pounds.Error = "Enter an amount of £0.01 or more, such as 12.50"
	}
}

const (
	unknownPayment = "GOV.UK Pay has no payment with that ID"
	notChecked     = "The payment cannot be checked at the moment, and this form has sent nothing. Try again in a few minutes."
)

// check parses the form, and reports whether the journal has been asked for this refund before.
func (s *service) check(ctx context.Context, q *refundRequest) (repeated bool) {
	if q.parse(); q.Invalid() {
		return false
	}
	refunds, err := s.journal.Refunds(ctx, q.ID.Value)
	if errors.Is(err, govukpay.ErrInvalid) {
		q.ID.Error = unknownPayment
	} else if err != nil {
		slog.Warn("refunds not read", "error", err)
		q.Trouble = notChecked
	}
	for _, refund := range refunds {
		if refund.Key == q.Case.Value && refund.Amount != q.Amount {
			q.Case.Error = "This payment already has a refund of " + refund.Amount.String() + " for that case"
		} else if refund.Key == q.Case.Value {
			return true
		}
	}
	return false
}

// readPayment catches a mistyped ID or amount while it can still be corrected. The journal would try an
// unknown ID for an hour, in case of lag, and its refusal of too large an amount would use up the case number.
func (s *service) readPayment(ctx context.Context, q *refundRequest) {
	var err error
	switch q.Payment, err = s.client.Payments.Get(ctx, q.ID.Value); {
	case errors.Is(err, govukpay.ErrNotFound):
		q.ID.Error = unknownPayment
	case err != nil:
		slog.Warn("payment not read", "error", err)
		q.Trouble = notChecked
	case q.Payment.State.Status != govukpay.StatusSuccess:
		q.ID.Error = "That payment has not taken any money"
	case q.Payment.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable:
		q.ID.Error = "That payment cannot be refunded, and may be disputed"
	case q.Amount > q.Payment.RefundSummary.AmountAvailable:
		q.Pounds.Error = "Only " + q.Payment.RefundSummary.AmountAvailable.String() + " of the payment is left to refund"
	}
}

// refundForm shows the form, and then its confirmation page. It changes nothing.
func (s *service) refundForm(w http.ResponseWriter, r *http.Request) {
	q := newRefundRequest(r.URL.Query())
	if !r.URL.Query().Has("check") {
		show(w, http.StatusOK, "refund", q)
		return
	}
	if s.check(r.Context(), q) {
		show(w, http.StatusOK, "repeated", q)
		return
	}
	if !q.Invalid() {
		s.readPayment(r.Context(), q)
	}
	if q.Invalid() {
		show(w, http.StatusOK, "refund", q)
		return
	}
	show(w, http.StatusOK, "confirm", q)
}

// makeRefund takes the confirmation page's form.
func (s *service) makeRefund(w http.ResponseWriter, r *http.Request) {
	_ = r.ParseForm() // a form that cannot be read has empty fields, which are refused
	q := newRefundRequest(r.PostForm)
	if s.check(r.Context(), q) {
		show(w, http.StatusOK, "repeated", q)
		return
	}
	if q.Invalid() {
		show(w, http.StatusOK, "refund", q)
		return
	}
	user, _ := s.signedIn(r)
	slog.Info("refund asked for", "user", user, "payment", q.ID.Value, "refund", q.Case.Value, "amount", int64(q.Amount))
	_, err := s.journal.Refund(r.Context(), q.ID.Value, q.Case.Value, q.Amount)
	switch {
	case errors.Is(err, govukpay.ErrInvalid):
		slog.Warn("refund not accepted", "error", err)
		q.Trouble = "This refund cannot be made. A colleague may just have used the case number for another amount."
		show(w, http.StatusOK, "refund", q)
	case err != nil:
		slog.Warn("refund not finished", "error", err)
		show(w, http.StatusServiceUnavailable, "unsure", q)
	default:
		http.Redirect(w, r, q.URL(), http.StatusSeeOther)
	}
}
