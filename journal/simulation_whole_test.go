package journal_test

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// This is the part of either kind of job in which the service refunds the whole order.

func (n refundName) isRest() bool { return strings.HasPrefix(n.key, restKey) }

// withdrawal is the service's wish to give back all of the order. The world's lock guards it.
type withdrawal struct {
	// planned is set from the start of a job that will have one, and wanted once its time has come.
	planned, wanted bool
	// prepare is what the service does before it calls RefundOrder, and answered is what it does after.
	prepare  func(context.Context, *process) bool
	answered func(journal.Order, *process)
}

// repayment is money given back without GOV.UK Pay. Its key is empty if it stands for none of the service's refunds.
type repayment struct {
	refundName
	amount govukpay.Pence
	at     time.Time
}

// planWithdrawal has the service refund the order after a wait. Staff refund by hand before, during and after.
func (w *world) planWithdrawal(wait time.Duration, plan withdrawal) {
	w.withdrawal = plan
	w.withdrawal.planned = true
	w.after(wait, func() {
		w.locked(func() {
			w.tell("the service wants the order refunded")
			w.withdrawal.wanted = true
			if w.mishap(0.15) {
				w.cast(oneOf(w, spellRevokedKey, spellUnreachable, spellRefundsFail))
			}
		})
		once := w.chance(0.5)
		w.insist("RefundOrder", func(ctx context.Context, p *process) (done bool) {
			p.ifAlive(func() {
				if done = once && w.refunding(); done {
					w.counts[seenLeftToSweep]++
				}
			})
			return done || w.refundOrder(ctx, p)
		})
	})
	for _, at := range []time.Duration{wait - w.upTo(wait), wait + w.upTo(time.Minute), wait + w.upTo(3*day)} {
		if w.mishap(0.25) {
			w.after(at, func() { w.locked(w.refundSomeByHand) })
		}
	}
}

func (w *world) refundOrder(ctx context.Context, p *process) bool {
	if prepare := w.withdrawal.prepare; prepare != nil && !prepare(ctx, p) {
		return false
	}
	order, err := p.RefundOrder(ctx, orderKey)
	if err == nil {
		p.ifAlive(func() {
			w.tell("RefundOrder says %s, paid by %s", order.State, order.PaidBy)
			if order.State != journal.OrderClosed && order.State != journal.OrderReview {
				w.breach("RefundOrder left the order %s", order.State)
			}
			if answered := w.withdrawal.answered; answered != nil {
				answered(order, p)
			}
		})
	}
	return err == nil
}

// refundOrderAgain is part of recovering from a restore, while the service is still stopped.
func (w *world) refundOrderAgain() {
	wanted := false
	w.locked(func() { wanted = w.withdrawal.wanted })
	if wanted {
		w.insist("RefundOrder", func(ctx context.Context, p *process) bool {
			p.revive()
			return w.refundOrder(ctx, p)
		})
	}
}

// refundSomeByHand is staff who go by the admin tool alone. The provider may fail their refund.
func (w *world) refundSomeByHand() {
	charged := w.charged()
	if len(charged) == 0 {
		return
	}
	id := oneOf(w, charged...)
	var faults []mockserver.Fault
	if w.chance(0.2) {
		faults = append(faults, mockserver.Fault{Kind: mockserver.FaultRefundFailure})
	}
	amount := oneOf(w, w.payment(id).RefundSummary.AmountAvailable, 1000, 700)
	if w.refundByHand(refundName{id, ""}, amount, faults...) != nil {
		w.counts[seenByHandToo]++
	}
}

func (w *world) repay(name refundName, amount govukpay.Pence) {
	w.tell("%s is repaid outside GOV.UK Pay, for %s", amount, name)
	w.repayments = append(w.repayments, repayment{name, amount, time.Now()})
}

func (w *world) repaid(name refundName) bool {
	return slices.ContainsFunc(w.repayments, func(r repayment) bool { return r.refundName == name })
}

// orderOnFile is as much of an order's stored facts as the audit needs.
type orderOnFile struct {
	Refunding bool
	Payments  []paymentOnFile
}

