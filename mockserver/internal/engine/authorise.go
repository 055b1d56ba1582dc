package engine

import "cmp"

// Authorisation is card details sent through the API for a moto_api payment.
type Authorisation struct {
	Token, CardNumber, CVC, Expiry, Name string
}

// Authorise pays a moto_api payment. The token is spent once the details are
// well formed, and from then on a refusal may leave the payment failed.
func (e *Engine) Authorise(r Authorisation) error {
	e.lock()
	defer e.unlock()
	if !Digits(r.CardNumber) {
		return invalid("card_number", "Must be a valid card number")
	}
	if !Digits(r.CVC) {
		return invalid("cvc", "Must contain numbers only")
	}
	if err := e.checkExpiry(r.Expiry); err != nil {
		return err
	}
	t, err := e.openToken(r.Token)
	switch {
	case err != nil:
		return err
	case t.used:
		return tokenUsed()
	case t.payment == nil || t.payment.Mode != ModeMOTOAPI:
		return refuse(TokenInvalid, "The one_time_token is not a valid moto api token")
	}
	e.spentTokens[t.raw] = tokenConsumed

	p := t.payment
	card, err := acceptedCard(p.account, r.CardNumber)
	if err != nil {
		if p.Status == Created {
			e.move(p, AuthorisationAborted)
		}
		return err
	}
	if p.Status != Created {
		return refuse(WrongState, "Charge not in correct state to be processed, %s", p.ID)
	}
	e.authorise(p, card, Payer{CardNumber: r.CardNumber, Expiry: r.Expiry, Name: r.Name, Address: p.Card.Address})
	switch p.Status {
	case AuthorisationDeclined:
		return refuse(AuthorisationRejected, "The payment was rejected")
	case AuthorisationFailed:
		return refuse(AuthorisationError, "There was an error authorising the payment")
	}
	e.confirm(p)
	return nil
}

// authorise asks the provider. The card's details are kept whatever it says.
func (e *Engine) authorise(p *payment, card *Card, payer Payer) {
	if p.MOTO && p.Mode == ModeWeb {
		payer.Address = Address{} // the page asks for none
	}
	first, last := shownDigits(card, payer.CardNumber)
	e.present(p, card, CardDetails{
		Brand: card.Brand, Type: card.Type, Expiry: payer.Expiry, Name: payer.Name, Address: payer.Address,
		FirstDigits: first, LastDigits: last,
	})
	switch card.Outcome {
	case OutcomeDeclined:
		e.decline(p)
	case OutcomeError:
		e.move(p, AuthorisationFailed)
	default:
		if p.Mode == ModeWeb {
			p.Surcharge = surcharge(p.account.Surcharges, card)
			if p.ThreeDSecure = card.ThreeDSecure; p.ThreeDSecure {
				e.move(p, Authorisation3DSRequired)
			}
		}
		e.move(p, AuthorisationSuccess)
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
func (e *Engine) present(p *payment, card *Card, details CardDetails) {
	p.card, p.Card, p.Authorised = card, details, e.now
	p.ProviderID = cmp.Or(p.ProviderID, e.newUUID())
	p.account.byProviderID[p.ProviderID] = p
}

func (e *Engine) decline(p *payment) {
	if p.Provider == Stripe {
		p.Fee = stripeDeclineFee
	}
	e.move(p, AuthorisationDeclined)
}
