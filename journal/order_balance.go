package journal

import (
	"fmt"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// standing is how far one payment of a refunded order has got.
type standing int

const (
	restGone    standing = iota // nothing is left, counting refunds that the provider has yet to answer
	restWaiting                 // one of the journal's refunds must be sent or settled first
	restOwed                    // a refund of what is left can be asked for
	restStuck                   // a person must give it back
)

// balance is what has been read of a payment that is to be given back. Its methods decide, and change nothing.
type balance struct {
	record  *record
	payment *govukpay.Payment
	listed  []govukpay.Refund
}

// standing takes whether nothing was left at the last look.
func (b balance) standing(wasGone bool) standing {
	r := b.record
	left, certain := b.left()
	anyError := slices.ContainsFunc(b.listed, func(refund govukpay.Refund) bool { return refund.Status == govukpay.RefundError })
	// Asking again is worth it only if the last request was for more than was left, and this one differs.
	hopeless := func(f *refundFacts) bool {
		return f.isRest() && f.State == RefundRefused && (f.Refused.Code != ReasonOrderRefunded || f.Amount == left)
	}
	switch {
	case r.anyUnsent(), r.anyInDoubt(), r.anyRefund(RefundReview):
		return restWaiting
	case b.payment.Total() == 0, left <= 0 && certain:
		return restGone
	case wasGone && !anyError && certain && !r.anyRefund(RefundRefused): // so the reads are out of date
		return restGone
	case !certain, slices.ContainsFunc(r.Refunds, hopeless):
		return restStuck
	default:
		return restOwed
	}
}

// left returns how much of the payment the user has not had back. Someone else's refund in error is taken
// to have failed: if it may not have, [view.obstacle] holds the rest for a person.
func (b balance) left() (left govukpay.Pence, certain bool) {
	var others []govukpay.Refund
	var listedSum, reversed govukpay.Pence
	for _, refund := range b.listed {
		switch {
		case refund.Status == govukpay.RefundError && b.payment.Provider == govukpay.ProviderStripe:
			reversed += refund.Amount // which the figures may go on counting
		case refund.Status != govukpay.RefundError && b.record.owner(refund.ID) == nil:
			others, listedSum = append(others, refund), listedSum+refund.Amount
		}
	}

	// The figures show a refund before the list does.
	unlisted := b.payment.RefundSummary.AmountSubmitted - listedSum - reversed
	left, certain = b.payment.Total()-listedSum, true
	var unexplained []*refundFacts
	for _, refund := range b.record.Refunds {
		if refund.anyAttempt(func(a *attempt) bool { return a.TwinID != "" }) {
			certain = false // the card may have had it twice
		}
		if !refund.anyAttempt((*attempt).stands) {
			continue
		}
		if refund.anyAttempt(func(a *attempt) bool { return a.stands() && a.RefundID != "" && a.Status != govukpay.RefundError }) {
			left, unlisted = left-refund.Amount, unlisted-refund.Amount
			continue
		}
		// A person found it to be made. If that was by hand, it has been counted already.
		byHand := slices.IndexFunc(others, func(other govukpay.Refund) bool {
			return other.Amount == refund.Amount && !refund.askedAfter(other, b.listed)
		})
		if byHand >= 0 {
			others = slices.Delete(others, byHand, byHand+1)
		} else {
			left, unexplained = left-refund.Amount, append(unexplained, refund)
		}
	}
	left -= max(unlisted, 0)

	// Otherwise it may have been repaid outside GOV.UK Pay, or be within a refund of another amount.
	for _, refund := range unexplained {
		since := func(other govukpay.Refund) bool { return !refund.askedAfter(other, b.listed) }
		certain = certain && unlisted <= 0 && !slices.ContainsFunc(others, since)
	}
	// However that may be, there is nothing to send if GOV.UK Pay has nothing left.
	return left, certain || (b.payment.RefundSummary.AmountSubmitted-reversed >= b.payment.Total())
}

// rest returns a refund of what is left. Its amount allows for the listed refunds, so none of them can be a duplicate of it.
func (b balance) rest(now time.Time) *refundFacts {
	rest := &refundFacts{Key: restKey, State: RefundPending, Asked: moment{At: now}, AskedRoughly: true}
	rest.Amount, _ = b.left()
	for n := 2; b.record.refund(rest.Key) != nil; n++ {
		rest.Key = fmt.Sprintf("%s-%d", restKey, n)
	}
	for _, refund := range b.listed {
		if refund.Status != govukpay.RefundError && b.record.owner(refund.ID) == nil {
			rest.Overruled = append(rest.Overruled, reason{Code: ReasonEqualRefund, About: refund.ID})
		}
	}
	return rest
}
