package engine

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
		return refuse(TokenUsed, "The one_time_token has already been used")
	case t.payment == nil || t.payment.Mode != ModeMOTOAPI:
		return refuse(TokenInvalid, "The one_time_token is not a valid moto api token")
	}
	e.spentTokens[t.raw] = tokenConsumed

	p := t.payment
	card, err := p.settings().acceptedCard(r.CardNumber)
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
