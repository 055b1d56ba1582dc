package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
)

const (
	price       govukpay.Pence = 4500
	description                = "Garden waste collection for a year"
	// patience is how long a user is kept waiting for GOV.UK Pay.
	patience = 10 * time.Second
)

// errNotStarted means that the order is certainly unpaid and has no payment
// that its user could finish. Any other error leaves that open.
var errNotStarted = errors.New("could not start a payment")

// order has at most one payment that can take money. It gets another only once
// GOV.UK Pay has said that the last one ended without doing so.
type order struct {
	reference string

	// mu makes a double click, a second tab and a webhook take turns. With a
	// database, lock the order's row.
	mu        sync.Mutex
	paymentID string
	// paid is the payment for which the order was fulfilled.
	paid *govukpay.Payment
}

// orderBook keeps orders in memory. A real service must store an order's
// payment id durably before it sends the user away.
type orderBook struct {
	client    *govukpay.Client
	returnURL string
	// fulfil provides what was bought. It is called until it succeeds once.
	fulfil func(ctx context.Context, reference string) error

	mu        sync.Mutex
	bySession map[string]*order
	byPayment map[string]*order
}

func newOrderBook(client *govukpay.Client, returnURL string, fulfil func(context.Context, string) error) *orderBook {
	return &orderBook{
		client: client, returnURL: returnURL, fulfil: fulfil,
		bySession: map[string]*order{}, byPayment: map[string]*order{},
	}
}

// pay returns the payment for the session's order: the one that it has, if that
// is unfinished or paid, or else a new one.
func (b *orderBook) pay(ctx context.Context, session string, language govukpay.Language) (*govukpay.Payment, error) {
	// A second click abandons the first request. Finishing that one anyway
	// leaves a payment for the second to resume.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	o := b.open(session)
	o.mu.Lock()
	defer o.mu.Unlock()

	payment, err := b.refresh(ctx, o)
	if err != nil {
		return nil, err // not knowing is no reason to ask for the money again
	}
	if payment != nil && (!payment.State.Finished || o.paid != nil) {
		return payment, nil // each read brings a fresh NextURL
	}

	payment, err = b.client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: price, Reference: o.reference, Description: description, ReturnURL: b.returnURL, Language: language,
	})
	if err != nil {
		// Even after govukpay.ErrOutcomeUnknown it is safe to try again: if a
		// payment was made, nobody has its link, and it will expire.
		return nil, fmt.Errorf("%w: %w", errNotStarted, err)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.byPayment, o.paymentID)
	o.paymentID, b.byPayment[payment.ID] = payment.ID, o
	return payment, nil
}

// check returns the payment of the session's order, or nil if there is none.
func (b *orderBook) check(ctx context.Context, session string) (*govukpay.Payment, error) {
	b.mu.Lock()
	o := b.bySession[session]
	b.mu.Unlock()
	return b.checkOrder(ctx, o)
}

// checkPayment brings up to date the order that is waiting for a payment, if any is.
func (b *orderBook) checkPayment(ctx context.Context, paymentID string) error {
	b.mu.Lock()
	o := b.byPayment[paymentID]
	b.mu.Unlock()
	_, err := b.checkOrder(ctx, o)
	return err
}

func (b *orderBook) checkOrder(ctx context.Context, o *order) (*govukpay.Payment, error) {
	if o == nil {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	o.mu.Lock()
	defer o.mu.Unlock()
	return b.refresh(ctx, o)
}

// refresh reads the order's payment, and fulfils the order the first time that
// it sees success. The returning user and the webhook both come through here,
// so it does not matter which is first. The caller holds o.mu.
func (b *orderBook) refresh(ctx context.Context, o *order) (*govukpay.Payment, error) {
	if o.paid != nil || o.paymentID == "" {
		return o.paid, nil
	}
	payment, err := b.client.Payments.Get(ctx, o.paymentID)
	if err != nil {
		return nil, fmt.Errorf("checking order %s: %w", o.reference, err)
	}
	if payment.State.Status == govukpay.StatusSuccess {
		if err := b.fulfil(ctx, o.reference); err != nil {
			return nil, fmt.Errorf("fulfilling order %s: %w", o.reference, err)
		}
		o.paid = payment
	}
	return payment, nil
}

// open returns the session's order, making it if need be.
func (b *orderBook) open(session string) *order {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.bySession[session] == nil {
		// The reference is shown to staff, so it must not give the session away.
		b.bySession[session] = &order{reference: "GW-" + rand.Text()[:10]}
	}
	return b.bySession[session]
}
