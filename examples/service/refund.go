package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// refundRequest is the form on which staff ask for a refund. The case number is the
// refund's key, so a form that is sent twice, to any replicas, makes one refund.
type refundRequest struct {
	ID, Case, Pounds field
	Amount           govukpay.Pence
	history
	// Order is the key of the payment's order, if it has one.
	Order string
	// Seen is the summary of the history on the page that was confirmed, and Changed is set if that is out of date.
	Seen    string
	Changed bool
	// Repeats is the journal's refund for this case and amount. Unsettled is another, which must be dealt with first.
	Repeats, Unsettled *journal.Refund
	// Trouble is a failure that is not the fault of any field.
	Trouble string
}

// history is what a confirmation page shows of a payment.
type history struct {
	Payment *govukpay.Payment
	Refunds []journal.Refund
}

// Summary changes whenever the history does. A form carries it, and does nothing if it has changed.
func (h history) Summary() string {
	summary := fmt.Sprintf("%s:%d", h.Payment.ID, h.Payment.RefundSummary.AmountSubmitted)
	for _, refund := range h.Refunds {
		summary += fmt.Sprintf(",%d", refund.Revision)
	}
	return summary
}

type field struct{ Name, Label, Hint, Value, Error string }

func newRefundRequest(form url.Values) *refundRequest {
	read := func(name, label, hint string) field {
		return field{Name: name, Label: label, Hint: hint, Value: strings.TrimSpace(form.Get(name))}
	}
	q := &refundRequest{
		ID:     read("id", "Payment ID", "The admin tool calls this the GOV.UK Pay ID."),
		Case:   read("case", "Case number", "A payment is refunded only once for each case."),
		Pounds: read("pounds", "Amount in pounds", "For example, 12.50"),
		Seen:   form.Get("seen"),
	}
	q.Case.Value = caseNumber(q.Case.Value)
	return q
}

// caseNumber gives one key for the ways in which a case number gets typed. Fit it to your own numbers.
func caseNumber(typed string) string { return strings.ToUpper(strings.Join(strings.Fields(typed), "")) }

// Fields returns the form's fields in the order of the page.
func (q *refundRequest) Fields() []field { return []field{q.ID, q.Case, q.Pounds} }

// Invalid reports whether the form has to be shown again.
func (q *refundRequest) Invalid() bool { return q.ID.Error+q.Case.Error+q.Pounds.Error+q.Trouble != "" }

// CancelURL is the page that cancels the payment's order.
func (q *refundRequest) CancelURL() string {
	return "/staff/cancel?" + url.Values{"order": {q.Order}, "case": {q.Case.Value}}.Encode()
}

// emptiesOrder reports whether the refund is all that is left of an order's payment. That is not made as a refund
// of the payment: the order would stay paid, and if it was paid twice, this would pass for the return of the duplicate.
func (q *refundRequest) emptiesOrder() bool {
	return q.Order != "" && !q.Invalid() && q.Amount == q.Payment.RefundSummary.AmountAvailable
}

// refundURL is a refund's page among those of package staff.
func refundURL(refund journal.Refund) string {
	return "/staff/reviews?" + url.Values{"payment": {refund.PaymentID}, "refund": {refund.Key}}.Encode()
}

