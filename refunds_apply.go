package govukpay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// Apply makes the refund that plan describes, unless it finds it made already, and
// returns it. Follow it with [RefundsService.Wait].
//
// After [ErrNeedsReview], tell a person and never apply the plan again, since a saved
// copy does not know of the doubt. After [ErrRefundExhausted] or [ErrRefundBlocked],
// the plan has made no refund. After any other error but a [*ValidationError], apply
// the same plan again later. A new plan would be a second refund.
//
// If the plan was read from JSON, or may have been sent, Apply looks for the refund
// for the time set by [WithLedgerLag] before sending it. Give ctx longer than that.
//
// Apply is safe only if all of these hold:
//
//   - You hold your own lock on the payment, if other processes may refund it.
//   - A refund shows in the payment's list within the ledger lag.
//   - Nobody else refunds the same amount, from one ledger lag before Plan until Apply
//     succeeds. The plan would take that refund for its own.
//
// Deprecated: Nobody knows the ledger's lag, so those conditions cannot be assured. Use
// [github.com/govukpay/govukpay/journal.Journal.Refund].
// [RefundsService.Plan] says how to move over.
func (s *RefundsService) Apply(ctx context.Context, plan RefundPlan) (*Refund, error) {
	call := pipeline.Endpoint{Name: "apply refund plan"}.With()
	call.Problems.Check(plan.progress != nil, "plan", "is empty: get one from Refunds.Plan")
	return pipeline.Run(ctx, s.client.pipeline, call, func(ctx context.Context) (*Refund, error) {
		run := planRun{service: s, plan: plan}
		refund, err := run.apply(ctx)
		if err != nil && run.inDoubt {
			err = &OutcomeUnknownError{Err: err}
		}
		return refund, err
	})
}

// planRun is one call of Apply.
type planRun struct {
	service *RefundsService
	plan    RefundPlan
	// inDoubt is set while the plan may have made a refund, at some time before since.
	inDoubt bool
	since   time.Time
	sends   int
	refund  *Refund
}

func (r *planRun) apply(ctx context.Context) (*Refund, error) {
	client, progress := r.service.client, r.plan.progress
	unlock, err := client.pipeline.Refunding.Lock(ctx, r.plan.paymentID)
	if err != nil {
		r.inDoubt = true // the holder may be applying this plan
		return nil, err
	}
	defer unlock()

	// A copy read from JSON waits out the lag before it sends, so until then the
	// original alone knows whether anything was sent. No two clocks are compared.
	r.since = time.Now()
	r.inDoubt = !progress.unsent.Swap(false) || r.since.Sub(progress.made) >= client.ledgerLag
	switch known, review := progress.refund.Load(), progress.review.Load(); {
	case review != nil:
		err = *review
	case known != nil:
		err = r.refresh(ctx, *known)
	default:
		err = poll(ctx, func() (bool, error) { return r.step(ctx) })
	}
	if err != nil {
		progress.unsent.Store(!r.inDoubt)
		return nil, err
	}
	own := *r.refund
	progress.refund.Store(&own)
	if own.Status == RefundError {
		r.inDoubt = true
		return nil, fmt.Errorf("refund %s ended in error, yet may have reached the card: %w", own.ID, ErrNeedsReview)
	}
	return r.refund, nil
}

// stop hands the plan to a person, and keeps this process from sending it.
func (r *planRun) stop(why error) error {
	err := fmt.Errorf("%w: %w", why, ErrNeedsReview)
	r.plan.progress.review.Store(&err)
	r.inDoubt = true
	return err
}

// step looks for the plan's refund, and sends it if it is certainly absent.
func (r *planRun) step(ctx context.Context) (again bool, err error) {
	s, lag, waited := r.service, r.service.client.ledgerLag, time.Since(r.since)
	worthWaiting := func(err error) bool {
		return waited < 2*lag && (errors.Is(err, errListBehind) || errors.Is(err, ErrNotFound) || (r.inDoubt && transient(err)))
	}

	refunds, err := s.List(ctx, r.plan.paymentID)
	if err != nil && (r.inDoubt || !errors.Is(err, CodeListRefundsPaymentNotFound)) {
		return worthWaiting(err), err
	}
	if listed, found := r.plan.find(refunds); found {
		return false, r.adopt(ctx, listed)
	}
	if r.inDoubt && waited < lag {
		return true, fmt.Errorf("the refund is not listed, which proves nothing until %s have passed in one call", lag)
	}
	payment, err := r.confirmList(ctx, refunds)
	if errors.Is(err, errListBehind) && !worthWaiting(err) {
		return false, errListDisagrees
	}
	if err != nil {
		return worthWaiting(err), err
	}

	r.inDoubt = false
	if err := whyNotRefundable(payment, r.plan.amount); err != nil {
		beingCaptured := errors.Is(err, ErrRefundTooEarly) && payment.State.Status == StatusSuccess
		return beingCaptured && waited < lag, err
	}
	return r.send(ctx, payment.RefundSummary.AmountAvailable)
}

// adopt takes a listed refund as the plan's own, unless the plan was never sent.
func (r *planRun) adopt(ctx context.Context, listed Refund) error {
	if !r.inDoubt {
		// Sending would leave two equal refunds that no saved plan could tell apart.
		return r.stop(errors.New("someone else has refunded the same amount since the plan was made"))
	}
	if listed.Status == RefundSubmitted {
		return r.refresh(ctx, listed)
	}
	r.refund = &listed
	return nil
}

// refresh reads the plan's own refund again, since it may have ended in error.
func (r *planRun) refresh(ctx context.Context, known Refund) (err error) {
	r.refund, err = r.service.Get(ctx, r.plan.paymentID, known.ID)
	if errors.Is(err, CodeRefundNotFound) { // which only means that the ledger is behind
		r.refund, err = &known, nil
	}
	return err
}

