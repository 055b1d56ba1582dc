package journal

import (
	"context"
	"fmt"
	"slices"

	"github.com/govukpay/govukpay"
)

// AdoptPayment makes a payment from outside the journal part of the order named key, and
// returns the order. The payment can be unfinished, failed or paid long ago, and adopting
// it again does no harm.
//
// To move an order from your older code, first stop that code from giving out links for
// it. Then adopt every payment that it made, and only then call [Journal.Pay]. The
// manual's page on switching has the steps.
//
// The order treats the payment as its own. If it is paid, so is the order, even if it has
// since been refunded. [Journal.Sweep] reports that as a change however old it is, so
// take care not to fulfil it again. If the order is now paid twice, it is in review.
//
// When AdoptPayment returns, at most one of the order's payments can still take money: it
// keeps the one that the user has got furthest with, or else the newest, and cancels the rest.
//
// An ID that GOV.UK Pay does not know gives [govukpay.ErrNotFound], and leaves the order as
// it was. The journal does not notice if you give one payment to two orders.
func (j *Journal) AdoptPayment(ctx context.Context, key, paymentID string) (Order, error) {
	if err := checkID("payment_id", paymentID); err != nil {
		return Order{}, err
	}
	return j.workOnOrder(ctx, key, func(ctx context.Context, s *session) (Order, error) {
		// The payment is saved before anything is cancelled, so a sweep finishes what a crash
		// leaves. A Pay that races this save either loses its own, or has its payment weighed here.
		if _, err := s.update(ctx, func(r *record) error { return s.addPayment(ctx, &r.Order, paymentID) }); err != nil {
			return Order{}, err
		}
		order, r, err := s.readOrder(ctx)
		if err != nil {
			return Order{}, err
		}
		if left := r.Order.surplus(nil); len(left) > 0 {
			return Order{}, fmt.Errorf("%w: %s: %w", errNotCancelled, left[0].ID, govukpay.ErrUnavailable)
		}
		return order, nil
	})
}

// addPayment puts a payment among the order's, by its age.
func (s *session) addPayment(ctx context.Context, o *orderFacts, paymentID string) error {
	if o.find(paymentID) != nil {
		return nil
	}
	payment, err := s.getPayment(ctx, paymentID)
	if err != nil {
		return err
	}
	adopted := &paymentFacts{ID: paymentID, Stage: stageOf(payment, s.now())}

	place := len(o.Payments)
	for i, p := range slices.Backward(o.Payments) {
		// The place only affects how the order is described, so a failed read need not stop it.
		other, err := s.getPayment(ctx, p.ID)
		if err != nil || !other.CreatedDate.After(payment.CreatedDate) {
			break
		}
		place = i
	}
	if adopted.tookMoney() {
		for _, p := range o.Payments {
			p.RefundedAlone = false // it only seemed to be alone
		}
	}
	o.Payments = slices.Insert(o.Payments, place, adopted)
	return nil
}
