package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// ProblemKind is the way in which something needs a person.
type ProblemKind string

// The kinds of problem.
const (
	// ProblemReview is an order or a refund in review.
	ProblemReview ProblemKind = "review"
	// ProblemWaiting is a refund that has been pending for an hour, or for a day if it
	// is waiting for a capture or for the provider.
	ProblemWaiting ProblemKind = "waiting"
	// ProblemFailing is a record on which sweeps have failed for 15 minutes, or that cannot be read.
	ProblemFailing ProblemKind = "failing"
)

// Problem is something that needs a person. It holds no personal details.
type Problem struct {
	Kind ProblemKind
	// Since is when the order, or the first of the payment's refunds, began to wait.
	Since  time.Time
	Code   ReasonCode
	Reason string
	// OrderKey is set if the problem is with an order. Otherwise PaymentID is set, and
	// the problem is with that payment's refunds.
	OrderKey  string
	PaymentID string
	// RefundKey and Amount are set if the problem is with one refund.
	RefundKey string
	Amount    govukpay.Pence
}

// Problems yields whatever needs a person, oldest first. An error ends the sequence.
// Package [github.com/govukpay/govukpay/journal/staff] has pages that show them.
//
// It reads only the store, so it works while GOV.UK Pay is down. It loads each record as
// the loop reaches it, and never those that are settled. [Journal.Sweep] keeps the list,
// so it is complete only while sweeps are running.
func (j *Journal) Problems(ctx context.Context) iter.Seq2[Problem, error] {
	return func(yield func(Problem, error) bool) {
		keys, err := j.store.Due(ctx, j.account+markerAccountSuffix, endOfTime)
		if err != nil {
			yield(Problem{}, fmt.Errorf("journal: listing the problems: %w", err))
			return
		}
		for _, key := range keys {
			s := &session{Journal: j, key: key}
			problems, err := s.loadProblems(ctx)
			if err != nil {
				yield(Problem{}, s.named(err))
				return
			}
			for _, problem := range problems {
				if !yield(problem, nil) {
					return
				}
			}
		}
	}
}

// loadProblems returns the problems of a marked record. The marker may be out of date, so
// the record decides.
func (s *session) loadProblems(ctx context.Context) ([]Problem, error) {
	marker, err := s.loadMarker(ctx)
	if err != nil || marker.Due.IsZero() {
		return nil, err
	}
	var problems []Problem
	switch r, err := s.load(ctx); {
	case errors.Is(err, ErrUnreadable):
		problems = []Problem{newProblem(ProblemFailing, reason{Code: ReasonRecordUnreadable})}
	case err != nil:
		return nil, err
	default:
		problems = r.problems(latest(s.clock.estimate(), r.swept))
	}
	for i := range problems {
		p := &problems[i]
		p.Since = marker.Due.UTC()
		if key, isOrder := strings.CutPrefix(s.key, orderPrefix); isOrder {
			p.OrderKey = key
		} else {
			p.PaymentID = s.paymentID()
		}
	}
	return problems, nil
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func newProblem(kind ProblemKind, why reason) Problem {
	return Problem{Kind: kind, Code: why.Code, Reason: why.String()}
}

// failingAfter is how long sweeps must have failed on a record for it to be a problem.
const failingAfter = 15 * time.Minute

// problems returns what is wrong with the record, without naming it.
func (r *record) problems(now time.Time) (problems []Problem) {
	if why := r.Order.reviewReason(); why.Code != "" {
		problems = append(problems, newProblem(ProblemReview, why))
	}
	for _, facts := range r.Refunds {
		refund := facts.describe("")
		problem := Problem{Code: refund.Code, Reason: refund.Reason, RefundKey: refund.Key, Amount: refund.Amount}
		switch {
		case refund.State == RefundReview:
			problem.Kind = ProblemReview
		case refund.State == RefundPending && r.waitedLong(facts, refund.Code, now):
			problem.Kind = ProblemWaiting
		default:
			continue
		}
		problems = append(problems, problem)
	}
	stillSwept := !r.due.IsZero()
	if r.trouble.Code != "" && stillSwept && r.swept.Sub(r.trouble.Since) >= failingAfter {
		problems = append(problems, newProblem(ProblemFailing, r.trouble.reason))
	}
	return problems
}

// waitedLong reports whether a refund has been pending for longer than its cause should take.
func (r *record) waitedLong(refund *refundFacts, cause ReasonCode, now time.Time) bool {
	since := cmp.Or(refund.Asked.At, refund.HeldSince, r.changed)
	if n := len(refund.Attempts); n > 0 && !refund.unsent() {
		since = refund.Attempts[n-1].At
	} else if n > 0 || cause == ReasonQueued { // a person may have only just released it
		since = cmp.Or(refund.HeldSince, r.changed)
	}
	if cause == ReasonNotCaptured || cause == ReasonWithProvider {
		return now.Sub(since) >= day
	}
	return now.Sub(since) >= time.Hour
}
