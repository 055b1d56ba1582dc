package engine

import (
	"cmp"
	"slices"
	"strings"
)

// Payer is what the paying user types into the payment page.
type Payer struct {
	CardNumber string // may hold spaces; never stored
	Expiry     string // MM/YY
	Name       string
	Email      string
	Address    Address
	// ChooseCard, if set, stands in for an empty CardNumber: a test card with that outcome is used.
	ChooseCard Outcome
	// FillBlanks takes empty fields from what the service prefilled, or else from
	// a stock payer.
	FillBlanks bool
	// StopAtChallenge leaves the payment at a 3D Secure challenge, which is otherwise passed.
	StopAtChallenge bool

	// onPage says that the details came from the card page, which sends even its empty fields.
	onPage bool
}

func (e *Engine) fillBlanks(p *payment, payer Payer) Payer {
	payer.CardNumber = strings.ReplaceAll(payer.CardNumber, " ", "")
	if !payer.FillBlanks {
		return payer
	}
	if payer.Expiry == "" {
		payer.Expiry = e.now.AddDate(3, 0, 0).Format("01/06")
	}
	payer.Name = cmp.Or(payer.Name, p.Card.Name, "A Payer")
	payer.Email = cmp.Or(payer.Email, p.Email, "payer@example.com")
	payer.Address = cmp.Or(payer.Address, p.Card.Address,
		Address{Line1: "1 Example Street", City: "Exampletown", Postcode: "AB1 2DE", Country: "GB"})
	return payer
}

// Start opens the payment page: a created web payment becomes started.
func (e *Engine) Start(id string) (Payment, error) {
	return e.moveOnPage(id, "open the payment page", Created, EnteringCardDetails)
}

// EnterCard submits the card form of a started payment. A card that the form
// refuses is an error and changes nothing. A decline is not an error: the
// returned payment has failed.
func (e *Engine) EnterCard(id string, payer Payer) (Payment, error) {
	return e.onPage(id, "enter a card", func(p *payment) error { return e.enterCard(p, payer) }, EnteringCardDetails)
}

// AuthoriseCard is [Engine.EnterCard] without the payment page's own check that
// the card is still in date.
func (e *Engine) AuthoriseCard(id string, payer Payer) (Payment, error) {
	return e.onPage(id, "authorise", func(p *payment) error {
		card, err := p.settings().acceptedCard(payer.CardNumber)
		if err == nil {
			payer.Name = cmp.Or(payer.Name, p.Card.Name)
			e.authorise(p, card, payer)
		}
		return err
	}, EnteringCardDetails)
}

// PassChallenge passes the 3D Secure challenge at which a payment rests. It becomes submitted.
func (e *Engine) PassChallenge(id string) (Payment, error) {
	return e.moveOnPage(id, "pass a 3D Secure challenge", Authorisation3DSRequired, AuthorisationSuccess)
}

// FailChallenge fails the 3D Secure challenge at which a payment rests. It is declined.
func (e *Engine) FailChallenge(id string) (Payment, error) {
	return e.moveOnPage(id, "fail a 3D Secure challenge", Authorisation3DSRequired, AuthorisationDeclined)
}

// Confirm presses the confirm button of a submitted payment.
func (e *Engine) Confirm(id string) (Payment, error) {
	return e.onPage(id, "confirm", func(p *payment) error {
		e.confirm(p)
		return nil
	}, AuthorisationSuccess)
}

// Pay takes a created or started payment through the rest of the payer's journey.
func (e *Engine) Pay(id string, payer Payer) (Payment, error) {
	return e.onPage(id, "pay", func(p *payment) error { return e.pay(p, payer) }, Created, EnteringCardDetails)
}

func (e *Engine) pay(p *payment, payer Payer) error {
	err := e.enterCard(p, payer)
	if p.Status == AuthorisationSuccess {
		e.confirm(p)
	}
	return err
}

// UserCancel presses the cancel button, on a card or a Direct Debit payment.
func (e *Engine) UserCancel(id string) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if p.Status == DebitStarted {
			e.endDebit(p, DebitUserCancelled)
			return nil
		}
		err := checkPage(p, "cancel as the payer", Created, EnteringCardDetails, Authorisation3DSRequired, AuthorisationSuccess)
		if err != nil {
			return err
		}
		e.move(p, UserCancelled)
		return nil
	})
}

// onPage is change for a step that the payer takes from one of the statuses.
func (e *Engine) onPage(id, action string, step func(*payment) error, from ...Status) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if err := checkPage(p, action, from...); err != nil {
			return err
		}
		return step(p)
	})
}

func (e *Engine) moveOnPage(id, action string, from, to Status) (Payment, error) {
	return e.onPage(id, action, func(p *payment) error {
		e.move(p, to)
		return nil
	}, from)
}

// checkPage refuses unless the payment has card pages and one of the statuses.
func checkPage(p *payment, action string, allowed ...Status) error {
	switch {
	case p.Provider == DirectDebit:
		return wrongState(p, action+" on a Direct Debit payment")
	case p.Mode != ModeWeb:
		return wrongState(p, action+" in "+string(p.Mode)+" mode, which has no payment page")
	case !slices.Contains(allowed, p.Status):
		return wrongState(p, action)
	}
	return nil
}

func (e *Engine) enterCard(p *payment, payer Payer) error {
	card, payer, err := e.takeCard(p, payer)
	if err == nil {
		e.authorise(p, card, payer)
	}
	return err
}

// takeCard opens the page if need be, but only once the form would accept the
// card. It returns the payer with any blanks filled.
func (e *Engine) takeCard(p *payment, payer Payer) (*Card, Payer, error) {
	if payer.CardNumber == "" && payer.ChooseCard != "" {
		payer.CardNumber = p.account.chooseCard(payer.ChooseCard)
	}
	payer = e.fillBlanks(p, payer)
	payer.onPage = true
	card, err := p.settings().acceptedCard(payer.CardNumber)
	if err = cmp.Or(err, e.checkExpiry(payer.Expiry)); err != nil {
		return nil, payer, err
	}
	if p.Status == Created {
		e.move(p, EnteringCardDetails)
	}
	if p.account.EmailCollection == EmailOff {
		payer.Email = ""
	}
	return card, payer, nil
}

func (e *Engine) confirm(p *payment) {
	if p.Mode == ModeWeb && p.AgreementID != "" {
		e.saveCard(e.agreementByID[p.AgreementID], p)
	}
	switch {
	case p.DelayedCapture:
		e.move(p, AwaitingCaptureRequest)
	case p.Mode == ModeWeb:
		e.beginCapture(p, CaptureApproved)
	default:
		e.beginCapture(p, CaptureQueued)
	}
}
