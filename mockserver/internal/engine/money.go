package engine

// The service does not publish Stripe's tariff, so these are the mock's own.
// The dispute fee is the one in the documentation's example.
const (
	stripeFeePercent = 1
	stripeFixedFee   = 20
	stripeFailureFee = 5
	disputeFee       = 1500
)

// stripeFee rounds the percentage up to a whole penny.
func stripeFee(total int64) int64 {
	return (total*stripeFeePercent+99)/100 + stripeFixedFee
}

// chargeIfFailed takes Stripe's fee for a payment that reached it and has ended unpaid.
func (e *Engine) chargeIfFailed(p *payment) {
	if p.Provider == Stripe && p.ProviderID != "" && p.Status.EndedUnpaid() {
		p.Fee = stripeFailureFee
		e.awaitPayout(p.account, -p.Fee, &p.Settled)
	}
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
