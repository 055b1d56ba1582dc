package journal

import (
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// While a refund waits, the user complains and staff refund them by hand. A backup that is
// restored forgets what the journal itself has sent since. Either way the payment has gained
// a refund of the same amount that no key accounts for, and a person must say whose it is.

// sameMoment is too short for dates to say what came first: they are to the second, and rounded twice.
const sameMoment = 2 * time.Second

// keptWaiting is how long after a refund was asked for someone could have heard that it is late, and made up for it.
const keptWaiting = time.Minute

// dateAsking improves on the estimate of when a refund was asked for, if this is the call
// that asked, and it began at asking. Otherwise it withdraws a time that has proved wrong.
func (f *refundFacts) dateAsking(asking time.Time, v view) {
	switch {
	case !asking.IsZero() && !v.now.IsZero():
		elapsed := time.Since(asking).Truncate(time.Second)
		f.Asked, f.AskedRoughly = moment{At: v.now.Add(-elapsed)}, false
		if v.payment != nil && elapsed < sameMoment { // or what it read may have been made since
			f.Asked = v.moment(f.Asked.At)
		}
	case !v.now.IsZero() && f.Asked.At.After(v.now.Add(clockTolerance)):
		f.Asked.At = time.Time{} // so every equal refund is suspect
	}
}

// duplicate returns the reason to think that the refund has been made already, if there is one.
func (v view) duplicate() reason {
	if ids := v.suspects(); len(ids) > 0 {
		why := reason{Code: ReasonEqualRefund, About: strings.Join(ids, idSeparator)}
		failed := slices.ContainsFunc(v.listed, func(r govukpay.Refund) bool {
			return r.ID == why.About && r.Status == govukpay.RefundError
		})
		if failed || (why.About == v.refund.Held.About && v.refund.Held.Detail != "") {
			why.Detail = string(govukpay.RefundError) // which makes it a new review
		}
		return why
	}
	// The payment's figures show a refund before the list does.
	submitted := v.payment.RefundSummary.AmountSubmitted
	counted, _ := v.refunded()
	unlisted := submitted - counted - v.reversed
	if !v.reviewAnyEqual && len(v.refund.Attempts) == 0 {
		unlisted = min(unlisted, submitted-v.refund.Asked.Submitted)
	}
	least := v.refund.Amount
	if !v.record.OrderRefunded && v.now.Sub(v.refund.Asked.At) > keptWaiting {
		least = 1 // it may be a substitute, which only its date in the list can rule out
	}
	if why := (reason{Code: ReasonUnlistedRefund, About: unlisted.String()}); unlisted >= least && !v.overruled(why) {
		return why
	}
	if ids := v.substitutes(); len(ids) > 0 {
		return reason{Code: ReasonOtherRefund, About: strings.Join(ids, idSeparator)}
	}
	return reason{}
}

// substitutes returns the IDs of refunds of any amount that other people have made while this one was kept
// waiting. Staff who answer a complaint may round the amount, add to it or give part. If all of the
// order is to go back, that makes no difference: what is left is simply worked out again.
func (v view) substitutes() []string {
	if v.record.OrderRefunded {
		return nil
	}
	ids := refundsIn(ReasonOtherRefund, v.refund.Held)
	for _, other := range v.others() {
		// If the time of the asking is not known, every refund counts.
		if other.CreatedDate.After(v.refund.Asked.At.Add(keptWaiting)) && !slices.Contains(ids, other.ID) {
			ids = append(ids, other.ID)
		}
	}
	dismissed := slices.Concat(refundsIn(ReasonOtherRefund, v.refund.Overruled...), refundsIn(ReasonEqualRefund, v.refund.Overruled...))
	return slices.DeleteFunc(ids, func(id string) bool { return v.record.owner(id) != nil || slices.Contains(dismissed, id) })
}

const idSeparator = ", "

// suspects returns the IDs of other people's refunds that may be this one, each by itself
// or as its parts. That includes any in error, which can have reached the card.
func (v view) suspects() []string {
	ids := refundsIn(ReasonEqualRefund, v.refund.Held) // a list that lags must not clear a review
	recent := slices.DeleteFunc(v.others(), v.separate)
	var parts govukpay.Pence
	for _, other := range recent {
		if other.Amount < v.refund.Amount {
			parts += other.Amount
		}
	}
	for _, other := range recent {
		isPart := other.Amount < v.refund.Amount && parts == v.refund.Amount
		if (other.Amount == v.refund.Amount || isPart) && !slices.Contains(ids, other.ID) {
			ids = append(ids, other.ID)
		}
	}
	dismissed := refundsIn(ReasonEqualRefund, v.refund.Overruled...)
	return slices.DeleteFunc(ids, func(id string) bool { return v.record.owner(id) != nil || slices.Contains(dismissed, id) })
}

// refundsIn returns the IDs that are named by those of the reasons that have the code.
func refundsIn(code ReasonCode, reasons ...reason) (ids []string) {
	for _, why := range reasons {
		if why.Code == code {
			ids = append(ids, strings.Split(why.About, idSeparator)...)
		}
	}
	return ids
}

// separate reports whether someone else's refund came too early to be this one.
func (v view) separate(other govukpay.Refund) bool {
	if n := len(v.refund.Attempts); n > 0 {
		// The person who released it may have judged by a list that lagged, so it must have
		// been known of last time. That is not enough if there is a date to go by: an adopted
		// refund's attempt knows of everything up to its adoption.
		known := slices.Contains(v.refund.Attempts[n-1].Earlier, other.ID)
		if !known || v.refund.Asked.At.IsZero() {
			return known
		}
	}
	return !v.reviewAnyEqual && v.refund.askedAfter(other, v.listed)
}

// askedAfter reports whether the refund was asked for after other, one of the listed refunds, was made.
func (f *refundFacts) askedAfter(other govukpay.Refund, listed []govukpay.Refund) bool {
	if f.AskedRoughly {
		return other.CreatedDate.Before(f.Asked.At.Add(-clockTolerance))
	}
	tooCloseToCall := other.CreatedDate.Before(f.Asked.At.Add(sameMoment))
	return other.CreatedDate.Before(f.Asked.At) || (tooCloseToCall && slices.Contains(f.Asked.preceded(listed), other.ID))
}