type paymentOnFile struct {
	ID        string
	SetAside  bool `json:"set_aside"`
	GivenBack bool `json:"given_back"`
}

func (w *world) orderOnFile() orderOnFile {
	record, err := w.store.Load(w.t.Context(), "default", "order/"+orderKey)
	require.NoError(w.t, err)
	var stored struct{ Facts struct{ Order orderOnFile } }
	_ = json.Unmarshal([]byte(record.Data), &stored)
	return stored.Facts.Order
}

func (o orderOnFile) setAside(id string) bool {
	return slices.ContainsFunc(o.Payments, func(p paymentOnFile) bool { return p.ID == id && p.SetAside })
}

// refunding reports whether the store has the service's request.
func (w *world) refunding() bool { return w.orderOnFile().Refunding }

// noteRests gives the audit each refund that the journal has asked for by itself.
func (w *world) noteRests(paymentID string) {
	refunds, err := w.observer().Refunds(w.t.Context(), paymentID)
	require.NoError(w.t, err)
	for _, refund := range refunds {
		if name := (refundName{paymentID, refund.Key}); name.isRest() && w.wishes[name] == nil {
			w.wishes[name] = &wish{amount: refund.Amount}
			w.counts[seenRest]++
			if name.key != restKey {
				w.counts[seenRestAgain]++
			}
		}
	}
}

// judgeInWithdrawal lets a refund go only if the service still has that much of the payment.
func (w *world) judgeInWithdrawal(refund journal.Refund) journal.Finding {
	name := refundName{refund.PaymentID, refund.Key}
	// After a restore, the journal can use one of its own keys again for another refund.
	made := func(from *origin) bool { return w.onCard(from) && (!name.isRest() || w.stillOnFile(from)) }
	switch {
	case len(w.madeFor(name, made)) > 0, w.repaid(name):
		return journal.Made
	case w.kept(name.paymentID) < refund.Amount, !w.wishes[name].dropped.IsZero():
		return journal.Dropped
	default:
		return oneOf(w, journal.NotMade, journal.NotMade, journal.NotMade, journal.Dropped)
	}
}

// stillOnFile reports whether the store has the attempt that made a refund.
func (w *world) stillOnFile(from *origin) bool {
	return from.byJournal && strings.Contains(w.refundRecord(from.paymentID), from.token)
}

// giveBackByHand clears ReasonNotGivenBack. The person gives back what the provider's records say is left,
// in the admin tool if it lets them. They may then leave the review to clear by itself.
func (w *world) giveBackByHand(order journal.Order, restores int) {
	var gone []string
	w.locked(func() {
		if w.providerBusy() || restores != w.restores {
			return
		}
		w.counts[seenNotGivenBack] = 1
		for _, id := range order.Resolvable {
			name, left := refundName{id, ""}, w.kept(id)
			if left > 0 && w.refundByHand(name, left) == nil {
				w.repay(name, left)
			} else if left > 0 && w.chance(0.5) {
				continue
			}
			gone = append(gone, id)
		}
	})
	for _, id := range gone {
		w.inProcess(func(ctx context.Context, p *process) { _, _ = p.ResolveOrder(ctx, orderKey, id) })
	}
}

// withdrawalReported reports whether the service last heard that all of the order had gone back.
func (w *world) withdrawalReported() bool {
	heard := w.reports[orderKey].Order
	return heard != nil && heard.State == journal.OrderClosed && len(heard.PaidBy) == 0
}

func (w *world) withdrawalFinished() bool { return w.withdrawalReported() && len(w.holding()) == 0 }

// auditWithdrawal requires each payment to have had back exactly what it took.
func (w *world) auditWithdrawal() {
	w.counts[seenWithdrawal]++
	if order := w.storedOrder(); !w.withdrawalReported() || order.State != journal.OrderClosed || len(order.PaidBy) > 0 {
		w.breach("a refunded order did not end reported as closed, with nothing left")
	}
	for _, id := range w.charged() {
		switch kept := w.kept(id); {
		case kept > 0:
			w.auditKept(id, kept)
		case kept < 0:
			w.auditExcess(id)
		default:
			w.counts[seenExact]++
		}
	}
}

