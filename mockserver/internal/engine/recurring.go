package engine

import (
	"cmp"
	"time"
)

// saveCard asks the provider to keep a set-up payment's card. Adyen answers later,
// and until then the agreement stays as it was.
func (e *Engine) saveCard(g *agreement, p *payment) {
	g.setUpBy, g.Activating = p, true
	switch delay := e.reportDelay(p); {
	case p.Provider == Adyen && p.account.AwaitProvider:
	case delay > 0:
		e.runAfter(p.AccountID, delay, func() {
			if g.Activating && g.setUpBy == p {
				g.activate()
			}
		})
	default:
		g.activate()
	}
}

// activate stores the latest set-up payment's card, whatever state the agreement was in.
func (g *agreement) activate() {
	p := g.setUpBy
	g.Status, g.Cancelled, g.Activating = AgreementActive, time.Time{}, false
	g.card, g.Card, g.SetUp, g.charged = p.card, p.Card, p.Authorised, false
}

// ConfirmAgreement is Adyen reporting that it has saved the card of a set-up payment.
func (e *Engine) ConfirmAgreement(id string) (Agreement, error) {
	return e.changeAgreement(AnyAccount, id, func(g *agreement) error {
		if !g.Activating {
			return refuse(WrongState, "agreement %s is %s, and no set-up payment's card is waiting for Adyen", id, g.Status)
		}
		g.activate()
		return nil
	})
}

// DisableCard is the provider withdrawing an active agreement's card, though no payment has failed.
func (e *Engine) DisableCard(id string) (Agreement, error) {
	return e.changeAgreement(AnyAccount, id, func(g *agreement) error {
		switch {
		case g.account.Provider == DirectDebit:
			return refuse(WrongState, "agreement %s is for Direct Debit, and has no card to disable", id)
		case g.Status != AgreementActive:
			return refuse(WrongState, "cannot disable its card: agreement %s is %s", id, g.Status)
		}
		g.Status = AgreementInactive
		return nil
	})
}

// chargeAgreement queues a recurring payment against the card stored now.
func (e *Engine) chargeAgreement(p *payment) {
	g := e.agreementByID[p.AgreementID]
	if p.Provider == DirectDebit {
		p.Card.Name, p.Email = g.Card.Name, cmp.Or(p.Email, g.Email)
		e.beginCapture(p, DebitPending)
		return
	}
	card, details := g.card, g.Card
	e.move(p, AuthorisationQueued)
	if e.config.RecurringFails != nil && e.config.RecurringFails(p.AccountID, p.ID) {
		e.runAfter(p.AccountID, max(e.config.Delays.Recurring, lateFailure), func() {
			e.present(p, card, details, "")
			e.move(p, AuthorisationFailed)
		})
		return
	}
	declined, canRetry := g.nextOutcome()
	e.runAfter(p.AccountID, e.config.Delays.Recurring, func() {
		e.present(p, card, details, "")
		if declined {
			if p.retriable = canRetry; !canRetry && g.Status == AgreementActive && g.card == card {
				g.Status = AgreementInactive
			}
			e.move(p, AuthorisationDeclined)
			return
		}
		e.move(p, AuthorisationSuccess)
		e.confirm(p)
		e.expireWhenDue(p, p.Created)
	})
}

// nextOutcome decides a charge: as a test has asked, or else as the stored card does.
func (g *agreement) nextOutcome() (declined, canRetry bool) {
	first := !g.charged
	g.charged = true
	switch {
	case len(g.declines) > 0:
		canRetry, g.declines = g.declines[0], g.declines[1:]
		return true, canRetry
	case g.card.DeclinesOnce && first:
		return true, true
	}
	return g.card.DeclinesRecurring, false
}

// DeclineNextCharge has the bank decline one more of a card agreement's coming
// charges. Unless that can be retried, the agreement then becomes inactive.
func (e *Engine) DeclineNextCharge(id string, canRetry bool) (Agreement, error) {
	return e.changeAgreement(AnyAccount, id, func(g *agreement) error {
		if g.account.Provider == DirectDebit {
			return refuse(WrongState, "agreement %s is for Direct Debit, and has no card to decline", id)
		}
		g.declines = append(g.declines, canRetry)
		return nil
	})
}
