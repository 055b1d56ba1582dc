package engine

import "time"

// minPayout is the least that Stripe pays out, in pence.
const minPayout = 100

// takings is what a Stripe account has gained or lost towards one day's payout.
type takings struct {
	net int64
	// settled points at the settled date of each record that makes up net.
	settled []*time.Time
	queued  bool
}

// awaitPayout adds an amount, which is negative for a refund or a charge, to the
// account's balance. settled is set when a payout includes it.
func (e *Engine) awaitPayout(a *account, amount int64, settled *time.Time) {
	day := payoutDay(e.now)
	t := a.balance[day]
	t.net, t.settled = t.net+amount, append(t.settled, settled)
	if !t.queued {
		t.queued = true
		e.runAt(a.ID, day, func() { a.payOut(day) })
	}
	a.balance[day] = t
}

// payOut settles everything that is due by day, or else nothing: a balance that
// is too small or negative waits for later takings.
func (a *account) payOut(day time.Time) {
	var net int64
	for due, t := range a.balance {
		if !due.After(day) {
			net += t.net
			t.queued = false // so that a payment seeded into the past is looked at
			a.balance[due] = t
		}
	}
	for due, t := range a.balance {
		if net >= minPayout && !due.After(day) {
			for _, settled := range t.settled {
				*settled = day
			}
			delete(a.balance, due)
		}
	}
}

// payoutDay is the start of the first day on which Stripe can settle money that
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
