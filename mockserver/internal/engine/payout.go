package engine

import "time"

// minPayout is the least that a provider pays out, in pence.
const minPayout = 100

// balance is what one provider has yet to pay an account, by the day on which it falls due.
type balance map[time.Time]takings

// takings is what an account has gained or lost towards one day's payout.
type takings struct {
	net int64
	// settled points at the settled date of each record that makes up net.
	settled []*time.Time
	queued  bool
}

// awaitPayout adds an amount, which is negative for a refund or a charge, to the account's
// balance with the payment's provider. settled is set when a payout includes it.
func (e *Engine) awaitPayout(p *payment, amount int64, settled *time.Time) {
	b, day := p.account.balances[p.Provider], payoutDay(e.now)
	if b == nil {
		b = balance{}
		p.account.balances[p.Provider] = b
	}
	t := b[day]
	t.net, t.settled = t.net+amount, append(t.settled, settled)
	if !t.queued {
		t.queued = true
		e.runAt(p.AccountID, day, func() { b.payOut(day) })
	}
	b[day] = t
}

// payOut settles everything that is due by day, or else nothing: a balance that
// is too small or negative waits for later takings.
func (b balance) payOut(day time.Time) {
	var net int64
	for due, t := range b {
		if !due.After(day) {
			net += t.net
			t.queued = false // so that a payment seeded into the past is looked at
			b[due] = t
		}
	}
	for due, t := range b {
		if net >= minPayout && !due.After(day) {
			for _, settled := range t.settled {
				*settled = day
			}
			delete(b, due)
		}
	}
}

// payoutDay is the start of the first day on which a provider can settle money that
// moved at t: two working days later, or three from a weekend.
// Bank holidays are ignored.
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
