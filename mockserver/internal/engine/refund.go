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
	Settled   time.Time // zero until the provider takes it from a payout
	Fee       int64     // 0 until the provider has reported one
	// Reversed marks a refund that succeeded, and that support has put in error.
	Reversed bool
}

// Net is what the refund has cost the service, as a negative amount. It is 0 unless there is a fee.
func (r *Refund) Net() int64 {
	if r.Fee != 0 && r.Status == RefundSuccess {
		return -r.Amount - r.Fee
	}
	return -r.Fee
}

type refund struct {
	Refund
	payment *payment
	history history[RefundStatus]
	// reachedCard is the truth, which a status of error can hide.
	reachedCard bool
	// feeShown is as for a payment.
	feeShown time.Time
	// uncounted is when the payment's figures stopped counting a reversed refund.
	uncounted time.Time
}

func (r *refund) viewAt(t time.Time) Refund {
	v := r.Refund
	v.Status, v.Settled = r.history.statusAt(t), reached(v.Settled, t)
	v.Reversed = v.Reversed && v.Status == RefundError
	if reached(r.feeShown, t).IsZero() {
		v.Fee = 0
	}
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
	if available == nil { // the service fills it in from the payment's figures
		shown := p.viewAt(e.now)
		left := shown.RefundAvailable()
		available = &left
	}
	switch v := e.refundableView(p); {
	case p.account.Disabled:
		return accountDisabled()
	case v.Disputed && v.Refundability == RefundsUnavailable:
		return refuse(RefundDisputed, "The payment is disputed and cannot be refunded")
	case v.Refundability != RefundsAvailable:
		return notRefundable(string(v.Refundability), fmt.Sprintf("Charge with id [%s] not available for refund.", p.ID))
	case *available != v.RefundAvailable():
		return refuse(RefundAmountMismatch, "Refund Amount Available Mismatch")
	case amount > v.RefundAvailable():
		return notRefundable("amount_not_available", "Not sufficient amount available for refund")
	}
	return nil
}

// submitRefund stores a refund and hands it to the provider.
func (e *Engine) submitRefund(p *payment, amount int64) (Refund, error) {
	for _, reversed := range e.staleReversals(p) {
		reversed.uncounted = e.now
	}
	r := e.addRefund(p, amount)
	switch delay := e.config.Delays.Refund + e.reportDelay(p); {
	case p.Provider == Stripe && p.dispute != nil && p.dispute.Status != DisputeWon:
		e.finishRefund(r, RefundError)
		return Refund{}, refuse(ProviderRefused, "Stripe refused to refund a payment that is disputed")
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
	r := &refund{payment: p, Refund: Refund{
		ID: e.newID(), PaymentID: p.ID, Amount: amount, Status: RefundSubmitted, Created: e.now, Fee: tariffs[p.Provider].refund,
	}}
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
	from := r.Status
	r.Status, r.reachedCard = to, to == RefundSuccess
	r.history.add(e.now, to)
	e.chargeForRefund(r, from)
	if to == RefundSuccess {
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
	return e.changeRefund(id, func(r *refund) error {
		switch provider := r.payment.Provider; {
		case r.Status == RefundSubmitted, provider == Adyen && r.Status == RefundError && status == RefundSuccess:
		case provider == Stripe && r.Status == RefundSuccess && status == RefundError:
			e.reverse(r)
		default:
			return refuse(WrongState, "refund %s has already ended in %s", id, r.Status)
		}
		e.moveRefund(r, status)
		return nil
	})
}

// changeRefund finds a refund of any account, applies an action to it and returns the result.
func (e *Engine) changeRefund(id string, action func(*refund) error) (Refund, error) {
	e.lock()
	defer e.unlock()
	r := e.refundByID[id]
	if r == nil {
		return Refund{}, refuse(NotFound, "no refund has the id %q", id)
	}
	if err := action(r); err != nil {
		return Refund{}, err
	}
	return r.viewAt(e.now), nil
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
