package journal

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// An order with too much money is judged by what has happened to that money, whoever
// did it. Staff who see two payments in the admin tool refund one, and not always the
// one that the journal would have.

// noteRefunds works out which extra payments have been given back. complete says that every
// payment of the order was read. If GOV.UK Pay cannot say, the order stays as it was.
func (s *session) noteRefunds(ctx context.Context, o *orderFacts, read paymentReads, complete bool) {
	paid := o.where(func(p *paymentFacts) bool { return p.tookMoney() && !p.Contested })
	if len(paid) == 1 && !o.Closed && !paid[0].GivenBack {
		if complete && o.has(stageUnpaid) {
			paid[0].RefundedAlone = refundedInFull(read[paid[0].ID])
		}
		return
	}
	if !slices.ContainsFunc(paid, func(p *paymentFacts) bool { return p.GivenBack || refundedInFull(read[p.ID]) }) {
		return
	}

	var refunded, others []*paymentFacts
	returns := map[*paymentFacts]returned{}
	for _, p := range paid {
		r, err := s.readReturned(ctx, p, read[p.ID])
		if err == nil && r.inFull && !p.GivenBack && !p.RefundedAlone && !o.Closed {
			var refunds *record
			if refunds, err = s.loadOther(ctx, refundsPrefix+p.ID); err == nil {
				r.byOthers = !refunds.anySent()
				p.RefundedAlone, err = s.refundedAlone(ctx, o, p, r, refunds)
			}
		}
		if err != nil {
			return
		}
		returns[p] = r
		if r.inFull && (o.Closed || !p.RefundedAlone) {
			refunded = append(refunded, p)
		} else {
			others = append(others, p)
		}
	}

	// A refunded payment was an extra one only if another is left to pay for the order.
	// Otherwise a paid order stays paid, and a review stays.
	paying := o.paying()
	for _, p := range refunded {
		paysInstead := func(other *paymentFacts) bool {
			rightFee := o.newer(other, p) || returns[other].amount == returns[p].amount
			return rightFee && read[other.ID] != nil && !returns[other].erredBefore(returns[p])
		}
		// A lagging read can have hidden that staff had emptied the paying one first. Or they
		// can have done so afterwards, not knowing that the extra payment had gone back.
		kept := returns[paying]
		emptied := kept.emptiedBefore(returns[p].at) || (kept.byOthers && kept.emptiedBefore(returns[p].at.Add(longPatience)))
		leftNothing := kept.erredBefore(returns[p]) || (emptied && !paying.RefundedAlone)
		p.GivenBack = o.Closed || (p.GivenBack && !leftNothing) || (!p.GivenBack && slices.ContainsFunc(others, paysInstead))
	}
	for _, p := range others {
		p.GivenBack = false // which undoes a refund that has since failed
	}
}

// returned says what has been refunded of a payment.
type returned struct {
	amount govukpay.Pence
	// byOthers is set if it is refunded in full, and the journal sent none of that.
	inFull, byOthers bool
	// at is when the refund that completed it was made. It is zero if that is too new to be listed.
	at time.Time
	// firstError is when the first of its refunds that show an error was made. Any may have reached the card.
	firstError time.Time
}

func (r returned) emptiedBefore(when time.Time) bool { return !r.at.IsZero() && r.at.Before(when) }

func (r returned) erredBefore(other returned) bool {
	return !r.firstError.IsZero() && (other.at.IsZero() || !r.firstError.After(other.at))
}

// readReturned looks into the refunds of a payment, which is nil if it could not be read.
func (s *session) readReturned(ctx context.Context, p *paymentFacts, payment *govukpay.Payment) (returned, error) {
	if payment == nil {
		return returned{inFull: p.GivenBack}, nil
	}
	listed, err := s.listRefunds(ctx, p.ID)
	if err != nil {
		return returned{}, err
	}
	r, left := returned{amount: payment.Amount, inFull: refundedInFull(payment)}, payment.Total()
	for _, refund := range listed {
		if refund.Status == govukpay.RefundError {
			r.firstError = cmp.Or(r.firstError, refund.CreatedDate)
			continue
		}
		left -= refund.Amount
		if left <= 0 && r.inFull {
			r.at = refund.CreatedDate
		}
	}
	if left > 0 && !r.firstError.IsZero() && payment.Provider == govukpay.ProviderStripe {
		r.inFull = false // the figures go on counting a refund that Stripe has reversed
	}
	return r, nil
}

// refundedAlone reports whether a payment's refunds cannot have been the return of an extra payment.
func (s *session) refundedAlone(ctx context.Context, o *orderFacts, p *paymentFacts, r returned, refunds *record) (bool, error) {
	if p.ID == o.Kept {
		// The service is giving back the order itself, or had given back part of it.
		if own := refunds.committed(); o.Closing || (own > 0 && own < r.amount) {
			return true, nil
		}
		for _, refund := range refunds.Refunds { // one that had to wait dates from when it was asked for
			if refund.Amount >= r.amount && refund.anyAttempt((*attempt).stands) && !refund.AskedRoughly {
				r.at = cmp.Or(refund.Asked.after(), r.at)
			}
		}
	}
	if r.at.IsZero() {
		return false, nil
	}
	return s.anyRevivedAfter(ctx, o, p, r.at)
}

// anyRevivedAfter reports whether another of the order's payments went from failed to
// captured after a time. An order is read too seldom for the journal to have seen which came first.
func (s *session) anyRevivedAfter(ctx context.Context, o *orderFacts, p *paymentFacts, when time.Time) (bool, error) {
	for _, other := range o.where(func(other *paymentFacts) bool { return other != p && other.Revived }) {
		events, err := s.client.Payments.Events(ctx, other.ID)
		if err != nil {
			return false, err
		}
		succeeded := func(e govukpay.PaymentEvent) bool { return e.State.Status == govukpay.StatusSuccess }
		failed := slices.IndexFunc(events, func(e govukpay.PaymentEvent) bool { return e.State.Finished && !succeeded(e) })
		since := events[max(failed, 0):]
		if revived := slices.IndexFunc(since, succeeded); revived >= 0 && since[revived].Updated.After(when) {
			return true, nil
		}
	}
	return false, nil
}
