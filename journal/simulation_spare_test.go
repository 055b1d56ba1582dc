package journal_test

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// This is the part of an order's job in which it has too much money, and several people try to help.

const spareKey = "paid-twice"

func (job *orderJob) whole(id string) bool { return job.kept(id) == job.card(id).Charged }

// wantsNothing reports whether the order was closed unpaid, though perhaps after the service's call.
func (job *orderJob) wantsNothing() bool {
	order := job.storedOrder()
	return !job.closed.IsZero() ||
		(job.closing && (order.State == journal.OrderClosed || order.Code == journal.ReasonPaidAfterClosing))
}

// refundAsStaff is someone who sees two payments in the admin tool, and refunds all or part of either.
func (job *orderJob) refundAsStaff() {
	job.locked(func() {
		charged := job.charged()
		if job.staffActed || len(charged) < 2 || len(job.srv.Account().Refunds()) > 0 || !job.mishap(0.35) {
			return
		}
		if slices.ContainsFunc(charged, func(id string) bool { return !job.whole(id) }) {
			return
		}
		id := oneOf(job.world, charged...)
		all := job.card(id).Charged
		if job.staffActed = job.refundByHand(refundName{id, ""}, oneOf(job.world, all, all, 1000)) != nil; job.staffActed {
			job.counts[seenByHand]++
		}
	})
}

// emptyRemaining is someone who answers a complaint of being charged twice, not knowing
// that the extra payment went back in the last week.
func (job *orderJob) emptyRemaining() {
	holding, order, refunds := job.holding(), job.storedOrder(), job.srv.Account().Refunds()
	if job.withdrawal.planned || job.willClose || order.State != journal.OrderPaid || !slices.Equal(order.PaidBy, holding) {
		return
	}
	returned := slices.ContainsFunc(job.orderOnFile().Payments, func(p paymentOnFile) bool { return p.GivenBack && !p.SetAside })
	tooOld := func(r govukpay.Refund) bool { return job.srv.Now().Sub(r.CreatedDate) > 7*day-time.Minute }
	if !returned || !job.whole(holding[0]) || slices.ContainsFunc(refunds, tooOld) {
		return
	}
	if job.refundByHand(refundName{holding[0], ""}, job.kept(holding[0])) != nil {
		job.emptied = time.Now()
	}
}

// refundSpare follows the recipe of the first release or today's, with an order that may be a day old.
// An order that was read before a restore is thrown away.
func (job *orderJob) refundSpare(order journal.Order, restores int) {
	spare, amount := order.Spare, order.Spare.Total()
	if !job.releasedRecipe && job.seed%4 == 0 { // as the pages for staff do
		amount -= spare.RefundSummary.AmountSubmitted
	}
	job.locked(func() {
		job.tell("the service asks for %s of the spare %s, by the released recipe: %t", amount, spare.ID, job.releasedRecipe)
		if name := (refundName{spare.ID, spareKey}); job.wishes[name] == nil {
			job.wishes[name] = &wish{amount: amount}
			job.counts[seenSpare]++
		}
		if !job.settled && job.mishap(0.2) {
			job.cast(oneOf(job.world, spellRevokedKey, spellUnreachable, spellRefundsFail))
		}
	})
	job.inProcess(func(ctx context.Context, p *process) {
		if p.restores != restores {
			return
		}
		refund, err := p.Refund(ctx, spare.ID, spareKey, amount)
		if err != nil || refund.State == journal.RefundRefused {
			return
		}
		p.ifAlive(func() { job.checkRefund(refund) })
		if job.releasedRecipe {
			_, _ = p.ResolveOrder(ctx, orderKey, spare.ID)
		}
	})
}

