package journal

import (
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// view is all that has been read before an unsent refund is sent. Its methods decide,
// and change nothing.
type view struct {
	record  *record
	refund  *refundFacts
	payment *govukpay.Payment
	listed  []govukpay.Refund
	now     time.Time
	// reviewAnyEqual is [WithDuplicateReview], and leavesOrderShort is from [session.checkSpare].
	reviewAnyEqual, leavesOrderShort bool
	// reversed is from [session.reversedButCounted].
	reversed govukpay.Pence
}

// available is what GOV.UK Pay takes to be left of the payment when it checks a refund.
func (v view) available() govukpay.Pence { return v.payment.RefundSummary.AmountAvailable + v.reversed }

// obstacle returns why the refund must not be sent now, or no reason if it may be.
func (v view) obstacle() reason {
	if why := v.duplicate(); why.Code != "" {
		return why
	}
	amount, summary := v.refund.Amount, v.payment.RefundSummary
	counted, uncounted := v.refunded()
	othersUnderWay := slices.ContainsFunc(v.others(), func(r govukpay.Refund) bool {
		return r.Status == govukpay.RefundSubmitted
	})
	left, certain := balance{record: v.record, payment: v.payment, listed: v.listed}.left()
	mayExceed := reason{Code: ReasonMayExceed}
	leftShort := reason{Code: ReasonOrderLeftShort, About: v.record.SpareOf}

	switch stage := stageOf(v.payment, v.now); {
	case stage == stageUnpaid:
		return reason{Code: ReasonNotPaid}
	case v.payment.AuthorisationMode == govukpay.ModeExternal && summary.Status == govukpay.RefundAvailabilityUnavailable:
		return reason{Code: ReasonNotRefundable}
	case capturedLate(v.payment, v.now):
		return reason{Code: ReasonCapturedLate}
	case v.payment.Total() == 0:
		return reason{Code: ReasonTooLittleLeft}
	case stage != stageCaptured, summary.Status == govukpay.RefundAvailabilityPending:
		return reason{Code: ReasonNotCaptured}
	case summary.Status == govukpay.RefundAvailabilityUnavailable:
		return reason{Code: ReasonNotRefundable}
	case summary.AmountSubmitted < counted: // so the guard would be refused, and that proves nothing
		return reason{Code: ReasonFiguresBehind}
	case amount > v.available() && othersUnderWay:
		return reason{Code: ReasonOtherRefundUnderWay}
	case amount > v.available(), amount > v.payment.Total()-v.record.committed():
		if v.record.OrderRefunded { // so nobody need make up the difference
			return reason{Code: ReasonOrderRefunded}
		}
		return reason{Code: ReasonTooLittleLeft}
	case v.refund.isRest() && v.record.OrderRefunded && (!certain || amount > left):
		return reason{Code: ReasonOrderRefunded} // what is left is worked out again
	case amount > min(v.available()-uncounted, left) && !v.overruled(mayExceed):
		return mayExceed
	case v.leavesOrderShort && !v.overruled(leftShort):
		return leftShort
	default:
		return reason{}
	}
}

func (v view) overruled(why reason) bool { return slices.Contains(v.refund.Overruled, why) }

// others returns the listed refunds that no key accounts for.
func (v view) others() []govukpay.Refund {
	return slices.DeleteFunc(slices.Clone(v.listed), func(r govukpay.Refund) bool { return v.record.owner(r.ID) != nil })
}

// refunded sums the refunds that are known of. The payment's figures should count
// the first sum. The second is of refunds in error that have reached the card, or may.
func (v view) refunded() (counted, uncounted govukpay.Pence) {
	// Stripe can pay a refund that shows an error, and Adyen can pay one later.
	provider := v.payment.Provider
	errorsMayPay := provider == govukpay.ProviderStripe || provider == govukpay.ProviderAdyen || v.record.SpareOf != ""
	for _, refund := range v.others() {
		if refund.Status != govukpay.RefundError {
			counted += refund.Amount
		} else if errorsMayPay {
			uncounted += refund.Amount
		}
	}
	for _, refund := range v.record.Refunds {
		for _, a := range refund.Attempts {
			if a.Status == govukpay.RefundError && a.made() {
				uncounted += refund.Amount
			} else if a.Status != govukpay.RefundError && a.RefundID != "" {
				counted += refund.Amount
			}
			if a.TwinID != "" && a.stands() {
				uncounted += refund.Amount
			}
		}
	}
	return counted, uncounted
}

// moment returns the payment's refunds as they stand, dated at.
func (v view) moment(at time.Time) moment {
	m := moment{At: at, Submitted: v.payment.RefundSummary.AmountSubmitted}
	for _, other := range v.others() {
		if other.Amount == v.refund.Amount {
			m.Earlier = append(m.Earlier, other.ID)
		}
	}
	return m
}
