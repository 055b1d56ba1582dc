package engine

import "time"

// tariff is a provider's terms, in pence.
type tariff struct {
	name    string
	minimum int64 // the least amount of a payment
	// A payment costs percent of its total, rounded up, and fixed.
	percent, fixed int64
	// These are the fees for a payment that reached the provider and failed, a refund and a dispute that was won.
	failure, refund, wonDispute int64
}

// tariffs has the providers whose fees and payouts the service reports. It publishes
// no rates, so the fees are the mock's own.
var tariffs = map[Provider]tariff{
	Stripe: {name: "Stripe", minimum: 30, percent: 1, fixed: 20, failure: 5},
	Adyen:  {name: "Adyen", minimum: 21, percent: 1, fixed: 12, refund: 4, wonDispute: lostDisputeFee},
}

// lostDisputeFee is the one in the documentation's example, and is charged with any provider.
const lostDisputeFee = 1500

// chargeForCapture takes the provider's fee, and queues the rest of the payment to be paid out.
func (e *Engine) chargeForCapture(p *payment) {
	if t, ok := tariffs[p.Provider]; ok {
		p.Fee, p.Settled = (p.Total()*t.percent+99)/100+t.fixed, time.Time{}
		p.feeShown = e.feeDue(p)
		e.awaitPayout(p, p.Total()-p.Fee, &p.Settled)
	}
}

// chargeIfFailed takes the fee for a payment that reached the provider and has ended unpaid.
func (e *Engine) chargeIfFailed(p *payment) {
	if p.ProviderID == "" || !p.Status.EndedUnpaid() {
		return
	}
	if fee := tariffs[p.Provider].failure; fee > 0 {
		p.Fee, p.feeShown = fee, e.feeDue(p)
		e.awaitPayout(p, -fee, &p.Settled)
	}
}

// chargeForRefund takes what a refund costs now that it has moved on from a status:
// its fee the first time that it ends, and its amount if it has succeeded.
func (e *Engine) chargeForRefund(r *refund, from RefundStatus) {
	var cost int64
	if from == RefundSubmitted {
		if cost = r.Fee; r.feeShown.IsZero() {
			r.feeShown = e.feeDue(r.payment)
		}
	}
	if r.Status == RefundSuccess {
		cost += r.Amount
	}
	if _, paysOut := tariffs[r.payment.Provider]; paysOut && cost > 0 {
		r.Settled = time.Time{}
		e.awaitPayout(r.payment, -cost, &r.Settled)
	}
}

// feeDue is when a fee that is charged now will show. It is zero if that waits for [Engine.ConfirmFee].
func (e *Engine) feeDue(p *payment) time.Time {
	switch {
	case p.Provider != Adyen || e.seeding:
		return e.now
	case p.account.AwaitProvider:
		return time.Time{}
	}
	return e.now.Add(e.config.Delays.Adyen)
}

// ConfirmFee is Adyen reporting the fee of a captured payment.
func (e *Engine) ConfirmFee(id string) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if p.Provider == Adyen && p.Status != Captured {
			return wrongState(p, "confirm the fee of a payment that is not captured")
		}
		return e.showFee(p, "payment "+id, &p.feeShown)
	})
}

// ConfirmRefundFee is Adyen reporting the fee of a refund, whatever its status.
func (e *Engine) ConfirmRefundFee(id string) (Refund, error) {
	return e.changeRefund(id, func(r *refund) error { return e.showFee(r.payment, "refund "+id, &r.feeShown) })
}

func (e *Engine) showFee(p *payment, what string, shown *time.Time) error {
	switch {
	case p.Provider != Adyen:
		return refuse(WrongState, "only Adyen reports a fee late, and %s was made with %s", what, p.Provider)
	case !reached(*shown, e.now).IsZero():
		return refuse(WrongState, "%s already shows its fee", what)
	}
	*shown = e.now
	return nil
}

// SurchargeFor is what the account adds to a web payment made with a card.
func (s *Settings) SurchargeFor(card *Card) int64 {
	switch {
	case !card.Corporate:
		return 0
	case card.Type == credit && !card.Prepaid:
		return s.Surcharges.Credit
	case card.Type == debit && card.Prepaid:
		return s.Surcharges.PrepaidDebit
	case card.Type == debit:
		return s.Surcharges.Debit
	}
	return 0
}
