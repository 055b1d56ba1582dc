package journal

import (
	"slices"
	"time"
)

const day = 24 * time.Hour

// atOnce is the due time of a record that must not wait for any clock.
var atOnce = time.Unix(1, 0).UTC()

const (
	// nextSweep is a little under a minute, so that a sweep every minute finds the record
	// due, but several sweepers do not each read it.
	nextSweep = 55 * time.Second
	// payingTime is how long an open order is read at every sweep. Most users finish well within it.
	payingTime = 15 * time.Minute
	// slowPayingTime is how long it is read at every other sweep. That leaves only a few reads for
	// the rest of its 90 minutes, since so many orders are abandoned.
	slowPayingTime = 30 * time.Minute
	// unfinishedFor is longer than any payment can stay open or capturable. One that has not
	// been captured by then is only watched.
	unfinishedFor = 7 * day
	// watchFor is how long a provider's late change is looked for.
	watchFor = 30 * day
	// lostAfter is how long GOV.UK Pay may not know a payment before the sweep stops calling it a failure.
	lostAfter = day
)

// trouble is why sweeps keep failing on a record.
type trouble struct {
	reason
	Since time.Time `json:"since"`
	// UnknownSince is set while the cause is that GOV.UK Pay does not know the payment About.
	UnknownSince time.Time `json:"unknown_since,omitzero"`
}

// noteSweep records how a sweep's look at the record ended. why is empty if it worked.
func (r *record) noteSweep(why reason, now time.Time) {
	was := r.trouble
	r.swept, r.trouble = now, trouble{}
	if why.Code == "" {
		return
	}
	r.trouble = trouble{reason: why, Since: earliest(was.Since, now)}
	if why.Code == ReasonPaymentUnknown {
		r.trouble.UnknownSince = earliest(was.UnknownSince, now)
	}
}

// earliest returns the earlier of a time that may be zero, and now.
func earliest(since, now time.Time) time.Time {
	if since.IsZero() || since.After(now) {
		return now
	}
	return since
}

// lostPayment returns the ID of a payment that sweeps have long failed to find, if there is one.
func (r *record) lostPayment() string {
	if t := r.trouble; !t.UnknownSince.IsZero() && r.swept.Sub(t.UnknownSince) >= lostAfter {
		return t.About
	}
	return ""
}

// awaitsSweep reports whether the record has changed, and no sweep has yet dealt with that.
func (r *record) awaitsSweep() bool { return r.due.Equal(atOnce) }

func (r *record) dueAt(now time.Time) bool { return !r.due.IsZero() && !r.due.After(now) }

func (f *facts) anyRefund(state RefundState) bool {
	return slices.ContainsFunc(f.Refunds, func(refund *refundFacts) bool { return refund.State == state })
}

func (f *facts) anyUnsent() bool { return slices.ContainsFunc(f.Refunds, (*refundFacts).unsent) }

func (f *facts) anyInDoubt() bool {
	return slices.ContainsFunc(f.Refunds, func(refund *refundFacts) bool { return refund.anyAttempt((*attempt).inDoubt) })
}

func (f *facts) inReview() bool { return f.Order.state() == OrderReview || f.anyRefund(RefundReview) }

func (f *facts) unreported() bool {
	return f.Order.unreported() || slices.ContainsFunc(f.Refunds, (*refundFacts).unreported)
}

func (f *facts) unfinished() bool {
	return len(f.Order.unfinished()) > 0 || f.Order.has(stageApproved) || f.Order.givingBack() ||
		f.anyRefund(RefundPending) || f.anyUnsent()
}

// urgency puts the records that are due in order.
type urgency int

const (
	urgent   urgency = iota // someone is waiting to hear, or for money
	retrying                // the last look failed, so this one may well use up its time
	routine                 // it is a second look, in case of a late change
)

func (r *record) urgency() urgency {
	switch {
	case r.awaitsSweep():
		return urgent
	case r.lostPayment() != "":
		return routine
	case r.trouble.Code != "":
		return retrying
	case r.unfinished(), r.unreported():
		return urgent
	default:
		return routine
	}
}

// reads estimates how many reads a look at the record takes.
func (r *record) reads() int {
	n := len(r.Order.counted())
	if r.Order.Refunding {
		n += len(r.Order.where((*paymentFacts).tookMoney))
	}
	for _, refund := range r.Refunds {
		if refund.unsent() {
			n += 2
		} else if refund.State == RefundPending {
			n++
		}
	}
	if len(r.Refunds) > 0 && !r.anyUnsent() {
		n++
	}
	return max(n, 1)
}

// nextLook returns when to sweep a record that has just been swept, or zero for never.
// The wait grows with the time since the record last changed.
func (r *record) nextLook(now time.Time) time.Time {
	quiet := now.Sub(r.changed)
	after := func(wait, longest time.Duration) time.Time {
		return now.Add(min(max(wait, nextSweep), longest)).Truncate(time.Second)
	}
	// The API key may yet be mended, and whatever is unreported or unfinished must not be forgotten by then.
	hoping := (r.unreported() || r.unfinished()) && now.Sub(r.trouble.UnknownSince) < watchFor
	if r.lostPayment() != "" && !hoping && !r.anyUnsent() && !r.inReview() {
		return r.nextWatch(now)
	}
	waiting := r.inReview() || r.Order.givingBack() // either of which may end by itself
	switch t := r.trouble; {
	case t.Code == ReasonPaymentUnknown && now.Sub(t.UnknownSince) < shortPatience:
		// This sweeper may have another account's key, and must not take the others' turns.
		return now
	case t.Code != "":
		return now.Add(min(now.Sub(t.Since)/8, time.Hour)).Truncate(time.Second)
	case r.unreported():
		return atOnce
	case r.anyRefund(RefundPending):
		return after(quiet/8, time.Hour)
	case len(r.Order.unfinished()) > 0 && quiet < payingTime:
		return after(0, time.Hour)
	case len(r.Order.unfinished()) > 0 && quiet < slowPayingTime:
		return after(2*nextSweep, time.Hour)
	case len(r.Order.unfinished()) > 0 && quiet < unfinishedFor:
		return after(quiet/2, time.Hour)
	case waiting && quiet < watchFor:
		return after(quiet/8, time.Hour)
	case waiting:
		return after(quiet/8, day)
	case r.Order.has(stageApproved) && quiet < unfinishedFor:
		return after(2*quiet, time.Hour)
	default:
		return r.nextWatch(now)
	}
}

// nextWatch returns when to look again for a late change to something that has finished.
// It is noticed within two days in the first week, and then within eight.
func (r *record) nextWatch(now time.Time) time.Time {
	const twoDays, eightDays = 47 * time.Hour, 180 * time.Hour // less a margin for a busy sweep
	quiet, payments := now.Sub(r.changed), len(r.Order.counted())
	sent := slices.ContainsFunc(r.Refunds, func(refund *refundFacts) bool { return len(refund.Attempts) > 0 })
	switch {
	case quiet >= watchFor, payments == 0 && !sent:
		return time.Time{}
	case sent, payments > 1, r.Order.Refunding: // these are few, and a late change can mean that money moved twice
		return now.Add(min(max(quiet, nextSweep), twoDays))
	case quiet < time.Hour && r.Order.paying() == nil: // a provider usually corrects an error soon
		return now.Add(time.Hour)
	case quiet < 7*day:
		return now.Add(twoDays)
	default:
		return now.Add(eightDays)
	}
}