// judge sends a spare's refund only if the order can do without that payment.
func (job *orderJob) judge(refund journal.Refund) journal.Finding {
	if len(job.madeFor(refundName{refund.PaymentID, refund.Key}, job.onCard)) > 0 {
		return journal.Made
	}
	anotherPays := slices.ContainsFunc(job.holding(), func(id string) bool {
		return id != refund.PaymentID && job.whole(id) && !job.refundWanted(id)
	})
	if job.kept(refund.PaymentID) >= refund.Amount && (anotherPays || job.wantsNothing()) {
		return journal.NotMade
	}
	job.after(job.between(day, 2*day), job.putRight) // having dropped it, they see to the money themselves
	return journal.Dropped
}

func (job *orderJob) refundWanted(paymentID string) bool {
	state := job.stored(refundName{paymentID, spareKey}).State
	return state == journal.RefundPending || state == journal.RefundReview
}

// review gives back the spare if there is one, and otherwise puts the order right by hand.
func (job *orderJob) review() {
	var order journal.Order
	restores := 0
	job.inProcess(func(ctx context.Context, p *process) {
		order, _ = p.Order(ctx, orderKey)
		restores = p.restores
	})
	if order.State != journal.OrderReview || order.Code == journal.ReasonCaptureContested { // the provider still has the money
		return
	}
	if order.Code == journal.ReasonNotGivenBack {
		job.giveBackByHand(order, restores)
		return
	}
	if order.Spare != nil {
		asked := false
		job.locked(func() { asked = job.stored(refundName{order.Spare.ID, spareKey}).State != "" })
		if !asked || job.chance(0.3) {
			job.refundSpare(order, restores)
			return
		}
	}
	job.putRight()
}

// putRight keeps one whole payment, gives back the rest through the admin tool or the
// provider, and tells the journal. It waits for any refund that is under way.
func (job *orderJob) putRight() {
	var gone []string
	job.locked(func() {
		capturing := slices.ContainsFunc(job.srv.Account().Payments(), func(p govukpay.Payment) bool {
			return p.State.Status == govukpay.StatusSuccess && job.card(p.ID).Charged == 0
		})
		if job.refunding() { // the journal is seeing to all of it
			return
		}
		if capturing || len(job.charged()) == 0 || job.providerBusy() || slices.ContainsFunc(job.charged(), job.refundWanted) {
			return
		}
		order, keep := job.storedOrder(), ""
		for _, id := range job.holding() {
			better := keep == "" || slices.Contains(order.PaidBy, id)
			if job.whole(id) && better && !job.wantsNothing() {
				keep = id
			}
		}
		if keep == "" && !job.wantsNothing() { // it is short already, so the best is kept
			keep = slices.MaxFunc(job.charged(), func(a, b string) int { return int(job.kept(a) - job.kept(b)) })
		}
		for _, id := range job.charged() {
			if left := job.kept(id); id != keep && left > 0 {
				job.counts[seenPutRight] = 1
				if job.refundByHand(refundName{id, ""}, left) == nil {
					job.repay(refundName{id, ""}, left)
				}
			}
			if id != keep && slices.Contains(order.Resolvable, id) {
				gone = append(gone, id)
			}
		}
	})
	for _, id := range gone {
		job.inProcess(func(ctx context.Context, p *process) { _, _ = p.ResolveOrder(ctx, orderKey, id) })
	}
}

// fault says what is wrong with the order's money, or with what the service was last told of it.
func (job *orderJob) fault() string {
	heard := journal.Order{State: journal.OrderUnpaid}
	if report := job.reports[orderKey].Order; report != nil {
		heard = *report
	}
	holding, want := job.holding(), journal.OrderPaid
	switch {
	case job.wantsNothing():
		want = journal.OrderClosed
	case len(job.charged()) == 0:
		want = journal.OrderUnpaid
	}
	switch {
	case want == journal.OrderPaid && !slices.ContainsFunc(holding, job.whole):
		return faultShort
	case len(holding) > 1, len(holding) > 0 && want == journal.OrderClosed:
		return faultTooMuch
	case heard.State != want:
		return "the order was last reported " + string(heard.State) + ", and is " + string(want)
	case !slices.Equal(heard.PaidBy, holding):
		return faultMisnamed
	default:
		return ""
	}
}

