package journal_test

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// refundJob is up to three refunds of one payment, often of equal amounts, each asked for
// more than once. Older code has made some, staff make some that wait, and the service drops others.
// The service may also adopt the payment as an order, and refund all of it.
type refundJob struct {
	*world
	paymentID string
	names     []refundName
	// older has the refunds that older code made before the journal was asked for them.
	older map[refundName]string
}

const refundJobTotal govukpay.Pence = 5000

func runRefundJob(w *world) {
	job := &refundJob{world: w, older: map[refundName]string{}}
	w.play(job, job.start)
}

func (job *refundJob) start() {
	age := oneOf(job.world, 0, 47*time.Hour, 7*day)
	seed := mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: refundJobTotal, CreatedDate: job.srv.Now().Add(-age)}
	ids, err := job.srv.Seed(seed)
	require.NoError(job.t, err)
	job.paymentID = ids[0]

	if job.chance(0.35) {
		job.planWithdrawal(job.upTo(oneOf(job.world, time.Hour, 10*day)), withdrawal{prepare: job.adoptAsOrder})
	}

	amounts := []govukpay.Pence{1000, 1000, 1000, 2500, refundJobTotal}
	for _, key := range []string{"a", "b", "c"}[:1+job.rng.IntN(3)] {
		name, amount := refundName{job.paymentID, key}, oneOf(job.world, amounts...)
		job.names, job.wishes[name] = append(job.names, name), &wish{amount: amount}
		if job.mishap(0.15) {
			if made := job.refundByHand(name, amount); made != nil {
				job.older[name] = made.id
			}
		}
		for range 1 + job.rng.IntN(3) {
			job.after(job.upTo(oneOf(job.world, 100*time.Millisecond, time.Hour)), func() { job.ask(name) })
		}
		switch {
		case job.withdrawal.planned && job.mishap(0.4):
			job.actors.Go(func() { job.whenWaiting(name, job.repayAnotherWay) })
		case job.mishap(0.4):
			job.actors.Go(func() { job.whenWaiting(name, job.makeByHand) })
		case job.chance(0.2):
			job.actors.Go(func() { job.whenWaiting(name, job.drop) })
		}
	}
	if job.mishap(0.3) { // a refund that has nothing to do with the service's
		amount := oneOf(job.world, amounts...)
		job.after(job.upTo(2*time.Hour), func() { job.locked(func() { job.refundByHand(refundName{job.paymentID, ""}, amount) }) })
	}
	if job.mishap(0.4) {
		job.after(time.Minute+job.upTo(10*day), job.changeLate)
	}
}

// ask calls Refund until a live process has an answer, as the contract says to. It first
// adopts any refund that older code made for the key.
func (job *refundJob) ask(name refundName) {
	job.insist("Refund", func(ctx context.Context, p *process) bool {
		if id := job.older[name]; id != "" && !job.adopt(ctx, p, name, id) {
			return false
		}
		refund, err := p.Refund(ctx, job.paymentID, name.key, job.wishes[name].amount)
		p.ifAlive(func() {
			if err == nil {
				job.checkRefund(refund)
			} else if errors.Is(err, govukpay.ErrInvalid) {
				job.breach("a good request was called invalid: %v", err)
			}
		})
		return err == nil
	})
}

// adopt reports whether AdoptRefund has given a final answer.
func (job *refundJob) adopt(ctx context.Context, p *process, name refundName, refundID string) bool {
	refund, err := p.AdoptRefund(ctx, job.paymentID, name.key, refundID)
	p.ifAlive(func() {
		if err == nil {
			job.counts[seenAdoption]++
			job.checkRefund(refund)
		}
	})
	return err == nil || errors.Is(err, govukpay.ErrConflict)
}

func (job *refundJob) adoptAsOrder(ctx context.Context, p *process) bool {
	_, err := p.AdoptPayment(ctx, orderKey, job.paymentID)
	return err == nil
}

// whenWaiting looks now and then, and calls act once if the refund has been asked for and not made.
func (job *refundJob) whenWaiting(name refundName, act func(journal.Refund)) {
	waiting := false
	for pause := job.between(time.Millisecond, time.Hour); !waiting && pause < 3*day; pause *= 3 {
		time.Sleep(pause)
		job.locked(func() {
			refund := job.stored(name)
			if waiting = refund.Unsent && !job.providerBusy() && len(job.madeFor(name, job.onCard)) == 0; waiting {
				act(refund)
			}
		})
	}
}

// makeByHand is staff answering a user's complaint, or older code that is still running.
func (job *refundJob) makeByHand(refund journal.Refund) {
	name := refundName{job.paymentID, refund.Key}
	if job.chance(0.25) {
		job.wishes[name].part = job.refundByHand(refundName{job.paymentID, ""}, 300)
		return
	}
	made := job.refundByHand(name, refund.Amount)
	if made == nil {
		return
	}
	job.counts[seenByHand]++
	const sameMoment = 3 * time.Second
	if wish := job.wishes[name]; time.Since(wish.recorded) < sameMoment {
		made.excuse = excusedSameMoment
	} else if time.Since(wish.recorded) < sameMoment+wish.skew {
		made.excuse = excusedWrongDate
	}
	if job.chance(0.3) {
		job.after(job.upTo(time.Hour), func() {
			job.insist("AdoptRefund", func(ctx context.Context, p *process) bool { return job.adopt(ctx, p, name, made.id) })
		})
	}
}

