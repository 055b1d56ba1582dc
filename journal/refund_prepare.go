package journal

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// advanceRefund reads what became of the payment's refunds, then sends the one named key
// if it is unsent and the way is clear. asking is when the call that recorded the refund
// began, if this is that call. The record is nil if the store failed.
func (s *session) advanceRefund(ctx context.Context, key string, asking time.Time) (r *record, err error) {
	const tries = 5
	for range tries {
		var cleared *clearance
		r, err = s.update(ctx, func(r *record) (err error) {
			cleared, err = s.prepare(ctx, r, r.refund(key), asking)
			return err
		})
		if err != nil || cleared == nil {
			break
		}
		asking = time.Time{}
		r, err = s.send(ctx, r, cleared)
		if !errors.Is(err, errOvertaken) {
			break
		}
	}
	return r, err
}

// clearance is leave to send a refund. It holds only for the version of the record that
// it was prepared from.
type clearance struct {
	refund  *refundFacts
	attempt attempt
	// guard is what was left of the payment. GOV.UK Pay refuses the request if staff have changed it since.
	guard govukpay.Pence
}

// prepare reads the payment and its refunds. It returns nil unless the refund may be
// sent, having noted why it must wait or is refused.
func (s *session) prepare(ctx context.Context, r *record, refund *refundFacts, asking time.Time) (*clearance, error) {
	listed, err := s.readRefunds(ctx, r)
	if !refund.unsent() {
		return nil, err
	}
	v := view{record: r, refund: refund, listed: listed, reviewAnyEqual: s.reviewAnyEqualRefund}
	if err == nil {
		v.payment, err = s.getPayment(ctx, s.paymentID())
	}
	if err == nil {
		r.Provider = v.payment.Provider
		v.leavesOrderShort, err = s.checkSpare(ctx, r, refund, v.payment)
	}
	if err == nil {
		v.reversed, err = s.reversedButCounted(ctx, v)
	}
	v.now = s.now()
	refund.dateAsking(asking, v)

	if blocked := r.blocks(refund); blocked || err != nil {
		return nil, r.holdUnexamined(refund, blocked, err, v.now)
	}
	why := v.obstacle()
	// The user may have gone to their bank while the refund waited, or over being charged twice.
	if why.Code == "" && (r.SpareOf != "" || r.OrderRefunded || v.now.Sub(refund.Asked.At) >= shortPatience) {
		disputed, err := s.disputed(ctx, v.payment)
		if err != nil {
			return nil, r.holdUnexamined(refund, false, err, v.now)
		}
		if disputed {
			why = reason{Code: ReasonNotRefundable}
		}
	}
	if why.Code != "" {
		refund.stop(why, v.now)
		return nil, nil
	}
	if refund.Stuck { // the cause of its review has gone
		refund.release()
	}
	next := attempt{Token: rand.Text(), moment: v.moment(v.now)}
	return &clearance{refund: refund, attempt: next, guard: v.available()}, nil
}

// reversedButCounted returns the sum of refunds that Stripe has reversed, if the payment's
// figures still count them but GOV.UK Pay would not when it checks a new refund. That is so once
// both are archived. If the excess is really a new refund by staff, the guard will be refused.
func (s *session) reversedButCounted(ctx context.Context, v view) (reversed govukpay.Pence, err error) {
	counted, _ := v.refunded()
	excess := v.payment.RefundSummary.AmountSubmitted - counted
	for _, listed := range v.listed {
		if v.payment.Provider != govukpay.ProviderStripe || listed.Status != govukpay.RefundError ||
			listed.Amount > excess-reversed || s.now().Sub(listed.CreatedDate) < archiveAge {
			continue
		}
		// Until the payment is archived, a reversed refund still reads as a success by itself.
		refund, err := s.client.Refunds.Get(ctx, s.paymentID(), listed.ID)
		if err != nil {
			return 0, notYet("refund "+listed.ID, err)
		}
		if refund.Status == govukpay.RefundError {
			reversed += refund.Amount
		}
	}
	return reversed, nil
}

// blocks reports whether another refund of the payment must be settled before this one
// is sent. Of two that are unsent and in review, the earlier goes first.
func (r *record) blocks(refund *refundFacts) bool {
	earlier := r.Refunds[:slices.Index(r.Refunds, refund)]
	return slices.ContainsFunc(earlier, func(f *refundFacts) bool { return f.State == RefundReview }) ||
		r.anyInDoubt() ||
		slices.ContainsFunc(r.Refunds, func(f *refundFacts) bool { return f.anyAttempt((*attempt).inQuestion) })
}

// holdUnexamined holds a refund that is blocked, or whose payment could not be read. It
// returns the read's error, unless a person is already being asked about just that.
func (r *record) holdUnexamined(refund *refundFacts, blocked bool, readErr error, now time.Time) error {
	unknown := errors.Is(readErr, govukpay.CodeGetPaymentNotFound) && r.Provider == ""
	switch {
	case refund.Stuck: // nothing shows that the cause has gone, so the review stays as the person saw it
	case blocked:
		refund.Held, refund.HeldSince = reason{Code: ReasonBehindAnother}, time.Time{}
	case unknown:
		refund.stop(reason{Code: ReasonPaymentUnknown}, now)
	default:
		refund.stop(reason{Code: ReasonPaymentUnreadable}, now)
	}
	if unknown && (refund.Stuck || blocked) {
		return nil
	}
	return readErr
}

// refusals are the reasons that end a refund.
var refusals = []ReasonCode{
	ReasonNotPaid, ReasonNotRefundable, ReasonCapturedLate, ReasonTooLittleLeft, ReasonOrderRefunded, ReasonRejected,
}

// doubts are the reasons not to send that a person can overrule, with the finding [NotMade].
var doubts = []ReasonCode{ReasonEqualRefund, ReasonOtherRefund, ReasonUnlistedRefund, ReasonMayExceed, ReasonOrderLeftShort}

// patience says how long a refund may be held before it goes to review. One that is held
// for any other reason is only listed as waiting, since sending it is the way to find out.
var patience = map[ReasonCode]time.Duration{
	ReasonEqualRefund:         0,
	ReasonOtherRefund:         0,
	ReasonMayExceed:           0,
	ReasonOrderLeftShort:      0,
	ReasonPaymentUnknown:      shortPatience,
	ReasonUnlistedRefund:      shortPatience,
	ReasonPaymentUnreadable:   longPatience,
	ReasonNotCaptured:         longPatience,
	ReasonFiguresBehind:       longPatience,
	ReasonOtherRefundUnderWay: longPatience,
}

// stop notes why the refund cannot be sent. It refuses it, or holds it, and asks for a
// person once it has been held too long.
func (f *refundFacts) stop(why reason, now time.Time) {
	if slices.Contains(refusals, why.Code) {
		f.Refused = why
		return
	}
	limit, limited := patience[why.Code]
	// The long wait runs on from one reason to the next, or two could take turns for ever.
	if f.HeldSince.IsZero() || (why != f.Held && limit == shortPatience) {
		f.HeldSince = now
	}
	f.Held, f.Stuck = why, limited && max(now.Sub(f.HeldSince), 0) >= limit
}

// release forgets why the refund was held.
func (f *refundFacts) release() { f.Held, f.HeldSince, f.Stuck = reason{}, time.Time{}, false }
