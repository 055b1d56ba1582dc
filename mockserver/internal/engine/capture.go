package engine

import "time"

// Capture is the service taking a delayed payment. A capture that is already
// approved succeeds again and changes nothing.
func (e *Engine) Capture(accountID int64, id string) (Payment, error) {
	return e.changeUnarchived(accountID, id, func(p *payment) error {
		switch p.Status {
		case AwaitingCaptureRequest:
			e.beginCapture(p, CaptureApproved)
		case CaptureApproved, CaptureSubmitted, Captured:
		default:
			return wrongState(p, "capture")
		}
		return nil
	})
}

// ConfirmCapture is the provider reporting that it has the money for a card or
// Direct Debit payment. That overrules an earlier failure of a card payment.
func (e *Engine) ConfirmCapture(id string) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		switch archived := e.archived(p); {
		case p.capturing() && !archived:
			e.finishCapture(p)
		case !p.capturing() && !p.Status.EndedUnpaid():
			return wrongState(p, "confirm a capture that is not under way")
		case p.Authorised.IsZero():
			return wrongState(p, "confirm a capture when no card reached the provider")
		case archived:
			// The ledger is told of the success, but not of its date or that it could be refunded.
			p.archivedRefunds = statuses[p.Status].refunds
			e.chargeForCapture(p)
			e.setStatus(p, Captured)
		default:
			// The connector forces this status, and neither webhooks nor the payer hear of it.
			e.takeMoney(p)
			e.setStatus(p, Captured)
		}
		return nil
	})
}

// FailCapture is the provider reporting that it could not take the money.
func (e *Engine) FailCapture(id string) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if !p.capturing() {
			return wrongState(p, "fail a capture that is not under way")
		}
		e.failCapture(p)
		return nil
	})
}

func (p *payment) capturing() bool {
	return p.Status.leadsTo(CaptureError) || p.Status == DebitPending
}

// beginCapture moves a payment to a capturing status and queues the provider's answer.
func (e *Engine) beginCapture(p *payment, status Status) {
	e.move(p, status)
	if e.seeding {
		return
	}
	delay, answer := e.config.Delays.Capture, e.finishCapture
	switch {
	case e.config.CaptureFails != nil && e.config.CaptureFails(p.AccountID, p.ID):
		delay, answer = max(delay, lateFailure), e.failCapture
	case p.account.AwaitProvider, p.Provider == Worldpay && p.Amount == 0: // Worldpay never reports a capture of nothing
		answer = e.submitCapture
	case e.reportDelay(p) > 0:
		e.whileCapturing(p, delay, e.submitCapture)
		delay += e.reportDelay(p)
	}
	e.whileCapturing(p, delay, answer)
}

// reportDelay is how much longer than others the payment's provider takes to report what it has done.
func (e *Engine) reportDelay(p *payment) time.Duration {
	if p.Provider == Adyen {
		return e.config.Delays.Adyen
	}
	return 0
}

// whileCapturing takes a step after a delay, unless the capture has ended by then.
func (e *Engine) whileCapturing(p *payment, delay time.Duration, step func(*payment)) {
	e.runAfter(p.AccountID, delay, func() {
		if p.capturing() {
			step(p)
		}
	})
}

func (e *Engine) submitCapture(p *payment) {
	if p.Status.leadsTo(CaptureSubmitted) {
		p.CaptureSubmitted = e.now
		e.move(p, CaptureSubmitted)
	}
}

func (e *Engine) finishCapture(p *payment) {
	if p.Status == DebitPending {
		e.move(p, DebitSuccess)
		return
	}
	e.submitCapture(p)
	e.takeMoney(p)
	e.move(p, Captured)
	if p.card != nil && p.card.Dispute != "" {
		e.disputeTestCard(p)
	}
}

func (e *Engine) takeMoney(p *payment) {
	p.Captured = e.now
	e.chargeForCapture(p)
}

func (e *Engine) failCapture(p *payment) {
	if p.Status == DebitPending {
		e.move(p, DebitFailed)
		return
	}
	e.move(p, CaptureError)
}
