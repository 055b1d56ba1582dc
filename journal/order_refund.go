package journal

import (
	"context"
	"errors"
	"strings"
)

// RefundOrder closes the order named key, and gives back all that was paid for it: whatever
// is left of each payment, after the refunds that you and your staff have made. Use it when an
// order is withdrawn or an appeal succeeds. It is final, and it covers a payment that takes
// money later, or that you adopt later. So a key that the journal has never seen is no error:
// that order is closed too, and its Payment is nil.
//
// The order's state is then [OrderClosed]. Its PaidBy lists the payments whose money has yet to
// be sent back, and [Journal.Sweep] carries on with those. Each gets an ordinary refund under
// the key "rest-of-order", or "rest-of-order-2" and so on if what is left has changed. Sweep reports
// those refunds like any other, and they wait for any that you had already asked for.
//
// If the journal cannot give a payment back, or cannot tell how much is left of it, the
// order is in review with [ReasonNotGivenBack]. So it is if anything is left of a payment
// that had been given to [Journal.ResolveOrder], since that may have been repaid another way.
//
// After an error, call again. Unless it was the store that failed, the request has been
// saved, and a sweep will finish it anyway.
func (j *Journal) RefundOrder(ctx context.Context, key string) (Order, error) {
	order, err := j.changeOrder(ctx, key, func(_ context.Context, _ *session, r *record) error {
		r.Order.startRefunding()
		return nil
	})
	if err != nil || len(order.PaidBy) == 0 {
		return order, err
	}
	for _, paymentID := range order.PaidBy {
		err = errors.Join(err, j.sendRest(ctx, paymentID))
	}
	if err != nil {
		return Order{}, err
	}
	return j.Order(ctx, key)
}

// startRefunding closes the order. It counts again any payment that a person had set aside while it held
// money: they may have meant that it should be kept, which is no longer so.
func (o *orderFacts) startRefunding() {
	for _, p := range o.Payments {
		if !o.Refunding && p.SetAside && p.holdsMoney() && !p.Contested {
			p.SetAside, p.WasSetAside = false, true
		}
	}
	o.Closing, o.Closed, o.Refunding = true, true, true
}

// restKey starts the key of each refund that the journal asks for on an order's behalf.
const restKey = "rest-of-order"

func (f *refundFacts) isRest() bool { return strings.HasPrefix(f.Key, restKey) }

// sendRest saves the caller from waiting for a sweep to send what reading the order has asked for.
func (j *Journal) sendRest(ctx context.Context, paymentID string) error {
	refunds, err := j.Refunds(ctx, paymentID)
	for _, refund := range refunds {
		if refund.Unsent && strings.HasPrefix(refund.Key, restKey) {
			_, err = j.Refund(ctx, paymentID, refund.Key, refund.Amount)
		}
	}
	return err
}

// giveBack asks for a refund of whatever is left of each payment that was read, and notes how each stands.
// It only records those refunds. They are sent as any other is, after the same checks.
func (s *session) giveBack(ctx context.Context, o *orderFacts, read paymentReads) (failure error) {
	for _, p := range o.where(func(p *paymentFacts) bool { return p.tookMoney() && !p.Contested && read[p.ID] != nil }) {
		listed, err := s.listRefunds(ctx, p.ID)
		var stands standing
		if err == nil {
			// The record is loaded after the reads, so it has each of its own refunds that they show. Another
			// replica may be asking too, and only one of the two saves can win.
			err = s.updateRefundsOf(ctx, p.ID, func(r *record) {
				r.OrderRefunded = true
				b := balance{record: r, payment: read[p.ID], listed: listed}
				if stands = b.standing(p); stands == restOwed {
					r.Refunds = append(r.Refunds, b.rest(s.roughly()))
				}
			})
		}
		if err != nil {
			failure = errors.Join(failure, err)
			continue
		}
		p.GivenBack, p.NotGivenBack = stands == restGone, stands == restStuck
	}
	return failure
}
