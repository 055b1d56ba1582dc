package journal

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// advanceRefund follows the payment's refunds, then sends the one named key if it
// is unsent and the way is clear. The record is nil if the store failed.
func (s *session) advanceRefund(ctx context.Context, key string) (r *record, err error) {
	const tries = 5
	for range tries {
		var next *sending
		r, err = s.update(ctx, func(r *record) error {
			next = nil
			listed, err := s.readRefunds(ctx, r)
			if refund := r.refund(key); refund != nil && refund.unsent() {
				next, err = s.prepare(ctx, r, refund, listed, err)
			}
			return err
		})
		if err != nil || next == nil {
			return r, err
		}
		if r, err = s.send(ctx, r, next); !errors.Is(err, errOvertaken) {
			break
		}
	}
	return r, err
}

// sending is a refund that is clear to go.
type sending struct {
	refund  *refundFacts
	attempt attempt
	guard   govukpay.Pence
	read    time.Time // by this machine's clock, for measuring the wait that follows
}

// send saves the attempt on the very version of r that it was prepared from, makes
// the request if that save wins, and then saves the answer.
func (s *session) send(ctx context.Context, r *record, next *sending) (*record, error) {
	// Abandoning a request makes a doubt, so one that has been saved is given some grace.
	requestCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	stopAtOnce := context.AfterFunc(ctx, cancel)
	defer stopAtOnce()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()

	saved := false
	requestCtx = pipeline.BeforeSend(requestCtx, func() error {
		if saved { // the client is retrying, which it does only if nothing happened
			return nil
		}
		if !stopAtOnce() {
			return ctx.Err()
		}
		next.attempt.At = next.attempt.At.Add(time.Since(next.read).Truncate(time.Second))
		next.refund.Attempts = append(next.refund.Attempts, &next.attempt)
		began := time.Now()
		err := s.save(ctx, r)
		if err == nil && time.Since(began) > inFlight { // by now a person may be deciding that it was never sent
			err = errors.New("the store took too long to answer")
		}
		saved = err == nil
		return err
	})
	made, err := s.client.Refunds.Create(requestCtx, s.paymentID(), govukpay.CreateRefundRequest{Amount: next.refund.Amount, AmountAvailable: next.guard})
	inDoubt := err != nil && saved && !provesNothingHappened(err)

	// The answer is worth saving even if the caller has run out of time.
	saveCtx, cancelSave := detach(ctx)
	defer cancelSave()
	r, saveErr := s.update(saveCtx, func(r *record) error {
		refund := r.refund(next.refund.Key)
		i := slices.IndexFunc(refund.Attempts, func(a *attempt) bool { return a.Token == next.attempt.Token })
		switch {
		case i < 0, inDoubt:
		case err == nil:
			r.answered(refund.Attempts[i], *made)
		case refund.Attempts[i].Finding != Made: // or else staff have made it some other way meanwhile
			refund.Attempts = slices.Delete(refund.Attempts, i, i+1)
			refund.turnedDown(err, s.now())
		}
		return nil
	})
	if err == nil || inDoubt {
		return r, saveErr
	}
	return r, errors.Join(notYet("the refund was not made", err), ctx.Err(), saveErr)
}

// answered notes the refund that GOV.UK Pay says an attempt made. Another process
// may have adopted a different one while the request was in flight.
func (r *record) answered(a *attempt, made govukpay.Refund) {
	if a.RefundID != made.ID {
		a.Status = ""
	}
	a.Adopted = false
	r.observe(a, made)
}

// provesNothingHappened reports whether a refund that ended with err certainly had
// no effect. It lists what is known, so an unfamiliar refusal is a doubt. So are a
// stale guard and "fully refunded", which GOV.UK Pay also gives when it has made the
// refund and then repeated the request inside itself.
func provesNothingHappened(err error) bool {
	if errors.Is(err, govukpay.ErrOutcomeUnknown) {
		return false
	}
	var refusal *govukpay.APIError
	return !errors.As(err, &refusal) || isFinal(err) ||
		isAny(err, govukpay.ErrRateLimited, govukpay.ErrUnauthorised, govukpay.ErrRefundTooEarly, govukpay.CodeRefundPaymentNotFound)
}

func isFinal(err error) bool {
	return isAny(err, govukpay.ErrRefundBlocked, govukpay.CodeRefundInvalidField, govukpay.CodeRequestBlocked)
}

func isAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}

// turnedDown notes a request that had no effect.
func (f *refundFacts) turnedDown(err error, now time.Time) {
	if refusal := (*govukpay.APIError)(nil); errors.As(err, &refusal) && isFinal(err) {
		f.Refused = "GOV.UK Pay refused it with " + refusal.Error()
		return
	}
	f.hold("GOV.UK Pay has not accepted the request", now, longPatience)
}
