package engine

import (
	"fmt"
	"time"
)

// RefundStatus is how far a refund has got.
type RefundStatus string

// The statuses of a refund.
const (
	RefundSubmitted RefundStatus = "submitted"
	RefundSuccess   RefundStatus = "success"
	RefundError     RefundStatus = "error"
)

// Refund is a copy of a refund at one moment.
type Refund struct {
	ID        string
	PaymentID string
	Amount    int64
	Status    RefundStatus
	Created   time.Time
	Settled   time.Time // zero until Stripe takes it from a payout
}

type refund struct {
	Refund
	payment *payment
	history history[RefundStatus]
	// reachedCard is the truth, which a status of error can hide.
	reachedCard bool
	// reversed marks a refund that reads error, but that its payment's figures still count.
	reversed bool
}

func (r *refund) viewAt(t time.Time) Refund {
	v := r.Refund
	v.Status, v.Settled = r.history.statusAt(t), reached(v.Settled, t)
	return v
}

// CreateRefund refunds part or all of a payment. When available is not nil it
// must equal what is left to refund.
func (e *Engine) CreateRefund(accountID int64, paymentID string, amount int64, available *int64) (Refund, error) {
	return e.RaceRefund(accountID, paymentID, amount, available, nil)
}

// RaceRefund is [Engine.CreateRefund] that runs gap, if there is one, between its
// checks and its write. The service holds no lock there, so neither does this.
func (e *Engine) RaceRefund(accountID int64, paymentID string, amount int64, available *int64, gap func()) (Refund, error) {
	e.lock()
	defer e.unlock()
	if err := e.checkRefund(accountID, paymentID, amount, available); err != nil {
		return Refund{}, err
	}
	e.pause(gap)
	p, err := e.findPayment(accountID, paymentID)
	if err != nil {
		return Refund{}, err
	}
	return e.submitRefund(p, amount)
}

func (e *Engine) checkRefund(accountID int64, paymentID string, amount int64, available *int64) error {
	if amount > MaxAmount {
		return notRefundable("amount_not_available", "Not sufficient amount available for refund")
	}
	if amount < 1 {
		return notRefundable("amount_min_validation", "Validation error for amount. Minimum amount for a refund is 1")
	}
	p, err := e.findPayment(accountID, paymentID)
	if err != nil {
		return err
	}
	switch v := p.viewAt(e.now); {
	case p.account.Disabled:
		return accountDisabled()
	case v.Disputed && v.Refundability == RefundsUnavailable:
		return refuse(RefundDisputed, "The payment is disputed and cannot be refunded")
	case v.Refundability != RefundsAvailable:
		return notRefundable(string(v.Refundability), fmt.Sprintf("Charge with id [%s] not available for refund.", p.ID))
	case available != nil && *available != v.RefundAvailable():
		return refuse(RefundAmountMismatch, "Refund Amount Available Mismatch")
	case amount > v.RefundAvailable():
		return notRefundable("amount_not_available", "Not sufficient amount available for refund")
	}
	return nil
}

// submitRefund stores a refund and hands it to the provider.
func (e *Engine) submitRefund(p *payment, amount int64) (Refund, error) {
	r := e.addRefund(p, amount)
	switch delay := e.config.Delays.Refund; {
	case e.config.TransferFails != nil && e.config.TransferFails(p.AccountID, p.ID):
		e.finishRefund(r, RefundError)
		r.reachedCard = true
		return Refund{}, refuse(TransferFailed, "The transfer that follows the refund failed")
	case e.config.RefundFails != nil && e.config.RefundFails(p.AccountID, p.ID):
		e.runAfter(p.AccountID, max(delay, lateFailure), func() { e.finishRefund(r, RefundError) })
	case p.account.AwaitProvider:
	case delay > 0:
		e.runAfter(p.AccountID, delay, func() { e.finishRefund(r, RefundSuccess) })
	default:
		e.finishRefund(r, RefundSuccess)
	}
	return r.viewAt(e.now), nil
}

func notRefundable(reason, message string) error {
	return &Refusal{Identifier: RefundNotAvailable, Reason: reason, Message: message}
}

func (e *Engine) addRefund(p *payment, amount int64) *refund {
	r := &refund{payment: p, Refund: Refund{ID: e.newID(), PaymentID: p.ID, Amount: amount, Status: RefundSubmitted, Created: e.now}}
	r.history.add(e.now, r.Status)
	p.refunds = append(p.refunds, r)
	e.refundByID[r.ID] = r
	p.account.refunds.add(e.now, r)
	return r
}

// finishRefund leaves alone a refund that the provider has already answered.
func (e *Engine) finishRefund(r *refund, status RefundStatus) {
	if r.Status == RefundSubmitted {
		e.moveRefund(r, status)
	}
}

// moveRefund is the one place where a refund changes status.
func (e *Engine) moveRefund(r *refund, to RefundStatus) {
	r.Status, r.reachedCard = to, to == RefundSuccess
	r.history.add(e.now, to)
	if to == RefundSuccess {
		if r.payment.Provider == Stripe {
			e.awaitPayout(r.payment.account, -r.Amount, &r.Settled)
		}
		e.announce(r.payment, WebhookRefunded)
	}
}

// ConfirmRefund is the provider reporting that a refund was paid. Only Adyen can
// say so of a refund that has failed.
func (e *Engine) ConfirmRefund(id string) (Refund, error) { return e.answerRefund(id, RefundSuccess) }

// FailRefund is the provider reporting that a submitted refund failed, or support
// reversing a Stripe refund that had succeeded.
func (e *Engine) FailRefund(id string) (Refund, error) { return e.answerRefund(id, RefundError) }

func (e *Engine) answerRefund(id string, status RefundStatus) (Refund, error) {
	e.lock()
	defer e.unlock()
	r := e.refundByID[id]
	if r == nil {
		return Refund{}, refuse(NotFound, "no refund has the id %q", id)
	}
	switch provider := r.payment.Provider; {
	case r.Status == RefundSubmitted, provider == Adyen && r.Status == RefundError && status == RefundSuccess:
	case provider == Stripe && r.Status == RefundSuccess && status == RefundError:
		e.reverse(r)
	default:
		return Refund{}, refuse(WrongState, "refund %s has already ended in %s", id, r.Status)
	}
	e.moveRefund(r, status)
	return r.viewAt(e.now), nil
}

// reverse gives the account back the money of a refund that Stripe could not pay
// to the card. It arrives as a new payment, which no card made.
func (e *Engine) reverse(r *refund) {
	r.reversed = true
	p := e.addPayment(r.payment.account, e.newID(), PaymentRequest{
		Amount: r.Amount, Reference: r.payment.Reference, Language: "en", Mode: ModeWeb,
		Description: "Failed refund correction for payment " + r.PaymentID + ". Returning funds from GOV.UK Pay platform.",
	})
	p.history, p.CaptureSubmitted, p.Captured = nil, e.now, e.now
	e.setStatus(p, Correction)
	e.awaitPayout(p.account, p.Amount, &p.Settled)
}

// Refunds returns a payment's refunds, oldest first.
func (e *Engine) Refunds(accountID int64, paymentID string, freshness Freshness) ([]Refund, error) {
	e.lock()
	defer e.unlock()
	t := e.horizon(freshness)
	p, err := e.findPaymentAt(accountID, paymentID, t)
	if err != nil {
		return nil, err
	}
	refunds := make([]Refund, 0, len(p.refunds))
	for _, r := range p.refunds {
		if !r.Created.After(t) {
			refunds = append(refunds, r.viewAt(t))
		}
	}
	return refunds, nil
}
