package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"time"

	"github.com/govukpay/govukpay"
)

const price govukpay.Pence = 4500

// orderState is all that the rest of a service needs: provide what was bought
// while an order is paid or captured.
type orderState string

const (
	unpaid   orderState = "unpaid"   // no payment can take money
	paying   orderState = "paying"   // its payment is under way
	paid     orderState = "paid"     // its payment succeeded, but the capture can still fail
	captured orderState = "captured" // the money has been taken
)

// order needs no lock. Each change names the state that it starts from, so of
// two replicas that race, one changes nothing.
type order struct {
	state     orderState
	paymentID string
	// nextURL resumes the payment. It is not stored, since it works only once.
	nextURL string
}

// pay returns the session's order, having started a payment if it was unpaid.
func (s *service) pay(ctx context.Context, session string) (order, error) {
	o, err := s.refresh(ctx, session)
	if err != nil || o.state != unpaid {
		return o, err // not knowing is no reason to ask for the money again
	}
	reference := "GW-" + rand.Text()[:12]
	payment, err := s.client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: price, Reference: reference, Description: "Garden waste collection for a year", ReturnURL: s.returnURL,
	})
	if err != nil {
		return order{}, err
	}
	// The link is given out only once its payment is stored. After a crash or a
	// lost race nobody has it, so that payment takes no money and expires.
	stored, err := s.db.change(ctx, `INSERT INTO orders (session, reference, state, payment_id, started) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (session) DO UPDATE SET reference = $2, state = $3, payment_id = $4, started = $5 WHERE orders.state = $6`,
		session, reference, paying, payment.ID, time.Now().Unix(), unpaid)
	switch {
	case err != nil:
		return order{}, err
	case !stored:
		return s.refresh(ctx, session)
	}
	return order{paying, payment.ID, payment.NextURL()}, nil
}

// refresh brings the session's order up to date with its payment.
func (s *service) refresh(ctx context.Context, session string) (order, error) {
	o := order{state: unpaid}
	err := s.db.QueryRowContext(ctx, `SELECT state, payment_id FROM orders WHERE session = $1`, session).Scan(&o.state, &o.paymentID)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return order{}, err
	}
	if o.state == unpaid || o.state == captured {
		return o, nil
	}

	next := unpaid
	switch payment, err := s.client.Payments.Get(ctx, o.paymentID); {
	case o.state == paying && errors.Is(err, govukpay.CodeGetPaymentNotFound) && s.ruleOut(ctx, o.paymentID):
	case err != nil:
		return o, err
	case !payment.State.Finished:
		o.nextURL = payment.NextURL()
		return o, nil // this may be an old state, so a paid order stays paid
	case !payment.SettlementSummary.CapturedDate.IsZero():
		next = captured
	case payment.State.Status == govukpay.StatusSuccess:
		next = paid
	}
	changed, err := s.db.change(ctx, `UPDATE orders SET state = $1 WHERE session = $2 AND state = $3 AND payment_id = $4`, next, session, o.state, o.paymentID)
	if err == nil && !changed {
		return s.refresh(ctx, session) // another replica was first
	}
	return order{state: next, paymentID: o.paymentID}, err
}

// ruleOut reports whether a payment that read as "not found" can never take money.
// That answer may come from a lagging ledger, but a cancellation's never does. It
// cannot find an archived payment, but the ledger has all of those.
// Another account's payments look missing too: finish them before changing account.
func (s *service) ruleOut(ctx context.Context, paymentID string) bool {
	err := s.client.Payments.Cancel(ctx, paymentID)
	if !errors.Is(err, govukpay.CodeCancelPaymentNotFound) {
		return err == nil
	}
	_, err = s.client.Payments.Get(ctx, paymentID)
	return errors.Is(err, govukpay.CodeGetPaymentNotFound)
}

// mopUp finds the users who paid and never came back, and the captures that failed.
func (s *service) mopUp(ctx context.Context) error {
	sessions, err := list(ctx, s.db, func(session *string) []any { return []any{session} },
		`SELECT session FROM orders WHERE state IN ($1, $2) AND started <= $3`, paying, paid, time.Now().Add(-s.schedule.mopUpAge).Unix())
	if err != nil {
		return err
	}
	return forEach(ctx, sessions, func(ctx context.Context, session string) error {
		_, err := s.refresh(ctx, session)
		return err
	})
}
