package engine

import "time"

// Support reverses a Stripe refund in the ledger alone. The connector goes on believing
// in the refund, and the payment's figures count it, until the connector has archived
// both and next works the figures out from the ledger's list.

// reverse gives the account back the money of a refund that Stripe could not pay
// to the card. It arrives as a new payment, which no card made.
func (e *Engine) reverse(r *refund) {
	r.Reversed = true
	p := e.addPayment(r.payment.account, e.newID(), PaymentRequest{
		Amount: r.Amount, Reference: r.payment.Reference, Language: "en", Mode: ModeWeb,
		Description: "Failed refund correction for payment " + r.PaymentID + ". Returning funds from GOV.UK Pay platform.",
	})
	p.Provider, p.history, p.CaptureSubmitted, p.Captured = Stripe, nil, e.now, e.now
	e.setStatus(p, Correction)
	e.awaitPayout(p, p.Amount, &p.Settled)
}

// ConnectorStatus is the refund's status to the connector, which never hears of a reversal.
func (r *Refund) ConnectorStatus() RefundStatus {
	if r.Reversed {
		return RefundSuccess
	}
	return r.Status
}

// countsAt reports whether the payment's figures include the refund at t.
func (r *refund) countsAt(t time.Time) bool {
	return !r.Created.After(t) && (r.history.statusAt(t) != RefundError || (r.Reversed && reached(r.uncounted, t).IsZero()))
}

// staleReversals returns the reversed refunds that the payment's figures still
// count, but that the connector would not.
func (e *Engine) staleReversals(p *payment) (stale []*refund) {
	for _, r := range p.refunds {
		if r.Reversed && r.uncounted.IsZero() && e.archived(p) && e.now.Sub(r.Created) >= ArchiveAge {
			stale = append(stale, r)
		}
	}
	return stale
}

// refundableView is the payment as the connector sees it when it checks a new refund.
func (e *Engine) refundableView(p *payment) Payment {
	v := p.viewAt(e.now)
	for _, r := range e.staleReversals(p) {
		if v.Refunded -= r.Amount; v.Refundability == RefundsFull {
			v.Refundability = RefundsAvailable
		}
	}
	return v
}
