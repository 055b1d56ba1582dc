package journal

import (
	"context"
	"errors"
	"fmt"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal/internal/receipt"
)

// ResolveOrder records that a person has dealt with one payment of an order, which
// the order then stops counting. It moves no money. The order's Resolvable lists the
// payments in question.
//
// An order that was paid twice, or after it was closed, clears by itself once the extra
// payment is refunded in full. Name that payment here if it was given back another way,
// or to clear the review without waiting. If a captured payment now shows as failed, name
// it once the provider confirms that, and the user can pay again.
//
// You can also name a payment that GOV.UK Pay has no trace of, such as one from another
// account. Check first that your API key is the right one. If that payment had paid the
// order, it is accepted only after sweeps have failed to find it for a day. Any other
// payment is refused.
func (j *Journal) ResolveOrder(ctx context.Context, key, paymentID string) (Order, error) {
	return j.changeOrder(ctx, key, func(ctx context.Context, s *session, r *record) error { return s.setAside(ctx, r, paymentID) })
}

func (s *session) setAside(ctx context.Context, r *record, paymentID string) error {
	o := &r.Order
	p := o.find(paymentID)
	if p == nil {
		return fmt.Errorf("%w: the order has no such payment", govukpay.ErrInvalid)
	}
	receipt.For(ctx).Ignored = p.SetAside
	if o.state() == OrderReview {
		// Staff may have refunded the other payment since the person looked, leaving this one
		// to pay for the order. If GOV.UK Pay cannot say, the person's word stands.
		_, _ = s.refreshOrder(ctx, o)
	}
	if p.SetAside || p.GivenBack || (p.tookMoney() && o.state() == OrderReview) {
		// GOV.UK Pay may show nothing wrong with this payment, while a refund of its spare is
		// waiting. That is told first, so a crash between the two saves costs only a review.
		if err := s.withdrawSpares(ctx, o, p.ID); err != nil {
			return err
		}
		p.SetAside = true
		return nil
	}

	_, err := s.getPayment(ctx, p.ID)
	if err == nil || (p.tookMoney() && r.lostPayment() != p.ID) {
		return fmt.Errorf("%w: payment %s is neither in review nor missing", govukpay.ErrInvalid, p.ID)
	}
	if !errors.Is(err, govukpay.CodeGetPaymentNotFound) {
		return err
	}
	// A lagging ledger also says "not found", but it never answers a cancellation.
	switch err := s.client.Payments.Cancel(ctx, p.ID); {
	case err == nil:
		p.advance(stageUnpaid)
	case errors.Is(err, govukpay.CodeCancelPaymentNotFound):
		p.SetAside = true
	default:
		return notYet("payment "+p.ID, err)
	}
	return nil
}
