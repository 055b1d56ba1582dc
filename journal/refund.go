package journal

import (
	"cmp"
	"context"
	"fmt"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

// RefundState is how far a refund has got.
type RefundState string

// The states of a refund. A provider can change its mind, so a refund that is done
// can go to review, and one in review can become done. [Journal.Sweep] reports both.
const (
	RefundPending RefundState = "pending" // it is waiting to be sent, or for its result
	RefundDone    RefundState = "done"    // the provider has paid it
	RefundRefused RefundState = "refused" // no money moved, and it will not be tried again
	RefundReview  RefundState = "review"  // a person must look: see [Journal.Resolve]
)

// Refund is money to be given back once.
type Refund struct {
	PaymentID string
	Key       string
	Amount    govukpay.Pence
	State     RefundState
	// ID is GOV.UK Pay's ID for the refund, once that is known.
	ID string
	// Reason explains any state but done, in words for your staff.
	Reason string
	// Revision goes up with each change of state. It tells [Journal.Resolve] which
	// review a person has looked into.
	Revision int
}

// Refund gives back amount of a payment, once for each key. The key names this
// refund among the payment's, such as "item-3", in up to 200 bytes. Using it again
// with another amount is an error that matches both [govukpay.ErrInvalid] and
// [govukpay.ErrConflict].
//
// The result is often pending: the provider has yet to answer, the payment has yet
// to be captured, or another of its refunds is in doubt. Leave the rest to
// [Journal.Sweep], or call Refund again. A refusal is final for its key.
//
// After an error, the refund may still be made. Unless the request was invalid, it
// may have been recorded, and a sweep will then send it.
//
// A request that may have reached GOV.UK Pay is never sent again. If its answer is
// lost, the journal looks for a new refund of that amount, and asks for a review if
// none appears within an hour. Refunds carry no reference, so one of the same amount
// that staff make at that time can be mistaken for it: from just before the request,
// until ten minutes after.
//
// A payment ID that GOV.UK Pay does not know gives [govukpay.ErrNotFound]. GOV.UK Pay
// may just be behind, so the journal tries for an hour before it asks for a review.
func (j *Journal) Refund(ctx context.Context, paymentID, key string, amount govukpay.Pence) (refund Refund, err error) {
	if err := cmp.Or(checkPaymentID(paymentID), checkKey("key", key)); err != nil {
		return Refund{}, err
	}
	if err := (govukpay.CreateRefundRequest{Amount: amount}).Validate(); err != nil {
		return Refund{}, fmt.Errorf("journal: %w", err)
	}
	err = j.work(ctx, refundsPrefix+paymentID, func(ctx context.Context, s *session) error {
		if _, err := s.update(ctx, func(r *record) error { return r.addRefund(key, amount) }); err != nil {
			return err
		}
		r, err := s.advanceRefund(ctx, key)
		if r == nil || (err != nil && r.refund(key).State == RefundPending) {
			return err
		}
		refund = r.refund(key).describe(paymentID)
		return nil // a failed read does not undo a known outcome
	})
	return refund, err
}

func checkPaymentID(id string) error {
	var problems validate.Problems
	if problems.ID("payment_id", id); len(problems) > 0 {
		return invalid(problems[0].Field, problems[0].Message)
	}
	return checkKey("payment_id", id)
}

// addRefund records that a refund is wanted, unless it is recorded already.
func (r *record) addRefund(key string, amount govukpay.Pence) error {
	switch known := r.refund(key); {
	case known == nil:
		r.Refunds = append(r.Refunds, &refundFacts{Key: key, Amount: amount, State: RefundPending})
	case known.Amount != amount:
		return fmt.Errorf("the key %q is for %s, not %s (%w, %w)", key, known.Amount, amount, govukpay.ErrInvalid, govukpay.ErrConflict)
	}
	return nil
}

// Refunds returns the refunds that the journal was asked to make of a payment,
// oldest first, as it last saw them. It reads only the store.
func (j *Journal) Refunds(ctx context.Context, paymentID string) (refunds []Refund, err error) {
	if err := checkPaymentID(paymentID); err != nil {
		return nil, err
	}
	err = j.work(ctx, refundsPrefix+paymentID, func(ctx context.Context, s *session) error {
		r, err := s.load(ctx)
		if err != nil {
			return err
		}
		for _, refund := range r.Refunds {
			refunds = append(refunds, refund.describe(paymentID))
		}
		return nil
	})
	return refunds, err
}

// Finding is what a person found out about a refund in review.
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
// [Journal.Refund] does.
//
// It uses the PaymentID, Key and Revision of the refund that the person looked into.
// If the refund has changed since that revision, the finding is ignored. So a form
// that is sent twice cannot send the refund twice. NotMade and Dropped are refused
// for a refund that GOV.UK Pay accepted and shows as a success. If GOV.UK Pay later
// contradicts a finding, the refund comes back to review.
func (j *Journal) Resolve(ctx context.Context, reviewed Refund, finding Finding) (refund Refund, err error) {
	if finding != Made && finding != NotMade && finding != Dropped {
		return Refund{}, invalid("finding", "must be one of made, not_made, dropped")
	}
	if err := checkPaymentID(reviewed.PaymentID); err != nil {
		return Refund{}, err
	}
	err = j.work(ctx, refundsPrefix+reviewed.PaymentID, func(ctx context.Context, s *session) error {
		r, err := s.update(ctx, func(r *record) error {
			known := r.refund(reviewed.Key)
			if known == nil || reviewed.Revision < 1 || reviewed.Revision > known.Changes {
				return fmt.Errorf("%w: the journal has no refund with that key and revision", govukpay.ErrInvalid)
			}
			// It may have turned up since the person looked.
			if _, err := s.readRefunds(ctx, r); err != nil || known.Changes != reviewed.Revision {
				return err
			}
			return known.resolve(finding)
		})
		if err == nil {
			refund = r.refund(reviewed.Key).describe(reviewed.PaymentID)
		}
		return err
	})
	return refund, err
}
