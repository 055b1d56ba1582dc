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
func (s *session) prepare(ctx context.Context, r *record, refund *refundFacts, listed []govukpay.Refund, err error) (*sending, error) {
	if slices.ContainsFunc(r.Refunds, (*refundFacts).unclear) {
		refund.Held, refund.HeldSince = "another refund of the payment is in doubt or in review", time.Time{}
		return nil, err
	}
	var payment *govukpay.Payment
	if err == nil {
		payment, err = s.client.Payments.Get(ctx, s.paymentID())
	}
	if errors.Is(err, govukpay.CodeGetPaymentNotFound) && r.Provider == "" {
		refund.hold("GOV.UK Pay does not know the payment", s.now(), shortPatience)
		return nil, err
	}
	if err != nil {
		refund.hold("the payment cannot be read", s.now(), longPatience)
		return nil, notYet("reading the payment", err)
	}

	r.Provider = payment.Provider
	summary, others := payment.RefundSummary, r.others(listed)
	counted, uncounted := r.refunded(others)
	if refund.queryDuplicate(s.reviewAnyEqualRefund, others, summary.AmountSubmitted-counted, s.now()) {
		return nil, nil
	}
	tooMuch := refund.Amount > summary.AmountAvailable
	switch {
	case stageOf(payment) == stageUnpaid:
		refund.Refused = "the payment took no money"
	case !captured(payment), summary.Status == govukpay.RefundAvailabilityPending:
		refund.hold("the payment has not been captured", s.now(), longPatience)
	case summary.Status == govukpay.RefundAvailabilityUnavailable:
		refund.Refused = "the payment is disputed, or cannot be refunded"
	case summary.AmountSubmitted < counted: // so the guard would be refused, and that proves nothing
		refund.hold("the payment's figures do not yet show its earlier refunds", s.now(), longPatience)
	case tooMuch && slices.ContainsFunc(others, func(other govukpay.Refund) bool { return other.Status == govukpay.RefundSubmitted }):
		refund.hold("too little is left unless someone else's refund fails", s.now(), longPatience)
	case tooMuch, refund.Amount > payment.Total()-r.committed():
		refund.Refused = "too little of the payment is left to refund"
	case refund.Amount > summary.AmountAvailable-uncounted &&
		refund.holdForPerson("too little is left if the refunds that show an error did reach the card", s.now(), 0):
	default:
		next := attempt{Token: rand.Text(), At: s.now(), Earlier: refund.equal(others), Submitted: summary.AmountSubmitted}
		return &sending{refund: refund, attempt: next, guard: summary.AmountAvailable, read: time.Now()}, nil
	}
	return nil, nil
}

// others returns the listed refunds that no key owns.
func (r *record) others(listed []govukpay.Refund) []govukpay.Refund {
	return slices.DeleteFunc(slices.Clone(listed), func(refund govukpay.Refund) bool { return r.owns(refund.ID) })
}

// equal returns the IDs of the refunds that have the same amount as f.
func (f *refundFacts) equal(refunds []govukpay.Refund) (ids []string) {
	for _, refund := range refunds {
		if refund.Amount == f.Amount {
			ids = append(ids, refund.ID)
		}
	}
	return ids
}

// queryDuplicate holds the refund, and reports true, if it may be among others, or in
// the unlisted sum that only the payment's figures show. It always looks before a second
// attempt: staff may have made the refund by hand, or judged by a list that lagged.
func (f *refundFacts) queryDuplicate(reviewAnyEqualRefund bool, others []govukpay.Refund, unlisted govukpay.Pence, now time.Time) bool {
	equal := f.equal(others)
	if n := len(f.Attempts); n > 0 {
		equal = slices.DeleteFunc(equal, func(id string) bool { return slices.Contains(f.Attempts[n-1].Earlier, id) })
	} else if !reviewAnyEqualRefund {
		return false
	}
	if len(equal) > 0 {
		return f.holdForPerson("the payment already has a refund of that amount, which the journal cannot account for: "+strings.Join(equal, ", "), now, 0)
	}
	return unlisted >= f.Amount &&
		f.holdForPerson(fmt.Sprintf("%s of the payment has been refunded, which its list of refunds does not show", unlisted), now, shortPatience)
}

// holdForPerson is hold for a doubt that a person can overrule. It reports false if they have.
func (f *refundFacts) holdForPerson(why string, now time.Time, patience time.Duration) bool {
	if why == f.Queried {
		return false
	}
	if f.hold(why, now, patience); f.Stuck {
		f.Queried = why
	}
	return true
}

// hold notes why the refund cannot be sent, and asks for a person once it has
// waited longer than patience.
func (f *refundFacts) hold(why string, now time.Time, patience time.Duration) {
	if f.HeldSince.IsZero() || (why != f.Held && patience < longPatience) {
		f.HeldSince = now
	}
	f.Held, f.Stuck = why, now.Sub(f.HeldSince) >= patience
}

// refunded sums the refunds that are known of. The payment's figures should count
// the first sum. The second is of refunds in error that a person found to be made.
func (r *record) refunded(others []govukpay.Refund) (counted, uncounted govukpay.Pence) {
	for _, refund := range others {
		if refund.Status != govukpay.RefundError {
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

// committed sums the journal's refunds that are done or under way. Some may have no ID.
func (r *record) committed() (sum govukpay.Pence) {
	for _, refund := range r.Refunds {
		if slices.ContainsFunc(refund.Attempts, func(a *attempt) bool { return a.Finding != NotMade }) {
			sum += refund.Amount
		}
	}
	return sum
}