// send asks for the refund, and asks to go on looking if the answer leaves a doubt.
func (r *planRun) send(ctx context.Context, available Pence) (again bool, err error) {
	const maxSends = 2
	call := createRefund.With(r.plan.paymentID).JSON(CreateRefundRequest{Amount: r.plan.amount, AmountAvailable: available})
	r.refund, err = fetch[refundWire](ctx, r.service.client, call)
	r.refund.of(r.plan.paymentID)
	r.sends++
	var unknown *OutcomeUnknownError
	switch {
	case err == nil:
		r.awaitListing(ctx, available)
		return false, nil
	case errors.As(err, &unknown) && errors.Is(err, CodeCreateRefundDownstream):
		// The card may have been refunded, with nothing to show for it but a lagging list.
		return false, r.stop(unknown.Err)
	case unknown != nil:
		err = unknown.Err
	case refusesARepeat(err):
		err = fmt.Errorf("the refund may have been made before it was refused: %s", err.Error())
	default:
		return false, err
	}
	r.inDoubt, r.since = true, time.Now()
	return r.sends < maxSends, err
}

// A payment's list of refunds comes from the ledger, which lags. Plan and Apply
// use what follows to decide when the list can be believed.

// settledRefunds reads a payment and its refunds until the two agree.
func (s *RefundsService) settledRefunds(ctx context.Context, paymentID string) (payment *Payment, refunds []Refund, err error) {
	var exists existence
	start := time.Now()
	err = poll(ctx, func() (again bool, err error) {
		patient := time.Since(start) < s.client.ledgerLag
		payment, err = s.client.Payments.Get(ctx, paymentID)
		if doubtful := exists.inDoubt(err); err != nil {
			return doubtful && patient, err
		}
		refunds, err = s.List(ctx, paymentID)
		if err != nil && !errors.Is(err, CodeListRefundsPaymentNotFound) {
			return false, err
		}
		switch {
		case accountsFor(refunds, payment):
			return false, nil
		case patient:
			return true, errListBehind
		default:
			return false, errListDisagrees
		}
	})
	return payment, refunds, err
}

var (
	errListBehind = fmt.Errorf("the list of the payment's refunds is behind: %w", ErrUnavailable)
	// A refund that GOV.UK Pay's support has reversed reads error, yet stays in the payment's figures.
	errListDisagrees = fmt.Errorf("the payment and its list of refunds have disagreed for longer than the ledger lag: %w",
		ErrNeedsReview)
)

// accountsFor reports whether refunds add up to what payment says was refunded.
func accountsFor(refunds []Refund, payment *Payment) bool {
	var total Pence
	for _, r := range refunds {
		if r.Status != RefundError {
			total += r.Amount
		}
	}
	return total == payment.RefundSummary.AmountSubmitted
}

// confirmList checks a list of refunds against what the connector says, which
// catches a ledger that is further behind than expected, and returns the payment.
func (r *planRun) confirmList(ctx context.Context, refunds []Refund) (*Payment, error) {
	payments := r.service.client.Payments
	payment, err := payments.Get(ctx, r.plan.paymentID)
	if err != nil {
		return nil, err
	}
	if !accountsFor(refunds, payment) {
		return nil, errListBehind
	}
	if !r.inDoubt || payment.State.Status != StatusSuccess {
		return payment, nil
	}
	// A refund in error adds nothing to the payment's figures, but leaves an event.
	events, err := payments.Events(ctx, r.plan.paymentID)
	if err != nil {
		return nil, err
	}
	listed := slices.DeleteFunc(slices.Clone(refunds), func(r Refund) bool { return r.Status != RefundError })
	if failedRefunds(events) > len(listed) {
		return nil, errListBehind
	}
	return payment, nil
}

// awaitListing holds back a new refund until the next Plan would see it. That
// plan could otherwise take it for its own.
func (r *planRun) awaitListing(ctx context.Context, before Pence) {
	// The payment's own figures are enough unless the connector fails or has
	// archived it, so a slow ledger gets only this long when they have changed.
	const brief = 3 * time.Second
	s, start := r.service, time.Now()
	_ = poll(ctx, func() (again bool, _ error) { // the refund is made, however this ends
		refunds, _ := s.List(ctx, r.plan.paymentID)
		if first, _ := r.plan.find(refunds); first.Status == RefundError {
			r.refund = &first // GOV.UK Pay may have failed a transfer, then repeated the request
		}
		seen := slices.ContainsFunc(refunds, func(listed Refund) bool { return listed.ID == r.refund.ID })
		if !seen && time.Since(start) >= brief {
			seen = r.figuresSuffice(ctx, before)
		}
		return !seen && time.Since(start) < s.client.ledgerLag, errListBehind
	})
}

// figuresSuffice reports whether the payment shows the new refund, and no failed
// one that the list might show to be the plan's too.
func (r *planRun) figuresSuffice(ctx context.Context, before Pence) bool {
	payments := r.service.client.Payments
	payment, err := payments.Get(ctx, r.plan.paymentID)
	if err != nil || payment.RefundSummary.AmountAvailable != before-r.plan.amount {
		return false
	}
	events, err := payments.Events(ctx, r.plan.paymentID)
	return err == nil && failedRefunds(events) == 0
}

// failedRefunds counts the refunds in error among a successful payment's events.
// The payment can have an error of its own, from before a late capture. Refunds
// start at the first submitted event after the payment finished.
func failedRefunds(events []PaymentEvent) (n int) {
	var finished, refunding bool
	for _, e := range events {
		finished = finished || e.State.Finished
		refunding = refunding || (finished && e.State.Status == StatusSubmitted)
		if refunding && e.State.Status == StatusError {
			n++
		}
	}
	return n
}
