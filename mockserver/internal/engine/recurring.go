package engine

import (
	"cmp"
	"time"
)

// activate stores a set-up payment's card, whatever state the agreement was in.
func (e *Engine) activate(g *agreement, p *payment) {
	g.Status, g.Cancelled = AgreementActive, time.Time{}
	g.card, g.Card, g.SetUp, g.charged = p.card, p.Card, e.now, false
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