const (
	faultShort    = "the order was left short"
	faultTooMuch  = "too much money was kept"
	faultMisnamed = "the order names a payment other than the one that was kept"
)

func (job *orderJob) finished() bool {
	if job.withdrawal.wanted {
		return job.withdrawalFinished() && job.refundsFinished()
	}
	return job.fault() == "" && job.refundsFinished()
}

func (job *orderJob) audit() {
	job.counts["ended "+string(job.storedOrder().State)]++
	charged := job.charged()
	late := slices.DeleteFunc(slices.Clone(charged), func(id string) bool { return !job.tries[id].late })
	own := slices.DeleteFunc(slices.Clone(charged), func(id string) bool { return job.tries[id].late || job.tries[id].older })
	allowed := 1
	if job.wantsNothing() && !job.withdrawal.wanted {
		allowed = 0
	}
	switch {
	case len(own) > allowed:
		job.breach("the journal's own links paid the order too often")
	case len(charged) <= allowed:
	case len(late) > 0:
		job.counts[seenLateCapture]++
	default:
		job.counts[seenOlderLink]++
	}

	if job.withdrawal.wanted {
		job.auditWithdrawal()
		return
	}
	anySetAside := slices.ContainsFunc(charged, job.orderOnFile().setAside)
	switch fault := job.fault(); {
	case fault == "":
	case fault == faultShort && job.emptiedHeard:
		job.counts[seenEmptied]++
	case fault == faultShort && !job.emptied.IsZero() && anySetAside:
		job.counts[excusedEmptiedAside]++
	case fault == faultShort && !job.emptied.IsZero():
		job.breach("staff emptied the remaining payment within a week, and there was no review")
	case fault == faultShort && job.closingForgotten && (len(job.holding()) == 0 || !job.refundedSinceRestore()):
		// The money went back because the order had been closed.
	case fault == faultShort && job.shortUnawares():
		job.counts[excusedUnseenRefund]++
	case fault == faultMisnamed && job.setAsideInVain(job.holding()[0]):
		job.counts[excusedMisnamed]++
	case fault == faultTooMuch && job.onlySetAsideInVain():
		job.counts[excusedSpareKept]++
	default:
		job.breach("%s", fault)
	}
}

func (job *orderJob) refundedSinceRestore() bool {
	for _, from := range job.origins {
		if from.byJournal && from.restores == job.restores {
			return true
		}
	}
	return false
}

// setAsideInVain reports whether the released recipe took a payment off the order, and the
// service then heard that its refund was refused or dropped.
func (job *orderJob) setAsideInVain(id string) bool {
	heard := job.reports[refundName{id, spareKey}.String()].Refund
	return job.releasedRecipe && !slices.Contains(job.storedOrder().PaidBy, id) && heard != nil && heard.State == journal.RefundRefused
}

func (job *orderJob) onlySetAsideInVain() bool {
	paidBy := job.storedOrder().PaidBy
	unexplained := func(id string) bool { return !slices.Contains(paidBy, id) && !job.setAsideInVain(id) }
	return len(paidBy) <= 1 && !slices.ContainsFunc(job.holding(), unexplained)
}

// shortUnawares reports whether the journal, before each refund that it made, read the payment
// that it meant to keep and saw no refund of it, and had seen none earlier.
func (job *orderJob) shortUnawares() bool {
	sent := false
	for _, from := range job.origins {
		if !from.byJournal || !job.onCard(from) {
			continue
		}
		sent = true
		var record struct {
			Facts struct {
				SpareOf     string `json:"spare_of"`
				SpareNeeded bool   `json:"spare_needed"`
			}
		}
		var kept govukpay.Payment
		if json.Unmarshal([]byte(from.before), &record) != nil ||
			json.Unmarshal(from.read["/v1/payments/"+record.Facts.SpareOf], &kept) != nil ||
			kept.RefundSummary.AmountSubmitted > 0 || record.Facts.SpareNeeded {
			return false
		}
	}
	return sent
}
