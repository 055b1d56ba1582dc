package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/govukpay/govukpay"
)

// paymentReads holds an order's payments by ID, as they were just read. It lacks any
// whose read failed or was out of date.
type paymentReads map[string]*govukpay.Payment

// readOrder brings the record up to date with GOV.UK Pay.
func (s *session) readOrder(ctx context.Context) (Order, *record, error) {
	const tries = 3
	var (
		r    *record
		read paymentReads
		err  error
	)
	for range tries {
		r, err = s.update(ctx, func(r *record) (err error) {
			read, err = s.refreshOrder(ctx, &r.Order)
			return err
		})
		if !errors.Is(err, errNotCancelled) { // which is what a user causes by paying just then
			break
		}
	}
	if err == nil {
		err = s.guardSpare(ctx, &r.Order)
	}
	if err != nil {
		return Order{}, nil, err
	}
	return s.describeOrder(&r.Order, read), r, nil
}

// refreshOrder reads the order's payments, notes what has happened to their money, and
// cancels any that should not be completed. It fails if the order's state is not certain.
func (s *session) refreshOrder(ctx context.Context, o *orderFacts) (paymentReads, error) {
	holds := o.holds()
	defer o.noteEndedHolds(holds) // what has been learnt is saved after a failure too

	read, readErr := s.readPayments(ctx, o)
	if o.Refunding {
		cancelErr := s.cancelSurplus(ctx, o, read)
		return read, cmp.Or(s.giveBack(ctx, o, read), readErr, cancelErr)
	}
	moneyKnown := !slices.ContainsFunc(o.paidBy(), func(id string) bool { return read[id] == nil })
	if moneyKnown {
		s.noteRefunds(ctx, o, read, readErr == nil)
		o.chooseKept()
		if err := s.chooseSpare(ctx, o, read); err != nil {
			return nil, err
		}
	}

	cancelErr := s.cancelSurplus(ctx, o, read)
	if moneyKnown && o.paying() != nil {
		// The order has its money, so no link is at stake, and the others can wait for a sweep.
		return read, nil
	}
	if err := cmp.Or(readErr, cancelErr); err != nil {
		return nil, err
	}
	o.Closed = o.Closing
	return read, nil
}

// readPayments reads each payment that counts, and notes its stage.
func (s *session) readPayments(ctx context.Context, o *orderFacts) (read paymentReads, failure error) {
	read = paymentReads{}
	for _, p := range o.counted() {
		payment, err := s.getPayment(ctx, p.ID)
		if err == nil {
			err = p.observe(stageOf(payment, s.now()))
		}
		if err != nil {
			failure = err
			continue
		}
		read[p.ID] = payment
	}
	return read, failure
}

// surplus returns the unfinished payments that must not be completed. That is all of
// them if the order is paid or closing. Otherwise one may stay: there are several only
// when older code made some, and the order has adopted them.
func (o *orderFacts) surplus(read paymentReads) []*paymentFacts {
	unfinished := o.unfinished()
	if o.Closing || o.paying() != nil || len(unfinished) == 0 {
		return unfinished
	}
	progress := func(p *paymentFacts) int {
		switch {
		case p.Stage == stageCapturable:
			return 2
		case read[p.ID] != nil && cardEntered(read[p.ID]):
			return 1
		default:
			return 0
		}
	}
	// Replicas choose alike: the one that has got furthest, and of those the newest.
	stays := unfinished[0]
	for _, p := range unfinished {
		if progress(p) >= progress(stays) {
			stays = p
		}
	}
	return slices.DeleteFunc(unfinished, func(p *paymentFacts) bool { return p == stays })
}

// cancelSurplus cancels those payments, and keeps what the caller will be told up to date.
func (s *session) cancelSurplus(ctx context.Context, o *orderFacts, read paymentReads) (failure error) {
	for _, p := range o.surplus(read) {
		if err := s.cancel(ctx, p); err != nil {
			failure = cmp.Or(failure, err)
		} else if cancelled, err := s.getPayment(ctx, p.ID); err == nil {
			read[p.ID] = cancelled
		}
	}
	return failure
}

// cancel makes sure that a payment cannot be completed. The user may be confirming it
// at this moment, and GOV.UK Pay lets only one of the two win.
func (s *session) cancel(ctx context.Context, p *paymentFacts) error {
	if err := s.client.Payments.Cancel(ctx, p.ID); err != nil {
		return fmt.Errorf("%w: %w", errNotCancelled, notYet(p.ID, err))
	}
	p.advance(stageUnpaid)
	return nil
}
