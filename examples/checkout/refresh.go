package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/govukpay/govukpay"
)

// refresh reads the order's payment, then fulfils or withdraws the order to
// match. The returning user, the webhook and the mop-up job all come through
// here, so it does not matter which is first. The caller holds o.mu.
func (b *orderBook) refresh(ctx context.Context, o *order) error {
	if o.payment == nil {
		return nil
	}
	// A success can still become an error, until it is captured.
	if !failed(o.payment) && o.payment.SettlementSummary.CapturedDate.IsZero() {
		payment, err := b.read(ctx, *o.payment)
		if err != nil {
			return fmt.Errorf("checking order %s: %w", o.reference, err)
		}
		// GOV.UK Pay may answer from its ledger, which lags: never go backwards.
		if payment.State.Finished || !o.payment.State.Finished {
			o.payment = payment
		}
	}

	paid := o.payment.State.Status == govukpay.StatusSuccess
	if paid == o.fulfilled {
		return nil
	}
	update := b.office.withdraw
	if paid {
		update = b.office.fulfil
	}
	if err := update(ctx, o.reference); err != nil {
		return fmt.Errorf("updating order %s: %w", o.reference, err)
	}
	o.fulfilled = paid
	return nil
}

// read returns a payment's state, taking one that does not exist as cancelled.
//
// "Not found" alone proves nothing, since the ledger says it of a payment that
// it has yet to hear of, paid or not. A cancellation never goes to the ledger,
// so read tries one. If that finds nothing either, the payment is missing or
// archived, and the ledger has every archived payment: one more read decides.
//
// Another account's payment looks missing too, so let every payment finish
// before moving the service to another account.
func (b *orderBook) read(ctx context.Context, known govukpay.Payment) (*govukpay.Payment, error) {
	payment, err := b.client.Payments.Get(ctx, known.ID)
	if !errors.Is(err, govukpay.CodeGetPaymentNotFound) || known.State.Finished {
		return payment, err
	}
	switch err := b.client.Payments.Cancel(ctx, known.ID); {
	case errors.Is(err, govukpay.CodeCancelPaymentNotFound):
		if payment, err := b.client.Payments.Get(ctx, known.ID); !errors.Is(err, govukpay.CodeGetPaymentNotFound) {
			return payment, err
		}
	case err != nil:
		return nil, err // it may be too late to cancel because the user has paid
	}
	known.State = govukpay.State{Status: govukpay.StatusCancelled, Finished: true, Code: govukpay.CodeCancelledByService}
	return &known, nil
}

// failed reports whether a payment has ended without taking money.
func failed(p *govukpay.Payment) bool {
	return p.State.Finished && p.State.Status != govukpay.StatusSuccess
}
