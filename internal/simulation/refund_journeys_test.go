package simulation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// refundTarget is a payment that all callers refund at once. Each refund has an
// amount of its own, by which the audit knows it.
type refundTarget struct {
	id         string
	lastAmount atomic.Int64
}

func (c caller) paidPayment() string {
	return c.seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 60})
}

func (c caller) refund() {
	target := c.currentTarget.Load()
	if target == nil || target.lastAmount.Load() > 20 { // the amounts asked for have long since overdrawn it
		target = &refundTarget{id: c.paidPayment()}
		c.currentTarget.Store(target)
	}
	c.refundAndRecover("refund", target.id, govukpay.CreateRefundRequest{Amount: govukpay.Pence(target.lastAmount.Add(1))}, "")
}

// refundAsAnotherFails aims at a gap in a refund's guard: an equal refund that
// fails meanwhile restores the figure, so a repeat would be accepted.
func (c caller) refundAsAnotherFails() {
	id := c.paidPayment()
	earlier, err := c.card.Refunds.Create(c.t.Context(), id, govukpay.CreateRefundRequest{Amount: 10, AmountAvailable: 60})
	if err != nil {
		return
	}
	c.ledger.unclaimed.Store(earlier.ID, true)
	if len(must(c.srv.CardRecord(id)).RefundIDs) > 0 && c.recovers {
		return // it can no longer fail, or the service has made it twice
	}
	delay := time.Duration(c.rng.Int64N(int64(c.maxPatience / 2)))
	defer time.AfterFunc(delay, func() { _ = c.srv.FailRefund(earlier.ID) }).Stop() // it may have ended already
	c.refundAndRecover("guarded refund", id, govukpay.CreateRefundRequest{Amount: 10, AmountAvailable: 50}, earlier.ID)
}

// refundTooMuchAtOnce races two refunds that each fit the payment, but together overdraw it.
func (c caller) refundTooMuchAtOnce() {
	id := c.paidPayment()
	refund := func(amount govukpay.Pence) func(caller) {
		return func(c caller) { c.refundAndRecover("refund", id, govukpay.CreateRefundRequest{Amount: amount}, "") }
	}
	c.together(refund(35), refund(40))
}

// doubleClick makes one refund twice at once, with a guard or without.
func (c caller) doubleClick() {
	if !c.recovers {
		return // only a fake clock makes sure that the two overlap
	}
	id := c.paidPayment()
	request := govukpay.CreateRefundRequest{
		Amount: govukpay.Pence(20 + 40*c.rng.IntN(2)), AmountAvailable: govukpay.Pence(60 * c.rng.IntN(2)),
	}
	click := func(c caller) {
		c.ledger.calls.Add(1)
		if errOf(c.card.Refunds.Create(c.t.Context(), id, request)) == nil {
			c.conclude("a double click", refunded(id, request.Amount), happened)
		}
	}
	c.together(click, click)
}

func (c caller) refundAndRecover(op, id string, request govukpay.CreateRefundRequest, earlierID string) {
	effect := refunded(id, request.Amount)
	told, err := c.call(op, effect, func(ctx context.Context) error { return errOf(c.card.Refunds.Create(ctx, id, request)) })
	if told != unknown {
		return
	}
	c.ledger.abandoned.Store(effect, c.srv.Now())
	var doubt *govukpay.OutcomeUnknownError
	if errors.As(err, &doubt) {
		request.AmountAvailable = cmp.Or(doubt.AmountAvailable, request.AmountAvailable)
	}
	if c.repeatsRefunds {
		_, _ = c.card.Refunds.Create(c.t.Context(), id, request)
	}
	if c.recovers {
		c.conclude("refund", effect, c.lookForRefund(id, request.Amount, earlierID))
	}
}

// lookForRefund waits out the ledger's lag, then reads the payment's refunds.
func (c caller) lookForRefund(id string, amount govukpay.Pence, earlierID string) outcome {
	time.Sleep(ledgerLag)
	refunds := insist(func() ([]govukpay.Refund, error) { return c.card.Refunds.List(c.t.Context(), id) })
	i := slices.IndexFunc(refunds, func(r govukpay.Refund) bool { return r.Amount == amount && r.ID != earlierID })
	if i >= 0 && refunds[i].Status == govukpay.RefundError {
		return flagged
	}
	return did(i >= 0)
}
