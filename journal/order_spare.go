package journal

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
)

// chooseSpare finds a payment that can be given back without leaving the order short.
// Every payment that holds money has been read.
func (s *session) chooseSpare(ctx context.Context, o *orderFacts, read paymentReads) error {
	paid, why := o.where((*paymentFacts).holdsMoney), o.reviewReason().Code
	if why != ReasonPaidTwice {
		o.Spare = ""
		if why == ReasonPaidAfterClosing {
			o.Spare = paid[len(paid)-1].ID
		}
		return nil
	}

	keptFacts := o.paying()
	refunds, err := s.loadOther(ctx, refundsPrefix+keptFacts.ID)
	if err != nil {
		return err
	}
	// If the lists cannot be read, the review is reported without a spare, and again with one.
	kept, err := s.weigh(ctx, read[keptFacts.ID], refunds)
	keptFacts.RefundedByOthers = keptFacts.RefundedByOthers || kept.refundedByOthers
	sound := err == nil && !keptFacts.RefundedByOthers
	o.Spare = ""
	for _, p := range paid {
		// The later of two payments for different amounts has the fee that the service now wants.
		forNewerFee := o.newer(p, keptFacts) && read[p.ID].Amount != kept.Amount
		emptied := p.RefundedAlone && refundedInFull(read[p.ID]) // so it still counts, but has nothing to give back
		if sound && p != keptFacts && !forNewerFee && !emptied && kept.covers(read[p.ID], s.now()) {
			o.Spare = p.ID
		}
	}
	return nil
}

// keptPayment is the payment that an order means to keep, and what has become of its money.
type keptPayment struct {
	*govukpay.Payment
	// asked is what the service has asked the journal to refund of it, whether or not that has been sent.
	asked govukpay.Pence
	// refundedByOthers includes a refund in error, which may have reached the card.
	refundedByOthers, disputed bool
}

// weigh looks into a payment. r is the journal's record of its refunds. That must have been loaded
// after the payment was read, so that it has every one that the payment's figures can include.
func (s *session) weigh(ctx context.Context, payment *govukpay.Payment, r *record) (keptPayment, error) {
	kept := keptPayment{Payment: payment, refundedByOthers: payment.RefundSummary.AmountSubmitted > r.committed()}
	var unidentified govukpay.Pence // the journal's own, but with no ID to tell them by
	for _, refund := range r.Refunds {
		if refund.State != RefundRefused {
			kept.asked += refund.Amount
		}
		if refund.anyAttempt(func(a *attempt) bool { return a.stands() && a.RefundID == "" }) {
			unidentified += refund.Amount
		}
	}
	listed, err := s.listRefunds(ctx, payment.ID)
	if err != nil {
		return kept, err
	}
	for _, refund := range listed {
		if r.owner(refund.ID) == nil {
			unidentified -= refund.Amount
		}
	}
	kept.refundedByOthers = kept.refundedByOthers || unidentified < 0
	kept.disputed, err = s.disputed(ctx, payment)
	return kept, err
}

// disputed reports whether the user's bank has taken a payment back, or may.
func (s *session) disputed(ctx context.Context, payment *govukpay.Payment) (bool, error) {
	shown := captured(payment) && payment.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable
	// A payment does not show its dispute until it has been archived, which can be late.
	if shown || s.now().Sub(payment.CreatedDate) > unfinishedFor {
		return shown, nil
	}
	for dispute, err := range s.client.Disputes.All(ctx, govukpay.DisputeFilter{From: payment.CreatedDate.Add(-time.Minute)}) {
		if err != nil {
			return false, notYet("searching the disputes", err)
		}
		if dispute.PaymentID == payment.ID && dispute.Status != govukpay.DisputeWon {
			return true, nil
		}
	}
	return false, nil
}

// covers reports whether the payment would still pay for its order if spare were given
// back. A smaller refund that the service asked for, as for one item, leaves nothing short.
func (k keptPayment) covers(spare *govukpay.Payment, now time.Time) bool {
	mayBeReturned := k.refundedByOthers || (k.asked > 0 && k.asked >= min(k.Amount, spare.Amount))
	return stageOf(k.Payment, now) == stageCaptured && !k.disputed && !mayBeReturned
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
	if r.SpareOf == "" || r.OrderRefunded || refund.Amount < spare.RefundSummary.AmountAvailable {
		return false, nil
	}
	if r.SpareNeeded {
		return true, nil
	}
	payment, err := s.getPayment(ctx, r.SpareOf)
	if err != nil {
		return false, err
	}
	refunds, err := s.loadOther(ctx, refundsPrefix+payment.ID)
	if err != nil {
		return false, err
	}
	kept, err := s.weigh(ctx, payment, refunds)
	if err != nil {
		return false, err
	}
	r.SpareNeeded = kept.refundedByOthers || kept.disputed
	return !kept.covers(spare, s.now()), nil
}
