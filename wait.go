package govukpay

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// Wait reads a payment until it is finished or capturable, pausing for 250 ms
// at first and 5 seconds at most. Check the status of the result: finished
// does not mean paid. An error says nothing about whether the user has paid.
//
// It carries on through outages and rate limiting, so give ctx a deadline. It returns
// [CodeGetPaymentNotFound] only after three such answers, and only if no read has worked.
func (s *PaymentsService) Wait(ctx context.Context, id string) (*Payment, error) {
	get := func() (*Payment, error) { return s.Get(ctx, id) }
	return wait(ctx, "payment", get, transient, func(p *Payment) (Status, bool) {
		return p.State.Status, p.State.Finished || p.State.Status == StatusCapturable
	})
}

// Wait reads a refund until it is no longer submitted, as [PaymentsService.Wait]
// does a payment. Check the status of the result, which can be [RefundError].
//
// Neither status is final. With Adyen, error can turn into success. With Stripe,
// GOV.UK Pay's support can reverse a successful refund. [RefundsService.List] then shows
// it in error, but Wait and [RefundsService.Get] do not until the payment is archived.
//
// A new refund of an archived payment cannot be read straight away. So if the
// payment is over a day old, Wait keeps trying after [CodeRefundNotFound] for the
// time set by [WithLedgerLag].
func (s *RefundsService) Wait(ctx context.Context, paymentID, refundID string) (*Refund, error) {
	start := time.Now()
	mayBeArchived := sync.OnceValue(func() bool {
		payment, err := s.client.Payments.Get(ctx, paymentID)
		// Archiving takes two days, which leaves one for the clocks to differ by.
		return transient(err) || (err == nil && time.Since(payment.CreatedDate) > 24*time.Hour)
	})
	mayClear := func(err error) bool {
		return transient(err) || (errors.Is(err, CodeRefundNotFound) && time.Since(start) < s.client.ledgerLag && mayBeArchived())
	}
	get := func() (*Refund, error) { return s.Get(ctx, paymentID, refundID) }
	return wait(ctx, "refund", get, mayClear, func(r *Refund) (RefundStatus, bool) {
		return r.Status, r.Status == RefundSuccess || r.Status == RefundError
	})
}

// Wait reads an agreement until it is active, or is inactive or cancelled with no new card
// on its way. Call it once a set-up payment has succeeded: with Adyen the agreement becomes
// active some minutes later. It polls as [PaymentsService.Wait] does. Check the status of the result.
//
// Give ctx a deadline. An agreement whose first set-up payment was declined or abandoned
// stays created, and Wait then runs until ctx ends: [AgreementsService.NeedsAnotherSetUp]
// tells you of that case. An agreement that is already active is returned at once, though
// it may still hold the card that is being replaced.
func (s *AgreementsService) Wait(ctx context.Context, id string) (*Agreement, error) {
	var dead bool
	get := func() (*Agreement, error) {
		agreement, err := s.Get(ctx, id)
		if dead = false; err == nil && (agreement.Status == AgreementInactive || agreement.Status == AgreementCancelled) {
			dead, err = s.needsAnotherSetUp(ctx, agreement)
		}
		return agreement, err
	}
	return wait(ctx, "agreement", get, transient, func(a *Agreement) (AgreementStatus, bool) {
		return a.Status, a.Status == AgreementActive || dead
	})
}

// wait calls get until its result has ended, or it fails in a way that will not clear.
func wait[T any, S ~string](
	ctx context.Context, what string, get func() (*T, error), mayClear func(error) bool, ended func(*T) (S, bool),
) (*T, error) {
	var (
		result *T
		exists existence
	)
	err := poll(ctx, func() (again bool, err error) {
		result, err = get()
		if exists.inDoubt(err) || mayClear(err) {
			return true, fmt.Errorf("the last read failed: %w", err)
		}
		if err != nil {
			return false, err
		}
		if status, ok := ended(result); !ok {
			return true, fmt.Errorf("it was still %s", status)
		}
		return false, nil
	})
	if err != nil {
		return nil, fmt.Errorf("govukpay: wait for %s: %w", what, err)
	}
	return result, nil
}

// existence weighs "not found" over repeated reads. When the connector fails a
// read is answered by the ledger, which may not have heard of the item yet.
type existence struct {
	seen   bool
	misses int
}

// inDoubt notes how a read ended, and reports whether it was a "not found" that
// is too soon to believe.
func (e *existence) inDoubt(err error) bool {
	const missesToBelieve = 3
	e.seen = e.seen || err == nil
	if !errors.Is(err, CodeGetPaymentNotFound) && !errors.Is(err, CodeRefundNotFound) &&
		!errors.Is(err, CodeGetAgreementNotFound) {
		return false
	}
	e.misses++
	return e.seen || e.misses < missesToBelieve
}

// transient reports whether a read that failed with err may work later.
func transient(err error) bool {
	return errors.Is(err, ErrUnavailable) || errors.Is(err, ErrRateLimited)
}

// The pauses between the tries of poll.
const (
	firstPoll   = 250 * time.Millisecond
	longestPoll = 5 * time.Second
)

// poll calls try for as long as it asks to be called again, and returns its last
// error. With again, the error says what is being waited for: if ctx ends, it is
// quoted but not wrapped, since it was not the final word.
func poll(ctx context.Context, try func() (again bool, err error)) error {
	for pause := firstPoll; ; pause = min(2*pause, longestPoll) {
		again, err := try()
		if !again {
			return err
		}
		if ended := sleep(ctx, pause); ended != nil {
			return fmt.Errorf("%w; %s", ended, err.Error())
		}
	}
}

// sleep waits for d, or returns the error of ctx if that ends first.
func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}
