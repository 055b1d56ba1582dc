package engine

import (
	"cmp"
	"time"
)

// DebitType is the kind of a Direct Debit agreement.
type DebitType string

// The kinds of Direct Debit agreement.
const (
	OnDemand DebitType = "ON_DEMAND"
	OneOff   DebitType = "ONE_OFF"
)

// beginDebit gives a payment made without an agreement a one-off one of its own.
func (e *Engine) beginDebit(p *payment) {
	p.Status = DebitStarted
	if p.AgreementID == "" {
		oneOff := AgreementRequest{Type: OneOff, Reference: p.Reference, ReturnURL: p.ReturnURL}
		p.AgreementID = e.addAgreement(p.account, e.newID(), oneOff).ID
	}
}

// endDebit ends a payment that its payer never confirmed, and its one-off agreement.
func (e *Engine) endDebit(p *payment, status Status) {
	if g := e.agreementByID[p.AgreementID]; g.Status == AgreementCreated {
		g.Status, g.Cancelled = AgreementCancelled, e.now
	}
	e.move(p, status)
}

// ConfirmDebit is the payer confirming a Direct Debit payment, which is then
// pending until captured. Only the payer's name and email are used.
func (e *Engine) ConfirmDebit(id string, payer Payer) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if p.Status != DebitStarted {
			return wrongState(p, "confirm a Direct Debit")
		}
		e.confirmDebit(p, payer)
		return nil
	})
}

func (e *Engine) confirmDebit(p *payment, payer Payer) {
	payer = e.fillBlanks(p, payer)
	p.Card, p.Email = CardDetails{Name: payer.Name}, cmp.Or(payer.Email, p.Email)
	e.signMandate(e.agreementByID[p.AgreementID], payer)
	e.beginCapture(p, DebitPending)
}

// ConfirmDebitAgreement is the payer confirming a Direct Debit agreement.
func (e *Engine) ConfirmDebitAgreement(id string, payer Payer) (Agreement, error) {
	return e.changeAgreement(AnyAccount, id, func(g *agreement) error {
		if err := g.checkAwaitsPayer("confirm"); err != nil {
			return err
		}
		e.signMandate(g, e.fillBlanks(&payment{}, payer))
		return nil
	})
}

// UserCancelDebitAgreement is the payer declining a Direct Debit agreement.
func (e *Engine) UserCancelDebitAgreement(id string) (Agreement, error) {
	return e.changeAgreement(AnyAccount, id, func(g *agreement) error {
		if err := g.checkAwaitsPayer("cancel"); err != nil {
			return err
		}
		g.Status, g.Cancelled = AgreementCancelled, e.now
		return nil
	})
}

func (g *agreement) checkAwaitsPayer(action string) error {
	if g.Type == "" {
		return refuse(WrongState, "cannot %s a Direct Debit: agreement %s is for cards, and is set up by a payment", action, g.ID)
	}
	if g.Status != AgreementCreated {
		return refuse(WrongState, "cannot %s a Direct Debit: agreement %s is %s", action, g.ID, g.Status)
	}
	return nil
}

func (e *Engine) signMandate(g *agreement, payer Payer) {
	g.Status, g.Cancelled, g.SetUp = AgreementActive, time.Time{}, e.now
	g.Card.Name, g.Email = payer.Name, payer.Email
}
