package engine

import "cmp"

// authorise asks the provider. The card's details are kept whatever it says.
func (e *Engine) authorise(p *payment, card *Card, payer Payer) {
	if p.Mode == ModeWeb && !p.account.AsksForAddress(&p.Payment) {
		payer.Address = Address{}
	}
	e.present(p, card, cardDetails(card, payer), payer.Email)
	if e.failUnlessApproved(p, card.Outcome) {
		return
	}
	if p.Mode == ModeWeb {
		p.Surcharge = surcharge(p.account.Surcharges, card)
		p.ThreeDSecure = card.ThreeDSecure || p.account.WorldpayChallenges(payer.Name)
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
	first, last := shownDigits(card, payer.CardNumber)
	return CardDetails{
		Brand: card.Brand, Type: card.Type, Expiry: payer.Expiry, Name: masked(payer.Name), Address: payer.Address.masked(),
		FirstDigits: first, LastDigits: last,
	}
}

// shownDigits returns a number's first six digits and last four. They share no
// memory with what the payer typed, which would keep the whole number alive.
func shownDigits(card *Card, typed string) (first, last string) {
	shown := card.Number // a test card's is a constant
	if shown == "" {
		shown = typed[:6] + typed[len(typed)-4:]
	}
	return shown[:6], shown[len(shown)-4:]
}

// present records that a card has gone to the provider.
func (e *Engine) present(p *payment, card *Card, details CardDetails, email string) {
	p.card = card
	e.takeDetails(p, details, email)
	if p.Mode != ModeExternal { // a notification brings its own, which may be empty
		p.ProviderID = cmp.Or(p.ProviderID, e.newProviderID(p.Provider))
	}
	p.account.byProviderID[p.ProviderID] = p
}
