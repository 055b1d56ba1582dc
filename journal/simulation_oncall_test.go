package journal_test

import (
	"context"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

// beOnCall is a person who learns of reviews from Problems alone, and judges them by the
// provider's records. They know nothing of requests that are still on their way.
func (w *world) beOnCall() {
	w.inProcess(func(ctx context.Context, p *process) {
		for problem, err := range p.Problems(ctx) {
			if err != nil || problem.Kind != journal.ProblemReview {
				continue
			}
			w.locked(func() { w.counts[seenReview] = 1 })
			if problem.OrderKey != "" {
				w.after(w.upTo(day), w.job.review)
				continue
			}
			refunds, _ := p.Refunds(ctx, problem.PaymentID)
			for _, refund := range refunds {
				if refund.Key == problem.RefundKey && refund.State == journal.RefundReview {
					w.locked(func() { w.checkRefund(refund) })
					w.after(30*time.Minute+w.upTo(day), func() { w.reviewRefund(refund, p.restores) })
				}
			}
		}
	})
}

// reviewRefund sends a finding, sometimes twice. If that fails, the review is still listed next time.
func (w *world) reviewRefund(refund journal.Refund, restores int) {
	var finding journal.Finding
	w.locked(func() {
		if !w.providerBusy() {
			judge := w.job.judge
			if w.withdrawal.wanted {
				judge = w.judgeInWithdrawal
			}
			finding = judge(refund)
			w.tell("a person finds %q of %s at revision %d", finding, refund.Key, refund.Revision)
		}
	})
	for sent := false; finding != "" && (!sent || w.chance(0.3)); sent = true {
		w.inProcess(func(ctx context.Context, p *process) {
			if p.restores == restores { // revisions start again from the backup's, so its forms are thrown away
				_, _ = p.Resolve(ctx, refund, finding)
			}
		})
	}
}

// auditProblems checks, after a sweep with no faults, that whatever needs a person is
// listed. It returns what is listed of the job. The world's lock is held.
func (w *world) auditProblems() (problems []journal.Problem) {
	badListed := false
	for problem, err := range w.observer().Problems(w.t.Context()) {
		require.NoError(w.t, err)
		if problem.OrderKey == badOrder {
			badListed = problem.Code == journal.ReasonCallbackFailing
		} else {
			problems = append(problems, problem)
		}
	}
	if w.hasBadOrder && !badListed {
		if w.badOrderMissed++; w.badOrderMissed > 1 { // it takes two failures to say how long they have lasted
			w.breach("an order whose callback always panics is not listed")
		}
	}

	listed := func(orderKey string, name refundName) bool {
		return slices.ContainsFunc(problems, func(p journal.Problem) bool {
			return p.OrderKey == orderKey && refundName{p.PaymentID, p.RefundKey} == name
		})
	}
	order, err := w.observer().StoredOrder(w.t.Context(), orderKey)
	require.NoError(w.t, err)
	if order.State == journal.OrderReview && !listed(orderKey, refundName{}) {
		w.breach("an order in review is not listed")
	}
	for name := range w.wishes {
		if w.stored(name).State == journal.RefundReview && !listed("", name) {
			w.breach("refund %s is in review, and not listed", name)
		}
	}
	return problems
}
