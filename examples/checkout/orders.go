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
	mu sync.Mutex
	// payment is the latest payment, in the furthest state that it was seen in.
	payment   *govukpay.Payment
	fulfilled bool
}

// backOffice provides what was bought, and takes it back if the money never
// comes. Each call is repeated until it succeeds.
type backOffice interface {
	fulfil(ctx context.Context, reference string) error
	withdraw(ctx context.Context, reference string) error
}

// orderBook keeps orders in memory. A real service must store an order's
// payment id durably before it sends the user away.
type orderBook struct {
	client    *govukpay.Client
	returnURL string
	office    backOffice

	mu        sync.Mutex
	bySession map[string]*order
	byPayment map[string]*order
}

func newOrderBook(client *govukpay.Client, returnURL string, office backOffice) *orderBook {
	return &orderBook{
		client: client, returnURL: returnURL, office: office,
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

	if err := b.refresh(ctx, o); err != nil {
		return nil, err // not knowing is no reason to ask for the money again
	}
	if o.payment != nil && !failed(o.payment) {
		return o.payment, nil // each read brings a fresh NextURL
	}

	payment, err := b.client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: price, Reference: o.reference, Description: description, ReturnURL: b.returnURL, Language: language,
	})
	if err != nil {
		// Even after govukpay.ErrOutcomeUnknown it is safe to try again: if a
		// payment was made, nobody has its link, and it will expire.
		return nil, fmt.Errorf("%w: %w", errNotStarted, err)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	o.payment, b.byPayment[payment.ID] = payment, o
	return payment, nil
}

// check returns the payment of the session's order, or nil if there is none.
func (b *orderBook) check(ctx context.Context, session string) (*govukpay.Payment, error) {
	b.mu.Lock()
	o := b.bySession[session]
	b.mu.Unlock()
	return b.checkOrder(ctx, o)
}

// checkPayment brings up to date the order that a payment was made for, if any.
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
	err := b.refresh(ctx, o)
	if o.fulfilled && !failed(o.payment) {
		return o.payment, nil // a failed read does not undo a known success
	}
	return o.payment, err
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
