package main

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
)

// bill is an amount to take from a saved card, and what came of it.
type bill struct {
	agreementID, reference string
	amount                 govukpay.Pence

	payment *govukpay.Payment
	// needsCard says to ask the user for a set-up payment. Nothing else does.
	needsCard bool
	// cancelled says to stop billing the agreement, which your service has ended.
	cancelled bool
	// err leaves the outcome open: unless it is cancelled, run the bill again under the same reference.
	err error
}

// lacksCard reports whether the bill went unpaid for want of a card that works.
func (b *bill) lacksCard() bool {
	if b.err != nil {
		return errors.Is(b.err, govukpay.ErrAgreementInactive)
	}
	canRetry := b.payment.State.CanRetry
	return canRetry != nil && !*canRetry
}

// findOutWhy sets needsCard or cancelled. It sets neither if a new card is on its way, which takes Adyen minutes.
func (b *bill) findOutWhy(ctx context.Context, client *govukpay.Client) error {
	needed, err := client.Agreements.NeedsAnotherSetUp(ctx, b.agreementID)
	if err != nil || !needed {
		return err
	}
	agreement, err := client.Agreements.Get(ctx, b.agreementID)
	if err != nil {
		return err
	}
	b.cancelled = agreement.Status == govukpay.AgreementCancelled
	b.needsCard = !b.cancelled
	return nil
}

// billingLimiter paces reads as well as charges, since a run makes thousands.
func billingLimiter() govukpay.Limiter {
	rates := govukpay.DefaultRates()
	rates.Read = 75
	return govukpay.NewLimiter(rates)
}

// collect charges each bill once, however often it is run. Leave out any bill that a set-up payment is to pay.
func collect(ctx context.Context, client *govukpay.Client, bills []bill) {
	// A charge takes seconds, so it takes this many at once to use the rate limit.
	slots := make(chan struct{}, 100)
	var running sync.WaitGroup
	for i := range bills {
		slots <- struct{}{}
		running.Go(func() {
			defer func() { <-slots }()
			b := &bills[i]
			b.payment, b.err = charge(ctx, client, *b)
			b.needsCard, b.cancelled = false, false
			if b.lacksCard() {
				b.err = errors.Join(b.err, b.findOutWhy(ctx, client))
			}
		})
	}
	running.Wait()
}

func charge(ctx context.Context, client *govukpay.Client, b bill) (*govukpay.Payment, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	payment, err := client.Payments.CreateOnce(ctx, govukpay.CreatePaymentRequest{
		Amount:            b.amount,
		Reference:         b.reference,
		Description:       "Garden waste",
		AuthorisationMode: govukpay.ModeAgreement,
		AgreementID:       b.agreementID,
	})
	if err != nil || payment.State.Finished {
		return payment, err
	}
	return client.Payments.Wait(ctx, payment.ID) // the card is charged in the background
}
