package journal

import (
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

	var refunded, others []*paymentFacts
	for _, p := range paid {
		inFull, err := s.examineRefunds(ctx, o, p, read[p.ID])
		if err != nil {
			return
		}
		if inFull && (o.Closed || !p.RefundedAlone) {
			refunded = append(refunded, p)
		} else {
			others = append(others, p)
		}
	}
	for _, p := range others {
		p.GivenBack = false // which undoes a refund that has since failed
	}
	// A refunded payment was an extra one only if another is left to pay for the order, and
	// is not for an older, lower fee. Otherwise a paid order stays paid, and a review stays.
	for _, p := range refunded {
		paysInstead := func(other *paymentFacts) bool {
			return read[p.ID] != nil && read[other.ID] != nil && (o.newer(other, p) || read[other.ID].Amount >= read[p.ID].Amount)
		}
		p.GivenBack = p.GivenBack || o.Closed || slices.ContainsFunc(others, paysInstead)
	}
}

// examineRefunds reports whether a payment has been refunded in full. It notes if that
// cannot have been the return of an extra payment. payment is nil if it was not read.
func (s *session) examineRefunds(ctx context.Context, o *orderFacts, p *paymentFacts, payment *govukpay.Payment) (bool, error) {
	if payment == nil {
		return p.GivenBack, nil
	}
	if !refundedInFull(payment) {
		return false, nil
	}
	listed, err := s.listRefunds(ctx, p.ID)
	if err != nil {
		return false, err
	}
	var working govukpay.Pence
	var lastMade time.Time
	anyFailed := false
	for _, refund := range listed {
		if refund.Status == govukpay.RefundError {
			anyFailed = true
		} else {
			working, lastMade = working+refund.Amount, refund.CreatedDate
		}
	}
	allListed := working >= payment.Total()
	switch {
	case !allListed && anyFailed && payment.Provider == govukpay.ProviderStripe:
		return false, nil // the figures go on counting a refund that Stripe has reversed
	case p.GivenBack, p.RefundedAlone, o.Closed:
	case o.Closing && p.ID == o.Kept: // the service is giving back the order itself
		p.RefundedAlone = true
	case allListed: // or else it was refunded only just now
		p.RefundedAlone, err = s.anyRevivedAfter(ctx, o, p, lastMade)
	}
	return true, err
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
