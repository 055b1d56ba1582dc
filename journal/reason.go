package journal

import (
	"cmp"
	"strings"
)

// ReasonCode says why an order or a refund is in its state, or why it is a [Problem].
// Decide by the code, and show people the Reason that comes with it: a code never
// changes, but its wording may. Later releases may add codes.
type ReasonCode string

// Why a refund is waiting to be sent. Each of the last six becomes a review if it
// lasts too long: an hour for the first two, and a week for the others.
const (
	ReasonQueued        ReasonCode = "queued"         // the next sweep or call will try it
	ReasonBehindAnother ReasonCode = "behind_another" // another refund of the payment is in doubt or in review
	ReasonPaused        ReasonCode = "paused"         // several requests in a row had no clear answer: see [Stats.PausedUntil]
	ReasonNotAccepted   ReasonCode = "not_accepted"   // GOV.UK Pay turned the request away, as it does for a disabled account

	ReasonPaymentUnknown      ReasonCode = "payment_unknown"        // the ID is wrong, or the API key is another account's
	ReasonUnlistedRefund      ReasonCode = "unlisted_refund"        // someone has made a refund that is not listed yet
	ReasonPaymentUnreadable   ReasonCode = "payment_unreadable"     // GOV.UK Pay is failing, or refuses the API key
	ReasonNotCaptured         ReasonCode = "not_captured"           // the provider has yet to take the money
	ReasonFiguresBehind       ReasonCode = "figures_behind"         // the payment does not yet show its earlier refunds
	ReasonOtherRefundUnderWay ReasonCode = "other_refund_under_way" // too little is left, unless someone else's refund fails
)

// Why a refund went to review in place of being sent.
const (
	ReasonEqualRefund    ReasonCode = "equal_refund"     // someone else has refunded the same amount
	ReasonOtherRefund    ReasonCode = "other_refund"     // someone else refunded another amount while it waited
	ReasonMayExceed      ReasonCode = "may_exceed"       // too little is left, counting refunds in error or made another way
	ReasonOrderLeftShort ReasonCode = "order_left_short" // it is for an order's spare payment, and the other is no longer whole
)

// Why a refund that has been sent is pending (the first two), or in review.
const (
	ReasonNoAnswer     ReasonCode = "no_answer"     // the request had no clear answer, so the journal is looking for the refund
	ReasonWithProvider ReasonCode = "with_provider" // GOV.UK Pay has accepted it

	ReasonNeverAppeared  ReasonCode = "never_appeared"  // an hour has passed with no answer and no sign of the refund
	ReasonProviderSilent ReasonCode = "provider_silent" // the provider has had it for a week
	ReasonRefundError    ReasonCode = "refund_error"    // it shows an error, and may or may not have reached the card
	ReasonOverturned     ReasonCode = "overturned"      // it was thought to have failed, and now shows otherwise
	ReasonRefundedTwice  ReasonCode = "refunded_twice"  // GOV.UK Pay made two refunds for one request
)

// Why a refund was refused.
const (
	ReasonNotPaid       ReasonCode = "not_paid"        // the payment took no money
	ReasonNotRefundable ReasonCode = "not_refundable"  // the payment is disputed, or was not taken through GOV.UK Pay
	ReasonCapturedLate  ReasonCode = "captured_late"   // it was captured after archiving, so only the provider can refund it
	ReasonTooLittleLeft ReasonCode = "too_little_left" // the amount is more than is left of the payment
	ReasonOrderRefunded ReasonCode = "order_refunded"  // it is not needed, since [Journal.RefundOrder] gives back whatever is left
	ReasonRejected      ReasonCode = "rejected"        // GOV.UK Pay refused the request for good
	ReasonDropped       ReasonCode = "dropped"         // a person gave the finding [Dropped]
)

// Why an order is in review.
const (
	ReasonPaidTwice        ReasonCode = "paid_twice"         // more than one payment took money
	ReasonPaidAfterClosing ReasonCode = "paid_after_closing" // a payment took money after the order was closed
	ReasonCaptureContested ReasonCode = "capture_contested"  // a payment was captured, and now shows as failed
	ReasonNotGivenBack     ReasonCode = "not_given_back"     // [Journal.RefundOrder] needs a person to give a payment back
)

