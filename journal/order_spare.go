package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// An order with too much money is judged by what has happened to that money, whoever
// did it. Staff who see two payments in the admin tool refund one, and not always the
// one that the journal would have.

// noteRefunds works out which extra payments have been given back. complete says that
// every payment of the order was read.
func (o *orderFacts) noteRefunds(read paymentReads, complete bool) {
	paid := o.where(func(p *paymentFacts) bool { return p.tookMoney() && !p.Contested })
	refunded := func(p *paymentFacts) bool {
		if read[p.ID] == nil {
			return p.GivenBack
		}
		return read[p.ID].Total() > 0 && refundedInFull(read[p.ID])
	}
	if complete && len(paid) == 1 && o.has(stageUnpaid) && !o.Closed {
		paid[0].RefundedAlone = refunded(paid[0]) && !paid[0].GivenBack
	}

	// A refunded payment was an extra one only if another is left to pay for the order. If
	// none is, a paid order stays paid and an order in review stays in review.
	mayBeExtra := func(p *paymentFacts) bool { return refunded(p) && !p.RefundedAlone }
	anotherPays := slices.ContainsFunc(paid, func(p *paymentFacts) bool { return !mayBeExtra(p) })
	for _, p := range paid {
		switch {
		case !refunded(p): // which undoes a refund that has since failed
			p.GivenBack = false
		case o.Closed, anotherPays && mayBeExtra(p):
			p.GivenBack = true
		}
	}
}

// chooseSpare finds a payment that can be given back without leaving the order short.
// Every payment that holds money has been read.
func (s *session) chooseSpare(ctx context.Context, o *orderFacts, read paymentReads) error {
	paid := o.paidBy()
	switch o.reviewReason().Code {
	case ReasonPaidAfterClosing:
		o.Spare = paid[len(paid)-1]
		return nil
	case ReasonPaidTwice:
	default:
		o.Spare = ""
		return nil
	}

	keptFacts := o.paying()
	kept, err := s.weigh(ctx, read[keptFacts.ID])
	if err != nil {
		return err
	}
	keptFacts.RefundedByOthers = keptFacts.RefundedByOthers || kept.refundedByOthers()
	o.Spare = ""
	for _, id := range paid {
		if id != keptFacts.ID && !keptFacts.RefundedByOthers && kept.covers(read[id], s.now()) {
			o.Spare = id
		}
	}
	return nil
}

// keptPayment is the payment that an order means to keep, and what the service has had
// refunded of it through the journal.
type keptPayment struct {
	*govukpay.Payment
	// asked includes refunds that are yet to be sent, and sent does not.
	asked, sent govukpay.Pence
}

// weigh loads the journal's refunds of a payment. It comes after the payment's read, so
// it has every refund of the journal's that the payment's figures can include.
func (s *session) weigh(ctx context.Context, payment *govukpay.Payment) (keptPayment, error) {
	r, err := s.loadOther(ctx, refundsPrefix+payment.ID)
	if err != nil {
		return keptPayment{}, err
	}
	kept := keptPayment{Payment: payment, sent: r.committed()}
	for _, refund := range r.Refunds {
		if refund.State != RefundRefused {
			kept.asked += refund.Amount
		}
	}
	return kept, nil
}

func (k keptPayment) refundedByOthers() bool { return k.RefundSummary.AmountSubmitted > k.sent }

func (k keptPayment) disputed() bool {
	return captured(k.Payment) && k.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable
}

// covers reports whether the payment would still pay for its order if spare were given
// back. A smaller refund that the service asked for, as for one item, leaves nothing short.
func (k keptPayment) covers(spare *govukpay.Payment, now time.Time) bool {
	hasMoney := stageOf(k.Payment, now) == stageCaptured
	feeHasRisen := spare.Amount > k.Amount && !spare.CreatedDate.Before(k.CreatedDate)
	mayBeReturned := k.refundedByOthers() || (k.asked > 0 && k.asked >= min(k.Amount, spare.Amount))
	return hasMoney && !k.disputed() && !feeHasRisen && !mayBeReturned
}

// guardSpare tells the spare's record of refunds which payment the order is keeping,
// before anyone is offered the spare. Days can pass before its refund is sent, and
// staff may refund the other payment meanwhile: see [session.checkSpare].
func (s *session) guardSpare(ctx context.Context, o *orderFacts) error {
	if o.Closed {
		return nil
	}
	// What the order has seen must hold even if the refund's own read lags.
	for _, p := range o.where(func(p *paymentFacts) bool { return p.RefundedByOthers || p.GivenBack }) {
		if err := s.withdrawSpares(ctx, o, p.ID); err != nil {
			return err
		}
	}
	if o.Spare == "" {
		return nil
	}
	return s.updateRefundsOf(ctx, o.Spare, func(r *record) {
		if kept := o.paying().ID; r.SpareOf != kept {
			r.SpareOf, r.SpareNeeded = kept, false
		}
	})
}

// withdrawSpares tells each payment that was offered as the spare of kept that it is needed after all.
func (s *session) withdrawSpares(ctx context.Context, o *orderFacts, kept string) error {
	for _, id := range o.paidBy() {
		err := s.updateRefundsOf(ctx, id, func(r *record) { r.SpareNeeded = r.SpareNeeded || r.SpareOf == kept })
		if err != nil && !errors.Is(err, ErrUnreadable) { // nothing is sent from an unreadable record
			return err
		}
	}
	return nil
}

// updateRefundsOf changes the record of a payment's refunds, on behalf of its order.
func (s *session) updateRefundsOf(ctx context.Context, paymentID string, change func(*record)) error {
	refunds := &session{Journal: s.Journal, key: refundsPrefix + paymentID}
	_, err := refunds.update(ctx, func(r *record) error {
		change(r)
		return nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", refunds.key, err)
	}
	return nil
}

// checkSpare finds out whether a refund would empty a payment that was offered as a spare,
// though the payment that its order meant to keep no longer covers it. It notes lasting causes in r.
func (s *session) checkSpare(ctx context.Context, r *record, refund *refundFacts, spare *govukpay.Payment) (bool, error) {
	if r.SpareOf == "" || refund.Amount < spare.RefundSummary.AmountAvailable {
		return false, nil
	}
	if r.SpareNeeded {
		return true, nil
	}
	payment, err := s.getPayment(ctx, r.SpareOf)
	if err != nil {
		return false, err
	}
	kept, err := s.weigh(ctx, payment)
	if err != nil {
		return false, err
	}
	r.SpareNeeded = kept.refundedByOthers() || kept.disputed()
	return !kept.covers(spare, s.now()), nil
}
