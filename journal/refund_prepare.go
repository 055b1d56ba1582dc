package journal

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// prepare reads the payment, and returns nil if the refund must wait or is refused.
func (c *call) prepare(ctx context.Context, r *record, refund *refundFacts, listed []govukpay.Refund, err error) (*sending, error) {
	if slices.ContainsFunc(r.Refunds, (*refundFacts).unclear) {
		refund.Held, refund.HeldSince = "another refund of the payment is in doubt or in review", time.Time{}
		return nil, err
	}
	var payment *govukpay.Payment
	if err == nil {
		payment, err = c.client.Payments.Get(ctx, c.paymentID())
	}
	if errors.Is(err, govukpay.CodeGetPaymentNotFound) && r.Provider == "" {
		refund.hold("GOV.UK Pay does not know the payment", c.now(), shortPatience)
		return nil, err
	}
	if err != nil {
		refund.hold("the payment cannot be read", c.now(), longPatience)
		return nil, notYet("reading the payment", err)
	}

	r.Provider = payment.Provider
	summary := payment.RefundSummary
	counted, uncounted := r.refunded(listed)
	var equal []string
	for _, other := range listed {
		if other.Amount == refund.Amount && !r.owns(other.ID) {
			equal = append(equal, other.ID)
		}
	}
	if refund.queryDuplicate(c.wary, equal, summary.AmountSubmitted-counted, c.now()) {
		return nil, nil
	}
	switch stage := stageOf(payment); {
	case stage == stageUnpaid:
		refund.Refused = "the payment took no money"
	case stage != stageCaptured, summary.Status == govukpay.RefundAvailabilityPending:
		refund.hold("the payment has not been captured", c.now(), longPatience)
	case summary.Status == govukpay.RefundAvailabilityUnavailable:
		refund.Refused = "the payment is disputed, or cannot be refunded"
	case summary.AmountSubmitted < counted: // so the guard would be refused, and that proves nothing
		refund.hold("the payment's figures do not yet show its earlier refunds", c.now(), longPatience)
	case refund.Amount > min(summary.AmountAvailable, payment.Total()-counted-uncounted, payment.Total()-r.done()):
		refund.Refused = "too little of the payment is left to refund"
	default:
		next := attempt{Token: rand.Text(), At: c.now(), Earlier: equal, Submitted: summary.AmountSubmitted}
		return &sending{refund: refund, attempt: next, guard: summary.AmountAvailable, read: time.Now()}, nil
	}
	return nil, nil
}

// queryDuplicate holds the refund, and reports true, if it may have been made already.
// It is given the IDs of equal refunds that no key owns, and how much is refunded but
// not listed. It always looks before repeating an attempt that never appeared, since
// the person who found it not made may have been reading a list that lagged.
func (f *refundFacts) queryDuplicate(wary bool, equal []string, unlisted govukpay.Pence, now time.Time) bool {
	if n := len(f.Attempts); n > 0 && f.Attempts[n-1].RefundID == "" {
		equal = slices.DeleteFunc(slices.Clone(equal), func(id string) bool { return slices.Contains(f.Attempts[n-1].Earlier, id) })
	} else if !wary {
		return false
	}
	var why string
	switch {
	case len(equal) > 0:
		why = "the payment already has a refund of that amount, which the journal cannot account for: " + strings.Join(equal, ", ")
	case unlisted >= f.Amount:
		why = fmt.Sprintf("%s of the payment has been refunded, which its list of refunds does not show", unlisted)
	}
	if why == "" || why == f.Queried {
		return false
	}
	f.hold(why, now, shortPatience)
	if f.Stuck = f.Stuck || len(equal) > 0; f.Stuck {
		f.Queried = why
	}
	return true
}

// hold notes why the refund cannot be sent, and asks for a person once it has
// waited longer than patience.
func (f *refundFacts) hold(why string, now time.Time, patience time.Duration) {
	if f.Held = why; f.HeldSince.IsZero() {
		f.HeldSince = now
	}
	f.Stuck = now.Sub(f.HeldSince) > patience
}

// refunded sums the refunds that are known of. The payment's figures should count
// the first sum. The second is of refunds in error that a person found to be made.
func (r *record) refunded(listed []govukpay.Refund) (counted, uncounted govukpay.Pence) {
	for _, refund := range listed {
		if refund.Status != govukpay.RefundError && !r.owns(refund.ID) {
			counted += refund.Amount
		}
	}
	for _, refund := range r.Refunds {
		for _, a := range refund.Attempts {
			if a.Status == govukpay.RefundError && a.made() {
				uncounted += refund.Amount
			} else if a.Status != govukpay.RefundError && a.RefundID != "" {
				counted += refund.Amount
			}
		}
	}
	return counted, uncounted
}

// done sums the journal's refunds that are done, some of which may have no ID.
func (r *record) done() (sum govukpay.Pence) {
	for _, refund := range r.Refunds {
		if refund.State == RefundDone {
			sum += refund.Amount
		}
	}
	return sum
}
