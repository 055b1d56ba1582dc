package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// send is the only place where the journal moves money. It saves the attempt, makes the
// request only if that save wins, and then saves the answer.
func (s *session) send(ctx context.Context, r *record, cleared *clearance) (*record, error) {
	select {
	case s.sending <- struct{}{}:
		defer func() { <-s.sending }()
	case <-ctx.Done():
		return r, ctx.Err()
	}
	before, paused := s.takeTurn(ctx)
	if paused {
		return s.holdForPause(ctx, cleared.refund.Key)
	}

	// Until the save, the request ends with the caller's context. After it, abandoning the
	// request would make a doubt, so it is given some grace.
	requestCtx, abandon := withGrace(ctx)
	defer abandon()
	grantGrace := context.AfterFunc(ctx, abandon)
	defer grantGrace()

	// The save comes after the wait for the rate limiter, so that a crash in that queue
	// leaves no doubt. The client retries only if nothing happened, so one save is enough.
	saved := false
	saveFirst := sync.OnceValue(func() error {
		if inTime := grantGrace(); !inTime {
			return ctx.Err()
		}
		err := s.saveAttempt(ctx, r, cleared)
		saved = err == nil
		return err
	})
	request := govukpay.CreateRefundRequest{Amount: cleared.refund.Amount, AmountAvailable: cleared.guard}
	made, err := s.client.Refunds.Create(pipeline.BeforeSend(requestCtx, saveFirst), s.paymentID(), request)
	inDoubt := err != nil && saved && !provesNothingHappened(err)

	// The answer is worth saving even if the caller has run out of time.
	saveCtx, cancel := withGrace(ctx)
	defer cancel()
	r, saveErr := s.update(saveCtx, func(r *record) error {
		if !inDoubt {
			r.noteAnswer(cleared, made, err, s.now())
		}
		return nil
	})
	switch {
	case err == nil:
		s.endPause(saveCtx, before)
	case inDoubt:
		s.countDoubt(saveCtx)
	default:
		return r, errors.Join(fmt.Errorf("%w: %w", errNotRefunded, notYet("the request failed", err)), ctx.Err(), saveErr)
	}
	return r, saveErr
}

// saveAttempt saves the attempt on the very version of r that it was prepared from. So it
// fails if anyone has acted since: another replica sending the same refund, a person
// dropping it, or older code's refund being adopted for it.
func (s *session) saveAttempt(ctx context.Context, r *record, cleared *clearance) error {
	cleared.attempt.At = s.now()
	cleared.refund.Attempts = append(cleared.refund.Attempts, &cleared.attempt)
	began := time.Now()
	if err := s.save(ctx, r); err != nil {
		return err
	}
	if time.Since(began) > adoptionWindow { // by now a person may be deciding that it was never sent
		return errors.New("the store took too long to answer")
	}
	return nil
}

// noteAnswer records the refund that an attempt made, or the error which proves that it made none.
func (r *record) noteAnswer(cleared *clearance, made *govukpay.Refund, err error, now time.Time) {
	refund := r.refund(cleared.refund.Key)
	i := slices.IndexFunc(refund.Attempts, func(a *attempt) bool { return a.Token == cleared.attempt.Token })
	if i < 0 { // the save did not take effect, so nothing was sent
		return
	}
	a := refund.Attempts[i]
	var refusal *govukpay.APIError
	switch {
	case err == nil:
		if a.RefundID != made.ID { // another process adopted someone else's while the request was in flight
			a.Status = ""
		}
		a.Adopted = false
		r.observe(a, *made)
		return
	case a.Finding == Made: // staff have made it some other way meanwhile
		return
	case isFinal(err) && errors.As(err, &refusal):
		refund.stop(reason{Code: ReasonRejected, About: refusal.Error()}, now)
	default:
		refund.stop(reason{Code: ReasonNotAccepted}, now)
	}
	refund.Attempts = slices.Delete(refund.Attempts, i, i+1)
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
		isAny(err, govukpay.ErrRateLimited, govukpay.ErrUnauthorised,
			govukpay.ErrRefundTooEarly, govukpay.CodeRefundPaymentNotFound)
}

func isFinal(err error) bool {
	return isAny(err, govukpay.ErrRefundBlocked, govukpay.CodeRefundInvalidField, govukpay.CodeRequestBlocked)
}
