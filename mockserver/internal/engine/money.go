package engine

import "time"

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
	if p.Provider == Stripe && p.ProviderID != "" && p.Status.State().Code != "" {
		p.Fee, p.Settled = stripeFailureFee, payoutDay(e.now)
	}
}

func surcharge(s Surcharges, card *Card) int64 {
	switch {
	case !card.Corporate:
		return 0
	case card.Type == credit && !card.Prepaid:
		return s.Credit
	case card.Type == debit && card.Prepaid:
		return s.PrepaidDebit
	case card.Type == debit:
		return s.Debit
	}
	return 0
}

// payoutDay is the start of the day on which Stripe settles money that moved at
// t: two working days later, or three from a weekend. Bank holidays are ignored.
func payoutDay(t time.Time) time.Time {
	day, wait := t.Truncate(24*time.Hour), 2
	if weekend(day) {
		wait = 3
	}
	for wait > 0 {
		if day = day.AddDate(0, 0, 1); !weekend(day) {
			wait--
		}
	}
	return day
}

func weekend(t time.Time) bool {
	return t.Weekday() == time.Saturday || t.Weekday() == time.Sunday
}
