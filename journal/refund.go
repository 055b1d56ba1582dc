package journal

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// RefundState is how far a refund has got.
type RefundState string

// The states of a refund. A provider can change its mind, so a refund that is done
// can go to review, and one in review can become done. [Journal.Sweep] reports both.
const (
	RefundPending RefundState = "pending" // it is waiting to be sent, or for its result
	RefundDone    RefundState = "done"    // the provider has paid it, or a person has found that it was made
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
	// Revision goes up with each change of state, and each new cause for review. It tells
	// [Journal.Resolve] which review a person has looked into.
	Revision int
	// Code is the cause behind Reason, or the first of several.
	Code ReasonCode
	// AskedAt is when the refund was first asked for, to the second. For one given to
	// [Journal.AdoptRefund], it is when that was made. It is zero if it is not known,
	// as for a refund that an earlier release recorded.
	AskedAt time.Time
	// Unsent is set while the refund is wanted and certainly has not been made by the
	// journal. It will be sent when its cause for waiting goes, unless a person drops it.
	Unsent bool
	// Succeeded is set if GOV.UK Pay accepted the journal's request and shows it as a
	// success, so that the only finding that can clear its review is [Made].
	Succeeded bool
	// Unconfirmed is set if the refund is done only on a person's word. The payment's figures
	// then leave it out, unless it was made by hand in the admin tool.
	Unconfirmed bool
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
// To give back all that was paid for an order, use [Journal.RefundOrder], whose keys start
// with "rest-of-order".
//
// After an error, the refund may still be made. Unless the request was invalid, it
// may have been recorded, and a sweep will then send it. To stop one that is waiting,
// drop it with [Journal.Resolve].
//
// If someone else refunds the same amount of the payment while this refund is waiting, it
// goes to review unsent. So it does if they refund any amount once it has waited a minute.
// A refund that they made before it was asked for is taken to be a separate one, unless you
// use [WithDuplicateReview] or [Journal.AdoptRefund].
//
// A request that may have reached GOV.UK Pay is never sent again. If its answer is
// lost, the journal looks for a new refund of that amount, and asks for a review if
// none appears within an hour. Refunds carry no reference, so one of the same amount
// that staff make at that time can be mistaken for it: from just before the request,
// until ten minutes after.
//
// A payment ID that GOV.UK Pay does not know gives [govukpay.ErrNotFound]. GOV.UK Pay
// may just be behind, so the journal tries for an hour before it asks for a review.
func (j *Journal) Refund(ctx context.Context, paymentID, key string, amount govukpay.Pence) (Refund, error) {
	if err := (govukpay.CreateRefundRequest{Amount: amount}).Validate(); err != nil {
		return Refund{}, fmt.Errorf("journal: %w", err)
	}
	began := time.Now()
	return j.workOnRefund(ctx, paymentID, key, func(ctx context.Context, s *session) (*record, error) {
		var asking time.Time
		_, err := s.update(ctx, func(r *record) error {
			asking = time.Time{}
			if known := r.refund(key); known != nil {
				return known.checkAmount(amount)
			}
			asking = began
			r.Refunds = append(r.Refunds, &refundFacts{
				Key: key, Amount: amount, State: RefundPending, Asked: moment{At: s.roughly()}, AskedRoughly: true,
			})
			return nil
		})
		if err != nil {
			return nil, err
		}
		r, err := s.advanceRefund(ctx, key, asking)
		if r != nil && r.refund(key).State != RefundPending {
			return r, nil // a failed read does not undo a known outcome
		}
		return r, err
	})
}

// Refunds returns the refunds that the journal was asked to make of a payment,
// oldest first, as it last saw them. It reads only the store.
func (j *Journal) Refunds(ctx context.Context, paymentID string) ([]Refund, error) {
	if err := checkID("payment_id", paymentID); err != nil {
		return nil, err
	}
	s := &session{Journal: j, key: refundsPrefix + paymentID}
	r, err := s.load(ctx)
	if err != nil {
		return nil, s.named(err)
	}
	var refunds []Refund
	for _, refund := range r.Refunds {
		refunds = append(refunds, refund.describe(paymentID))
	}
	return refunds, nil
}

func checkRefundName(paymentID, key string) error {
	return cmp.Or(checkID("payment_id", paymentID), checkKey("key", key))
}

// workOnRefund runs do on the record of a payment's refunds, and describes the one named key.
func (j *Journal) workOnRefund(
	ctx context.Context, paymentID, key string, do func(context.Context, *session) (*record, error),
) (Refund, error) {
	if err := checkRefundName(paymentID, key); err != nil {
		return Refund{}, err
	}
	var r *record
	err := j.work(ctx, refundsPrefix+paymentID, func(ctx context.Context, s *session) (err error) {
		r, err = do(ctx, s)
		return err
	})
	if err != nil {
		return Refund{}, err
	}
	return r.refund(key).describe(paymentID), nil
}

// paymentID returns the payment whose refunds the session is working on.
func (s *session) paymentID() string { return strings.TrimPrefix(s.key, refundsPrefix) }

func (f *refundFacts) checkAmount(amount govukpay.Pence) error {
	if amount != f.Amount {
		return conflict(fmt.Sprintf("the key %q is for %s, not %s", f.Key, f.Amount, amount))
	}
	return nil
}

func (f *refundFacts) describe(paymentID string) Refund {
	state, reasons := f.verdict()
	refund := Refund{
		PaymentID: paymentID, Key: f.Key, Amount: f.Amount, State: state, Reason: f.explain(reasons), Revision: f.Revision,
		AskedAt: f.Asked.At, Unsent: f.unsent(), Succeeded: f.succeeded(),
		Unconfirmed: state == RefundDone && !f.anyAttempt((*attempt).shown),
	}
	if len(reasons) > 0 {
		refund.Code = reasons[0].Code
	}
	for _, a := range f.Attempts {
		if a.Finding != NotMade {
			refund.ID = cmp.Or(a.RefundID, refund.ID)
		}
	}
	return refund
}