func (q *refundRequest) parse() {
	if q.ID.Value == "" {
		q.ID.Error = "Enter the payment ID"
	}
	switch key := q.Case.Value; {
	case key == "":
		q.Case.Error = "Enter the case number"
	case utf8.RuneCountInString(key) > 50, strings.ContainsRune(key, utf8.RuneError), strings.ContainsFunc(key, unicode.IsControl):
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

// check reads the payment's history, and returns the page that stops the refund, if any does.
func (s *service) check(ctx context.Context, q *refundRequest) (page string) {
	if q.parse(); q.Invalid() {
		return "refund"
	}
	// The journal is read last, so that it has each refund of its own that the payment shows.
	payment, paymentErr := s.client.Payments.Get(ctx, q.ID.Value)
	refunds, err := s.journal.Refunds(ctx, q.ID.Value)
	q.history = history{payment, refunds}
	for _, refund := range refunds {
		switch sameCase := caseNumber(refund.Key) == q.Case.Value; {
		case sameCase && refund.Amount == q.Amount:
			q.Repeats = &refund
			return "repeated"
		case sameCase:
			q.Case.Error = "This payment already has a refund of " + refund.Amount.String() + " for that case"
		case q.Unsettled == nil && (refund.Unsent || refund.State == journal.RefundReview):
			q.Unsettled = &refund
		}
	}
	if q.Unsettled != nil {
		return "unsettled"
	}
	// If the amount is wrong the order is still looked up, since it may have another payment.
	if q.checkPayment(errors.Join(paymentErr, err)); q.ID.Error != "" || q.Trouble != "" {
		return "refund"
	}
	if q.Order, err = s.orderOf(ctx, payment); err != nil {
		slog.Warn("order not read", "error", err)
		q.Trouble = notChecked
	}
	if q.Invalid() {
		return "refund"
	}
	return ""
}

// checkPayment catches a mistyped ID or amount while it can still be corrected. The journal would try an
// unknown ID for an hour, in case of lag, and its refusal of too large an amount would use up the case number.
func (q *refundRequest) checkPayment(readErr error) {
	switch {
	case errors.Is(readErr, govukpay.ErrNotFound), errors.Is(readErr, govukpay.ErrInvalid):
		q.ID.Error = unknownPayment
	case readErr != nil:
		slog.Warn("payment not read", "error", readErr)
		q.Trouble = notChecked
	case q.Payment.State.Status != govukpay.StatusSuccess:
		q.ID.Error = "That payment has not taken any money"
	case q.Payment.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable:
		q.ID.Error = "That payment cannot be refunded, and may be disputed"
	case q.Amount > q.Payment.RefundSummary.AmountAvailable:
		q.Pounds.Error = "Only " + q.Payment.RefundSummary.AmountAvailable.String() + " of the payment is left to refund"
	}
}

// refundForm shows the form, and then its confirmation page. It moves no money.
func (s *service) refundForm(w http.ResponseWriter, r *http.Request) {
	q := newRefundRequest(r.URL.Query())
	if !r.URL.Query().Has("check") {
		show(w, http.StatusOK, "refund", q)
		return
	}
	page := s.check(r.Context(), q)
	if q.emptiesOrder() {
		http.Redirect(w, r, q.CancelURL(), http.StatusSeeOther)
		return
	}
	show(w, http.StatusOK, cmp.Or(page, "confirm"), q)
}

// makeRefund takes the confirmation page's form.
func (s *service) makeRefund(w http.ResponseWriter, r *http.Request) {
	_ = r.ParseForm() // a form that cannot be read has empty fields, which are refused
	q := newRefundRequest(r.PostForm)
	page := s.check(r.Context(), q)
	q.Changed = q.Payment != nil && q.Seen != q.Summary()
	if q.emptiesOrder() { // which it did not when the page was shown
		page, q.Pounds.Error = "refund", "That is now all that is left of the payment, so refunding it would cancel the permit"
	}
	if page != "" || q.Changed {
		show(w, http.StatusOK, cmp.Or(page, "confirm"), q)
		return
	}
	user, _ := s.signedIn(r)
	slog.Info("refund asked for", "user", user, "payment", q.ID.Value, "refund", q.Case.Value, "amount", int64(q.Amount))
	refund, err := s.journal.Refund(r.Context(), q.ID.Value, q.Case.Value, q.Amount)
	switch {
	case errors.Is(err, govukpay.ErrInvalid):
		slog.Warn("refund not accepted", "error", err)
		q.Trouble = "This refund cannot be made. A colleague may just have used the case number for another amount."
		show(w, http.StatusOK, "refund", q)
	case err != nil:
		slog.Warn("refund not finished", "error", err)
		show(w, http.StatusServiceUnavailable, "unsure", q)
	default:
		http.Redirect(w, r, refundURL(refund), http.StatusSeeOther)
	}
}
