package simulation

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// refundJob refunds a payment by a plan, which is all that it saves.
type refundJob struct {
	*worker
	paymentID string
	amount    govukpay.Pence
	saved     []byte
	// forgets has it plan afresh on every run, as it must not.
	forgets bool

	// These are for the audit: the refunds that are not this job's, and the one that it was given.
	others   []string
	refundID string
}

// refund sets a scene that could mislead a job, and runs one.
func (w *worker) refund(forgets bool) {
	seed := mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 100}
	seed.CreatedDate = w.srv.Now().Add(-[]time.Duration{0, time.Hour, 72 * time.Hour}[w.rng.IntN(3)])
	j := &refundJob{worker: w, amount: 30, forgets: forgets}
	soon := time.Duration(w.rng.Int64N(int64(3 * ledgerLag)))
	var meanwhile func()

	switch w.rng.IntN(6) {
	case 0:
		j.amount = seed.Amount
	case 1: // the payment is captured later
		seed.Status, seed.DelayedCapture = govukpay.StatusCapturable, true
		meanwhile = func() {
			for !must(w.srv.Payment(j.paymentID)).State.Finished {
				_ = w.srv.Client().Payments.Capture(w.t.Context(), j.paymentID)
			}
		}
	case 2: // someone else refunds another amount
		meanwhile = func() {
			_, _ = w.srv.Client().Refunds.Create(w.t.Context(), j.paymentID, govukpay.CreateRefundRequest{Amount: 7})
		}
	}
	j.paymentID = must(w.srv.Seed(seed))[0]
	if meanwhile == nil && j.amount < seed.Amount && w.rng.IntN(3) > 0 {
		j.followAnEqualRefund()
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		if meanwhile != nil {
			time.Sleep(soon)
			meanwhile()
		}
	}()
	w.finish("refund job", j)
	<-done
}

// followAnEqualRefund makes an earlier refund of the job's amount, which
// half the time fails while the job runs, and so restores the guard.
func (j *refundJob) followAnEqualRefund() {
	if j.rng.IntN(2) == 0 {
		_ = j.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRefundFailure, PaymentID: j.paymentID, Times: 1}) // a minute on
	}
	refunds := j.srv.Client().Refunds
	for len(j.others) == 0 {
		_, _ = refunds.Create(j.t.Context(), j.paymentID, govukpay.CreateRefundRequest{Amount: j.amount})
		time.Sleep(ledgerLag + time.Duration(j.rng.Int64N(int64(2*ledgerLag)))) // a refund that Plan cannot see breaks Apply's assumptions
		for _, r := range insist(func() ([]govukpay.Refund, error) { return refunds.List(j.t.Context(), j.paymentID) }) {
			j.others = append(j.others, r.ID)
		}
	}
}

func (j *refundJob) run(ctx context.Context, client *govukpay.Client) outcome {
	var plan govukpay.RefundPlan
	if j.saved == nil || j.forgets {
		var err error
		if plan, err = client.Refunds.Plan(ctx, j.paymentID, j.amount); err != nil {
			return ""
		}
		j.saved = must(json.Marshal(plan))
	} else {
		must(plan, json.Unmarshal(j.saved, &plan))
	}
	refund, err := client.Refunds.Apply(ctx, plan)
	if err != nil && ctx.Err() == nil && j.rng.IntN(2) == 0 {
		refund, err = client.Refunds.Apply(ctx, plan) // the same value, in the same process
	}
	if err == nil {
		if j.refundID != "" && j.refundID != refund.ID {
			j.breach("a rerun was given another refund of %s", j.paymentID)
		}
		j.refundID = refund.ID
		refund, err = client.Refunds.Wait(ctx, j.paymentID, refund.ID)
	}
	switch {
	case errors.Is(err, govukpay.ErrNeedsReview), err == nil && refund.Status == govukpay.RefundError:
		return flagged
	case errors.Is(err, govukpay.ErrRefundExhausted), errors.Is(err, govukpay.ErrRefundBlocked):
		return unchanged
	case err == nil:
		return happened
	default:
		return ""
	}
}

func (j *refundJob) audit(end outcome, held records) {
	card := must(j.srv.CardRecord(j.paymentID))
	made := slices.DeleteFunc(held.refunds[j.paymentID], func(r govukpay.Refund) bool {
		return r.Amount != j.amount || slices.Contains(j.others, r.ID)
	})
	onCard := slices.DeleteFunc(slices.Clone(made), func(r govukpay.Refund) bool { return !slices.Contains(card.RefundIDs, r.ID) })
	failed := slices.ContainsFunc(made, func(r govukpay.Refund) bool { return r.Status == govukpay.RefundError })
	switch {
	case len(made) == 2 && repeatedByService(made[0], made[1]):
		j.count(serviceRepeat, end, 1)
	case len(onCard) > 1:
		j.breach("a card was refunded twice for %s", j.paymentID)
	case len(made) > 1:
		j.breach("a refund of %s was sent again after it reached the provider", j.paymentID)
	case end == happened && (len(onCard) == 0 || onCard[0].ID != j.refundID):
		j.breach("a job ended done, but its refund of %s is not on the card", j.paymentID)
	case end == flagged && !failed:
		j.breach("a job was flagged, but no refund of its own failed on %s", j.paymentID)
	case end == unchanged:
		j.breach("a job gave up on %s, which had enough left", j.paymentID)
	}
}
