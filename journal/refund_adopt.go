package journal

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// AdoptRefund ties a refund that was made outside the journal to key, and returns it.
// Asking [Journal.Refund] for that key then sends nothing. Adopt all that your older code
// has refunded of a payment before you ask for any of its keys. Adopting again does no harm.
//
// The journal follows the refund as if it were its own, so one that shows an error is
// in review. If the key has been asked for but not sent, the refund takes its place.
//
// A refund cannot have two keys, nor a key two refunds or two amounts. Each of those is a lasting
// error that matches both [govukpay.ErrInvalid] and [govukpay.ErrConflict]. An ID that
// GOV.UK Pay does not know gives [govukpay.ErrNotFound], and nothing is recorded.
func (j *Journal) AdoptRefund(ctx context.Context, paymentID, key, refundID string) (Refund, error) {
	if err := checkID("refund_id", refundID); err != nil {
		return Refund{}, err
	}
	return j.workOnRefund(ctx, paymentID, key, func(ctx context.Context, s *session) (*record, error) {
		// A sweep may be about to send the key's refund. Only one of the two saves can win.
		return s.update(ctx, func(r *record) error {
			if r.owner(refundID) == nil {
				if err := s.adoptRefund(ctx, r, key, refundID); err != nil {
					return err
				}
			}
			if owner := r.owner(refundID); owner.Key != key {
				return conflict(fmt.Sprintf("refund %s already has the key %q", refundID, owner.Key))
			}
			return nil
		})
	})
}

// adoptRefund sees to it that some key accounts for the refund, or else returns an error.
func (s *session) adoptRefund(ctx context.Context, r *record, key, refundID string) error {
	payment, err := s.getPayment(ctx, s.paymentID())
	if err != nil {
		return err
	}
	existing, err := s.client.Refunds.Get(ctx, s.paymentID(), refundID)
	if err != nil {
		return notYet("refund "+refundID, err)
	}
	refund := r.refund(key)
	if refund == nil {
		asked := moment{At: existing.CreatedDate.UTC().Truncate(time.Second)}
		refund = &refundFacts{Key: key, Amount: existing.Amount, State: RefundPending, Asked: asked}
	}
	if err := refund.checkAmount(existing.Amount); err != nil {
		return err
	}
	listed, err := s.readRefunds(ctx, r)
	if err != nil || r.owner(refundID) != nil { // a request in doubt may prove to have made it
		return err
	}

	// The key may have a request in doubt, or a person's word that it was made. A request
	// keeps its own attempt: it may still be in flight, and whatever it made must come to light.
	if refund.anyAttempt(func(a *attempt) bool { return a.stands() && (a.RefundID != "" || a.inDoubt()) }) {
		return conflict(fmt.Sprintf("the journal has already sent a refund for the key %q", key))
	}
	i := slices.IndexFunc(refund.Attempts, (*attempt).stands)
	if i < 0 {
		i, refund.Attempts = len(refund.Attempts), append(refund.Attempts, &attempt{})
	}
	a := refund.Attempts[i]
	// No request of the journal's made it, so no other refund can be its twin.
	a.moment, a.Adopted = view{record: r, refund: refund, payment: payment, listed: listed}.moment(s.now()), true
	r.Provider = payment.Provider
	r.observe(a, *existing)
	refund.Refused = reason{}
	refund.release()
	if r.refund(key) == nil {
		r.Refunds = append(r.Refunds, refund)
	}
	return nil
}
