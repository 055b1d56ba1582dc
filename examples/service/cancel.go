package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"slices"

	"github.com/govukpay/govukpay"
)

// cancellation is the page on which staff cancel a permit, and refund all that was paid for it.
type cancellation struct {
	Order, Case string
	// Payments are those of the order that took money.
	Payments []history
	// Changed is set if the page that was confirmed is out of date.
	Changed bool
}

func newCancellation(form url.Values) *cancellation {
	return &cancellation{Order: form.Get("order"), Case: caseNumber(form.Get("case"))}
}

// Summary changes whenever the order gains a payment, or a payment's history changes.
func (c *cancellation) Summary() (summary string) {
	for _, h := range c.Payments {
		summary += h.Summary() + ";"
	}
	return summary
}

// URL is the order's page among those of package staff.
func (c *cancellation) URL() string { return "/staff/reviews?order=" + url.QueryEscape(c.Order) }

// orderOf returns the key of the order that counts a payment as its own, if one does. The reference
// alone does not say: the account may have other payments, and staff can set one of an order's aside.
func (s *service) orderOf(ctx context.Context, payment *govukpay.Payment) (key string, err error) {
	order, err := s.journal.Order(ctx, payment.Reference)
	if errors.Is(err, govukpay.ErrInvalid) { // it cannot be a key
		return "", nil
	} else if err != nil {
		return "", err
	}
	read := slices.ContainsFunc(order.Payments, func(p *govukpay.Payment) bool { return p.ID == payment.ID })
	if read || slices.Contains(order.PaidBy, payment.ID) {
		return order.Key, nil
	}
	return "", nil
}

// checkCancellation reads the order's payments, and returns the page that stops the cancellation, if any does.
func (s *service) checkCancellation(ctx context.Context, c *cancellation) (page string, err error) {
	// The store alone tells a repeat, so that works while GOV.UK Pay is down.
	order, err := s.journal.StoredOrder(ctx, c.Order)
	switch {
	// Here an order begins with its first payment. If yours exist before that, as a fine does, look in
	// your own table instead, so that one can be cancelled before anyone tries to pay.
	case errors.Is(err, govukpay.ErrInvalid), err == nil && order.Revision == 0:
		return "no order", nil
	case err != nil:
		return "", err
	case order.RefundRequested:
		return "cancelled", nil
	}
	if order, err = s.journal.Order(ctx, c.Order); err != nil {
		return "", err
	}
	for _, payment := range order.Payments {
		if payment.State.Status != govukpay.StatusSuccess {
			continue
		}
		refunds, err := s.journal.Refunds(ctx, payment.ID)
		if err != nil {
			return "", err
		}
		c.Payments = append(c.Payments, history{payment, refunds})
	}
	return "", nil
}

// cancelOrder shows the confirmation page, and takes its form.
func (s *service) cancelOrder(w http.ResponseWriter, r *http.Request) {
	_ = r.ParseForm() // a form that cannot be read names no order
	c, confirmed := newCancellation(r.Form), r.Method == http.MethodPost
	page, err := s.checkCancellation(r.Context(), c)
	if err != nil {
		slog.Warn("order not read", "error", err)
		show(w, http.StatusServiceUnavailable, "order not checked", c)
		return
	}
	c.Changed = confirmed && r.PostForm.Get("seen") != c.Summary()
	if page != "" || c.Changed || !confirmed {
		show(w, http.StatusOK, cmp.Or(page, "cancel"), c)
		return
	}
	user, _ := s.signedIn(r)
	slog.Info("cancellation asked for", "user", user, "order", c.Order, "case", c.Case)
	if _, err := s.journal.RefundOrder(r.Context(), c.Order); err != nil {
		slog.Warn("cancellation not finished", "error", err)
		show(w, http.StatusServiceUnavailable, "cancellation unsure", c)
		return
	}
	http.Redirect(w, r, c.URL(), http.StatusSeeOther)
}
