package govukpay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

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
		if !accountsFor(refunds, payment) {
			return patient, errListBehind
		}
		return false, nil
	})
	return payment, refunds, err
}

var errListBehind = fmt.Errorf("the list of the payment's refunds is behind: %w", ErrUnavailable)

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
	failures := slices.DeleteFunc(events, func(e PaymentEvent) bool { return e.State.Status != StatusError })
	listed := slices.DeleteFunc(slices.Clone(refunds), func(r Refund) bool { return r.Status != RefundError })
	if len(failures) > len(listed) {
		return nil, errListBehind
	}
	return payment, nil
}

// awaitListing holds back a new refund until the next Plan would see it. That
// plan could otherwise take it for its own.
func (r *planRun) awaitListing(ctx context.Context, before Pence) {
	if before-r.plan.amount < r.plan.amount {
		return // too little is left for an equal refund
	}
	// The payment's own figures are enough unless the connector fails or has
	// archived it, so a slow ledger gets only this long when they have changed.
	const brief = 3 * time.Second
	s, start := r.service, time.Now()
	_ = poll(ctx, func() (again bool, _ error) { // the refund is made, however this ends
		refunds, _ := s.List(ctx, r.plan.paymentID)
		seen := slices.ContainsFunc(refunds, func(listed Refund) bool { return listed.ID == r.refund.ID })
		if !seen && time.Since(start) >= brief {
			payment, err := s.client.Payments.Get(ctx, r.plan.paymentID)
			seen = err == nil && payment.RefundSummary.AmountAvailable == before-r.plan.amount
		}
		return !seen && time.Since(start) < s.client.ledgerLag, errListBehind
	})
}