// repayAnotherWay is staff who stop a waiting refund with the finding Made, and repay the user: outside
// GOV.UK Pay, or by hand with the same amount or a little more. Nothing comes between the two.
func (job *refundJob) repayAnotherWay(refund journal.Refund) {
	name, amount := refundName{job.paymentID, refund.Key}, refund.Amount+oneOf[govukpay.Pence](job.world, 0, 0, 200)
	outside := job.chance(0.5)
	if job.stopped || min(job.kept(job.paymentID), job.payment(job.paymentID).RefundSummary.AmountAvailable) < amount {
		return
	}
	job.withoutFaults(func(client *govukpay.Client) {
		refund, _ = journal.New(client, job.store).Resolve(job.t.Context(), refund, journal.Made)
	})
	if refund.State != journal.RefundDone {
		return
	}
	job.tell("staff find %s made", name)
	job.counts[seenFoundMade]++
	job.wishes[name].foundMade = true
	if !outside {
		if made := job.refundByHand(name, amount); made != nil {
			made.otherAmount = amount != refund.Amount
			return
		}
	}
	job.repay(name, refund.Amount)
}

// drop is the service finding that a waiting refund is no longer owed.
func (job *refundJob) drop(refund journal.Refund) {
	restores := job.restores
	job.after(job.upTo(time.Second), func() {
		job.inProcess(func(ctx context.Context, p *process) {
			if p.restores != restores {
				return
			}
			if now, err := p.Resolve(ctx, refund, journal.Dropped); err == nil && now.Code == journal.ReasonDropped {
				p.ifAlive(func() {
					wish := job.wishes[refundName{job.paymentID, refund.Key}]
					wish.dropped, wish.droppedAtRestores = time.Now(), restores
					job.counts[seenDrop]++
				})
			}
		})
	})
}

// changeLate has support reverse a Stripe refund, or Adyen pay one that had failed.
func (job *refundJob) changeLate() {
	job.locked(func() {
		provider := job.payment(job.paymentID).Provider
		for _, refund := range job.srv.Account().Refunds() {
			from := job.origins[refund.ID]
			switch {
			case from == nil || (from.key == "" && !job.withdrawal.planned):
				continue
			case provider == govukpay.ProviderStripe && refund.Status == govukpay.RefundSuccess:
				require.NoError(job.t, job.srv.FailRefund(refund.ID))
			case provider == govukpay.ProviderAdyen && refund.Status == govukpay.RefundError && !job.onCard(from):
				require.NoError(job.t, job.srv.ConfirmRefund(refund.ID))
			default:
				continue
			}
			from.changed = time.Now()
			job.tell("the provider changes its answer for %s", refund.ID)
			return
		}
	})
}

func (job *refundJob) hear(change journal.Change, _ time.Time) {
	if change.Refund != nil {
		job.checkRefund(*change.Refund)
	}
}

func (job *refundJob) judge(refund journal.Refund) journal.Finding {
	name := refundName{job.paymentID, refund.Key}
	switch {
	case len(job.madeFor(name, job.onCard)) > 0, job.repaid(name):
		return journal.Made
	case !job.wishes[name].dropped.IsZero(), job.withdrawal.planned && job.kept(job.paymentID) < refund.Amount:
		return journal.Dropped
	default:
		return oneOf(job.world, journal.NotMade, journal.NotMade, journal.Dropped)
	}
}

func (job *refundJob) review() {
	job.inProcess(func(ctx context.Context, p *process) {
		switch order, _ := p.Order(ctx, orderKey); {
		case order.Code == journal.ReasonNotGivenBack:
			job.giveBackByHand(order, p.restores)
		case order.State == journal.OrderReview:
			job.locked(func() { job.breach("an order with one payment is in review for %s", order.Code) })
		}
	})
}

// recover asks for every refund again, and for the whole order. Only some teams turn on WithDuplicateReview first.
func (job *refundJob) recover(restart func()) {
	if job.chance(0.7) {
		job.locked(func() { job.options = []journal.Option{journal.WithDuplicateReview()} })
	}
	job.refundOrderAgain()
	restart()
	for _, name := range job.names {
		job.after(job.upTo(time.Hour), func() { job.ask(name) })
	}
}

func (job *refundJob) finished() bool {
	return job.refundsFinished() && (!job.withdrawal.wanted || job.withdrawalFinished())
}

func (job *refundJob) audit() {
	if job.withdrawal.wanted {
		job.auditWithdrawal()
	}
	var ours govukpay.Pence
	for _, name := range job.names {
		if job.stored(name).State == "" {
			job.breach("refund %s was answered, and has no record", name)
		}
		counts := func(from *origin) bool { return from.byJournal && from.changed.IsZero() && !job.forgotten(from) }
		if slices.ContainsFunc(job.madeFor(name, job.onCard), counts) {
			ours += job.wishes[name].amount
		}
	}
	if ours > refundJobTotal {
		job.breach("%s was refunded of %s", ours, refundJobTotal)
	}
}
