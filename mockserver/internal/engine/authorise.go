package engine

import "cmp"

// authorise asks the provider. The card's details are kept whatever it says.
func (e *Engine) authorise(p *payment, card *Card, payer Payer) {
	if p.Mode == ModeWeb && !p.account.AsksForAddress(&p.Payment) {
		payer.Address = Address{}
	}
	e.present(p, card, cardDetails(card, payer), payer.Email)
	if e.failUnlessApproved(p, card.OutcomeFor(payer.Name)) {
		return
	}
	if p.Mode == ModeWeb {
		p.Surcharge = p.account.SurchargeFor(card)
		p.ThreeDSecure = card.ThreeDSecure || p.settings().WorldpayChallenges(payer.Name)
	}
	if p.ThreeDSecure {
		e.move(p, Authorisation3DSRequired)
		if payer.StopAtChallenge {
			return
		}
	}
	e.move(p, AuthorisationSuccess)
}

// failUnlessApproved ends a payment that the provider did not approve.
func (e *Engine) failUnlessApproved(p *payment, outcome Outcome) (failed bool) {
	switch outcome {
	case OutcomeDeclined:
		e.move(p, AuthorisationDeclined)
	case OutcomeError:
		e.move(p, AuthorisationFailed)
	default:
		return false
	}
	return true
}

// cardDetails is all that is kept of what a payer typed.
func cardDetails(card *Card, payer Payer) CardDetails {
	// The digits are copied out, since a slice of the number would keep all of it alive.
	shown := payer.CardNumber[:6] + payer.CardNumber[len(payer.CardNumber)-4:]
	return CardDetails{
		Brand: card.Brand, Type: card.Type, Expiry: payer.Expiry, Name: masked(payer.Name), Address: payer.Address.masked(),
		FirstDigits: shown[:6], LastDigits: shown[6:],
		BlankLine2: payer.onPage && payer.Address != Address{} && payer.Address.Line2 == "",
	}
}

// present records that a card has gone to the provider. An empty email leaves a prefilled one.
func (e *Engine) present(p *payment, card *Card, details CardDetails, email string) {
	if p.Card != (CardDetails{}) || p.Email != "" {
		p.prefilled = &payerDetails{p.Card, p.Email}
	}
	p.card, p.Card, p.Email, p.Authorised = card, details, cmp.Or(email, p.Email), e.now
	if p.Mode != ModeExternal { // a notification brings its own, which may be empty
		p.ProviderID = cmp.Or(p.ProviderID, e.newProviderID(p.Provider))
	}
	p.account.byProviderID[p.ProviderID] = p
}
