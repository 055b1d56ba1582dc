package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

const fee govukpay.Pence = 4500

// application serves an order's address. That is its return URL too, so it needs no cookie.
// The address is one payer's own. If you give it to two, make their requests differ, as docs/payments.md shows.
func (s *service) application(w http.ResponseWriter, r *http.Request) {
	secret, action := r.PathValue("secret"), r.PostFormValue("action")
	if len(secret) < 26 {
		show(w, http.StatusNotFound, "cut short", "")
		return
	}
	order, err := s.act(r.Context(), secret, action)
	switch {
	case err != nil:
		slog.Warn("order not checked", "error", err)
		show(w, http.StatusServiceUnavailable, "unknown", "")
	case action == "pay" && order.State == journal.OrderOpen:
		http.Redirect(w, r, order.NextURL, http.StatusSeeOther)
	default:
		show(w, http.StatusOK, pageFor(order), order)
	}
}

// pageFor names the template for an order. It offers to pay only when no payment has taken or is holding the fee.
func pageFor(order journal.Order) string {
	switch {
	case order.CloseRequested: // as when staff have cancelled it
		return "closed"
	case order.State == journal.OrderPaid, order.Code == journal.ReasonPaidTwice:
		return "submitted"
	case holdsFee(order):
		return "submit"
	case order.State == journal.OrderCapturable:
		return "new fee"
	case order.State == journal.OrderOpen && order.Payment.NextURL() != "": // an out-of-date answer has no link
		return "unfinished"
	case order.State == journal.OrderUnpaid:
		return "start"
	default:
		return "unknown"
	}
}

// holdsFee is false for money that was held before the fee changed, which must not be captured.
func holdsFee(order journal.Order) bool {
	return order.State == journal.OrderCapturable && order.Payment.Amount == fee
}

// orderKey is a hash, so that logs and receipts do not give the order's address away.
func orderKey(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return fmt.Sprintf("GW-%X", sum[:10])
}

// act does what the user has pressed, if anything, and returns their order.
func (s *service) act(ctx context.Context, secret, action string) (journal.Order, error) {
	key := orderKey(secret)
	if action == "pay" {
		return s.pay(ctx, key, govukpay.CreatePaymentRequest{
			Amount: fee, Reference: key, Description: "Garden waste permit", ReturnURL: s.url + "/orders/" + secret,
			DelayedCapture: true, // the money is only held, and goes back if the user never submits
		})
	}
	order, err := s.journal.Order(ctx, key)
	if err != nil || action != "submit" || !holdsFee(order) {
		return order, err
	}
	// Save the user's answers before this. A capture is safe to repeat.
	if err := s.client.Payments.Capture(ctx, order.Payment.ID); err != nil {
		return journal.Order{}, err
	}
	return s.journal.Order(ctx, key)
}

// pay first releases any money that is held for an old fee, since the journal never cancels a held payment to replace it.
func (s *service) pay(ctx context.Context, key string, request govukpay.CreatePaymentRequest) (journal.Order, error) {
	order, err := s.journal.Pay(ctx, key, request)
	if err != nil || order.State != journal.OrderCapturable || holdsFee(order) {
		return order, err
	}
	if err := s.client.Payments.Cancel(ctx, order.Payment.ID); err != nil {
		return journal.Order{}, err
	}
	return s.journal.Pay(ctx, key, request)
}
