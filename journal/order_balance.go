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

// standing takes the payment's facts as of the last look.
func (b balance) standing(p *paymentFacts) standing {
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
	case p.GivenBack && !anyError && certain && !r.anyRefund(RefundRefused): // so the reads are out of date
		return restGone
	case !certain, p.WasSetAside, slices.ContainsFunc(r.Refunds, hopeless):
		return restStuck
	default:
		return restOwed
	}
}

// left returns how much of the payment the user has not had back. If that is not certain, it is the least that
// may be left. Someone else's refund in error is taken to have failed: if it may not have, [view.obstacle] asks a person.
func (b balance) left() (left govukpay.Pence, certain bool) {
	counted := b.payment.RefundSummary.AmountSubmitted
	var known govukpay.Pence // what the figures should count
	for _, refund := range b.listed {
		switch {
		case refund.Status == govukpay.RefundError && b.payment.Provider == govukpay.ProviderStripe:
			counted -= refund.Amount // the figures may go on counting one that Stripe has reversed
		case refund.Status != govukpay.RefundError && b.record.owner(refund.ID) == nil:
			known += refund.Amount
		}
	}
	var unseen []*refundFacts // GOV.UK Pay does not show them as made, so they rest on a person's word
	var unseenSum govukpay.Pence
	for _, refund := range b.record.Refunds {
		if refund.anyAttempt((*attempt).shown) {
			known += refund.Amount
		} else if refund.anyAttempt((*attempt).stands) {
			unseen, unseenSum = append(unseen, refund), unseenSum+refund.Amount
		}
	}
	// The figures show a refund before the list does, unless they are out of date.
	shown := max(known, counted)
	left = b.payment.Total() - shown - unseenSum

	inDoubt := left < 0 || slices.ContainsFunc(b.record.Refunds, (*refundFacts).mayBeDouble) ||
		len(unseen) > 0 && counted > known || slices.ContainsFunc(unseen, b.mayBeListed)
	// However that may be, there is nothing to send if GOV.UK Pay has nothing left.
	return left, !inDoubt || shown >= b.payment.Total()
}

// mayBeDouble reports whether the user may have had the refund twice: GOV.UK Pay repeated it, or two of its attempts stand.
func (f *refundFacts) mayBeDouble() bool {
	standing := slices.DeleteFunc(slices.Clone(f.Attempts), func(a *attempt) bool { return !a.stands() })
	return len(standing) > 1 || f.anyAttempt(func(a *attempt) bool { return a.TwinID != "" })
}

// mayBeListed reports whether a refund that a person found to be made may be one of the listed refunds, or within
// one, and so be counted twice. If it is not, it was repaid outside GOV.UK Pay, or reached the card despite an error.
func (b balance) mayBeListed(made *refundFacts) bool {
	return slices.ContainsFunc(b.listed, func(other govukpay.Refund) bool {
		switch owner := b.record.owner(other.ID); owner {
		case nil: // even one in error, since the user then has less than the person thought
			return other.Amount == made.Amount || !made.askedAfter(other, b.listed)
		case made:
			return false
		default: // another key may have taken it for its own
			return other.Amount == made.Amount && owner.anyAttempt(func(a *attempt) bool { return a.RefundID == other.ID && a.Adopted })
		}
	})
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
