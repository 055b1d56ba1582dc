package journal

import (
	"context"
	"fmt"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal/internal/receipt"
)

// Finding is what a person found out about a refund.
type Finding string

// The findings. Judge by the provider's records: GOV.UK Pay can show an error for a
// refund that reached the card.
const (
	Made    Finding = "made"     // the user has the money, so the refund is done
	NotMade Finding = "not_made" // no money moved, so the journal may send the refund again
	Dropped Finding = "dropped"  // no money moved and none should, so the refund is refused
)

// Resolve records a finding about a refund in review, and returns the refund as it
// then stands. It sends nothing: after [NotMade], the next [Journal.Sweep] or
// [Journal.Refund] does. It also takes [Made] and [Dropped] for a pending refund that
// is Unsent, even while GOV.UK Pay is down. That is the way to stop one that is waiting.
//
// It uses the PaymentID, Key, Revision and State of the refund that the person looked into.
// If the refund has changed since that revision, the finding is ignored. So a form
// that is sent twice cannot send the refund twice. A finding that does not apply is
// [govukpay.ErrInvalid]: see [Refund.Unsent] and [Refund.Succeeded]. If GOV.UK Pay later
// contradicts a finding, the refund comes back to review.
func (j *Journal) Resolve(ctx context.Context, reviewed Refund, finding Finding) (Refund, error) {
	if finding != Made && finding != NotMade && finding != Dropped {
		return Refund{}, invalid("finding", "must be one of made, not_made, dropped")
	}
	if err := checkRefundName(reviewed.PaymentID, reviewed.Key); err != nil {
		return Refund{}, err
	}
	// It does not wait its turn, since a call in this process may be stuck on GOV.UK Pay. That
	// call, or a sweep, may be about to send the refund. Only one of the two saves can win.
	s := &session{Journal: j, key: refundsPrefix + reviewed.PaymentID}
	ctx = govukpay.RecordResponse(ctx, &s.answer)
	r, err := s.update(ctx, func(r *record) error { return s.resolve(ctx, r, reviewed, finding) })
	if err != nil {
		return Refund{}, s.named(err)
	}
	return r.refund(reviewed.Key).describe(reviewed.PaymentID), nil
}

func (s *session) resolve(ctx context.Context, r *record, reviewed Refund, finding Finding) error {
	refund := r.refund(reviewed.Key)
	if refund == nil || !refund.hasBeen(reviewed) {
		return fmt.Errorf("%w: the journal has no refund with that key and revision", govukpay.ErrInvalid)
	}
	if refund.Revision == reviewed.Revision && len(refund.Attempts) > 0 { // one may have turned up since the person looked
		if _, err := s.readRefunds(ctx, r); err != nil && !refund.unsent() {
			return err
		}
	}
	stale := refund.Revision != reviewed.Revision
	receipt.For(ctx).Ignored = stale
	if stale {
		return nil
	}
	suspects := refundsIn(ReasonEqualRefund, refund.Held)
	inQuestion := refund.Stuck && len(suspects) == 1 && r.owner(suspects[0]) == nil
	status := govukpay.RefundStatus(refund.Held.Detail)
	if err := refund.resolve(finding); err != nil {
		return err
	}
	if finding == Made && inQuestion { // so it is this key's refund, and the journal must notice if it fails
		made := refund.Attempts[len(refund.Attempts)-1]
		made.RefundID, made.Status, made.Adopted = suspects[0], status, true
	}
	return nil
}

// hasBeen reports whether the refund was ever as described. Every refund starts as pending
// at revision 0, so any other state with that revision comes from a form that left it out.
func (f *refundFacts) hasBeen(described Refund) bool {
	if described.Revision == 0 {
		return f.Revision == 0 || described.State == RefundPending
	}
	return described.Revision > 0 && described.Revision <= f.Revision
}

func (f *refundFacts) resolve(finding Finding) error {
	switch {
	case f.State == RefundPending && !f.unsent():
		return fmt.Errorf("%w: the refund has been sent, and is not in review", govukpay.ErrInvalid)
	case f.State != RefundReview && (!f.unsent() || finding == NotMade):
		return fmt.Errorf("%w: the refund is %s, not in review", govukpay.ErrInvalid, f.State)
	case f.succeeded() && finding != Made:
		return fmt.Errorf("%w: the refund has succeeded, so the finding must be %s", govukpay.ErrInvalid, Made)
	}

	if f.unsent() && finding == Made { // staff made it some other way
		f.Attempts = append(f.Attempts, &attempt{Finding: Made})
	}
	if f.unsent() && finding == NotMade && slices.Contains(doubts, f.Held.Code) {
		f.Overruled = append(f.Overruled, f.Held)
	}
	f.Refused = reason{}
	if finding == Dropped {
		finding, f.Refused = NotMade, reason{Code: ReasonDropped}
	}
	for _, a := range f.Attempts {
		if a.inQuestion() {
			a.Finding = finding
		}
	}
	f.release()
	return nil
}