// auditKept excuses money that was kept only if a person had told the journal to stop looking at it.
func (w *world) auditKept(id string, kept govukpay.Pence) {
	var reversed govukpay.Pence
	for _, refund := range w.srv.Account().Refunds() {
		if from := w.origins[refund.ID]; refund.PaymentID == id && from != nil && !from.changed.IsZero() && !w.onCard(from) {
			reversed += refund.Amount
		}
	}
	spare := w.reports[refundName{id, spareKey}.String()].Refund
	switch setAside := w.orderOnFile().setAside(id); {
	case setAside && kept <= reversed:
		w.counts[excusedReversedAside]++
	case setAside && spare != nil && spare.State == journal.RefundRefused && kept <= spare.Amount:
		w.counts[excusedSpareAside]++
	default:
		w.breach("a refunded order kept %s of a payment, and nothing is listed", kept)
	}
}

// auditExcess needs an excuse for each refund that took a card past what it was charged.
func (w *world) auditExcess(id string) {
	var paid []govukpay.Refund
	excused := map[string]bool{}
	for _, refund := range w.srv.Account().Refunds() {
		from := w.origins[refund.ID]
		if refund.PaymentID != id || from == nil || !w.onCard(from) {
			continue
		}
		paid = append(paid, refund)
		over, unknowable := w.excessAt(from, paid)
		if over <= 0 {
			continue
		}
		if !from.byJournal {
			excused[excusedStaffExcess] = true
			continue
		}
		for excuse, amount := range unknowable {
			excused[excuse], over = true, over-amount
		}
		if over > 0 {
			w.breach("refund %s gave back %s more than the payment took", from.refundName, over)
		}
	}
	if len(excused) == 0 { // so it was a repayment that came last
		excused[excusedStaffExcess] = true
	}
	for excuse := range excused {
		w.counts[excuse]++
	}
}

// excessAt returns by how much a card was over once the last of paid had reached it,
// and how much of what it had had back that refund's sender could not have known of.
func (w *world) excessAt(last *origin, paid []govukpay.Refund) (over govukpay.Pence, unknowable map[string]govukpay.Pence) {
	over, unknowable = -w.card(last.paymentID).Charged, map[string]govukpay.Pence{}
	foundMade := func(key string) (storedAttempt, bool) {
		attempts := attemptsIn(last.before)
		i := slices.IndexFunc(attempts, func(a storedAttempt) bool { return a.key == key && a.Finding == journal.Made })
		if i < 0 {
			return storedAttempt{}, false
		}
		return attempts[i], true
	}
	for _, refund := range paid {
		over += refund.Amount
		from := w.origins[refund.ID]
		_, told := foundMade(from.key)
		switch {
		case from.changed.After(last.decided):
			unknowable[excusedExcessLate] += refund.Amount
		case from == last:
		case !from.byJournal && from.decided.After(last.decided):
			unknowable[excusedExcessRace] += refund.Amount
		case from.twin && from.token == last.token:
			unknowable[excusedExcessHidden] += refund.Amount
		case (from.twin || !told) && w.hiddenFrom(from, last) && !strings.Contains(last.before, from.id):
			unknowable[excusedExcessHidden] += refund.Amount
		}
	}
	for _, repaid := range w.repayments {
		if repaid.paymentID != last.paymentID || repaid.at.After(last.arrived) {
			continue
		}
		over += repaid.amount
		made, told := foundMade(repaid.key)
		if from := w.origins[made.RefundID]; made.Token != "" && from != nil && from.decided.After(repaid.at) && w.onCard(from) {
			told = false // a restore lost the word of it, and this finding is about the refund that was then sent
		}
		if repaid.key == "" {
			told = last.isRest() && last.order.setAside(last.paymentID)
		}
		tied := slices.ContainsFunc(attemptsIn(last.before), func(a storedAttempt) bool {
			theirs := w.origins[a.RefundID]
			return a.key == repaid.key && a.Token == "" && a.Finding == journal.Made && theirs != nil && theirs.key != a.key
		})
		if !told {
			unknowable[excusedExcessUntold] += repaid.amount
		} else if tied {
			unknowable[excusedExcessTied] += repaid.amount
		}
	}
	return over, unknowable
}