// Why the sweep keeps failing on a record. The cause can also be [ReasonPaymentUnknown],
// [ReasonPaymentUnreadable] or [ReasonNotAccepted].
const (
	ReasonRecordUnreadable ReasonCode = "record_unreadable" // see [ErrUnreadable]
	ReasonCallbackFailing  ReasonCode = "callback_failing"  // the function given to [Journal.Sweep] fails or panics
)

// reason is a code with its particulars. They are IDs, amounts and GOV.UK Pay's own
// words, never ours, so that two reasons can be compared whatever the wording.
type reason struct {
	Code   ReasonCode `json:"code"`
	About  string     `json:"about,omitempty"`
	Detail string     `json:"detail,omitempty"`
}

// wording has the sentence for each code. It is free to change.
var wording = map[ReasonCode]string{
	ReasonQueued:              "the refund is waiting to be sent",
	ReasonBehindAnother:       "another refund of the payment is in doubt or in review",
	ReasonPaused:              "refunds are paused, because several in a row had no clear answer",
	ReasonNotAccepted:         "GOV.UK Pay has not accepted the request",
	ReasonPaymentUnknown:      "GOV.UK Pay does not know the payment",
	ReasonUnlistedRefund:      "{about} of the payment has been refunded, which its list of refunds does not show",
	ReasonPaymentUnreadable:   "the payment cannot be read",
	ReasonNotCaptured:         "the payment has not been captured",
	ReasonFiguresBehind:       "the payment's figures do not yet show its earlier refunds",
	ReasonOtherRefundUnderWay: "too little is left unless someone else's refund fails",

	ReasonEqualRefund:    "the payment already has a refund of that amount, which the journal cannot account for: {about}",
	ReasonOtherRefund:    "someone else has refunded another amount since it was asked for, perhaps in its place: {about}",
	ReasonMayExceed:      "too little is left if the user has had each refund that shows an error or was made another way",
	ReasonOrderLeftShort: "it would leave an order short, since that order's other payment {about} is refunded or in question",

	ReasonNoAnswer:       "the request has had no clear answer, so the journal is looking for the refund",
	ReasonWithProvider:   "the refund is with the provider",
	ReasonNeverAppeared:  "the request may have reached GOV.UK Pay, but no refund has appeared",
	ReasonProviderSilent: "the provider has not answered refund {about}",
	ReasonRefundError:    "refund {about} shows an error, but may have reached the card",
	ReasonOverturned:     "an attempt was thought to have failed, but refund {about} now shows as {detail}",
	ReasonRefundedTwice:  "GOV.UK Pay made refund {detail} as well as {about}, and both may have reached the card",

	ReasonNotPaid:       "the payment took no money",
	ReasonNotRefundable: "the payment is disputed, or cannot be refunded",
	ReasonCapturedLate:  "the payment seems to have been captured after it was archived, so only your provider can refund it",
	ReasonTooLittleLeft: "too little of the payment is left to refund",
	ReasonOrderRefunded: "too little is left for it, and the rest goes back with the whole order",
	ReasonRejected:      "GOV.UK Pay refused it with {about}",
	ReasonDropped:       "a person dropped the refund",

	ReasonPaidTwice:        "the order was paid more than once",
	ReasonPaidAfterClosing: "a payment took money after the order was closed",
	ReasonNotGivenBack:     "the order is to be refunded, but a refund of it was refused or dropped, or it is not clear what is left",
	ReasonCaptureContested: "payment {about} was captured, and now shows as failed",

	ReasonRecordUnreadable: "the journal's record is damaged, or was written by a later release",
	ReasonCallbackFailing:  "the service fails whenever it is told of the latest change",
}

// String returns the reason in words, or its bare code if that is a later release's.
func (r reason) String() string {
	return strings.NewReplacer("{about}", r.About, "{detail}", r.Detail).Replace(cmp.Or(wording[r.Code], string(r.Code)))
}
