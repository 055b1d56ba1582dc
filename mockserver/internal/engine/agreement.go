package engine

import "time"

// AgreementStatus is how far an agreement has got.
type AgreementStatus string

// The statuses of an agreement.
const (
	AgreementCreated   AgreementStatus = "created"
	AgreementActive    AgreementStatus = "active"
	AgreementInactive  AgreementStatus = "inactive"
	AgreementCancelled AgreementStatus = "cancelled"
)

// AgreementRequest asks for an agreement. Type and ReturnURL are for Direct
// Debit accounts; Description and UserIdentifier are for card accounts.
type AgreementRequest struct {
	Reference      string
	Description    string
	UserIdentifier string
	Type           DebitType
	ReturnURL      string
}

// Agreement is a copy of a card or Direct Debit agreement.
type Agreement struct {
	ID        string
	AccountID int64
	AgreementRequest
	Status    AgreementStatus
	Created   time.Time
	Cancelled time.Time

	// Card is the stored card, or a Direct Debit payer's name. SetUp is when it was stored.
	Card  CardDetails
	SetUp time.Time
	// Activating says that a set-up payment has succeeded, and that Adyen has yet to report its card as saved.
	Activating bool

	// The rest are for Direct Debit. Token is as on a [Payment].
	ProviderID string
	Email      string
	Token      string
}

type agreement struct {
	Agreement
	index   uint32
	account *account
	card    *Card
	// setUpBy is the latest set-up payment to have succeeded.
	setUpBy *payment
	// charged is whether the stored card has been asked for a payment yet.
	charged bool
	// declines has an entry for each coming charge that is to be declined: whether it can be retried.
	declines []bool
}

// CreateAgreement makes an agreement. The caller has checked the request's
// fields, and that they are those of the account's kind.
func (e *Engine) CreateAgreement(accountID int64, r AgreementRequest) (Agreement, error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Agreement{}, err
	}
	if a.NoRecurring {
		return Agreement{}, recurringNotAllowed()
	}
	if err := checkStorable("", r.Reference, r.Description, r.UserIdentifier); err != nil {
		return Agreement{}, err
	}
	return e.agreementWithToken(e.addAgreement(a, e.newID(), r)), nil
}

func (e *Engine) addAgreement(a *account, id string, r AgreementRequest) *agreement {
	g := &agreement{account: a, Agreement: Agreement{
		ID: id, AccountID: a.ID, AgreementRequest: r, Status: AgreementCreated, Created: e.now,
	}}
	if a.Provider == DirectDebit {
		g.ProviderID = e.newID()
	}
	g.index = e.register(tokenOwner{account: a, agreement: g})
	e.agreementByID[g.ID] = g
	a.agreements.add(e.now, g)
	return g
}

func (e *Engine) agreementWithToken(g *agreement) Agreement {
	v := g.Agreement
	if g.Type != "" && g.Status == AgreementCreated {
		v.Token = e.mintToken(agreementToken, g.index)
	}
	return v
}

func (e *Engine) findAgreement(accountID int64, id string) (*agreement, error) {
	g := e.agreementByID[id]
	if g == nil || !g.account.visibleTo(accountID) {
		return nil, refuse(AgreementNotFound, "no agreement has the id %q", id)
	}
	return g, nil
}

// Agreement returns an agreement's current state. It mints no token.
func (e *Engine) Agreement(accountID int64, id string) (Agreement, error) {
	return e.changeAgreement(accountID, id, func(*agreement) error { return nil })
}

// ReadAgreement is [Engine.Agreement] with a fresh token for a Direct Debit
// agreement that still needs its payer.
func (e *Engine) ReadAgreement(accountID int64, id string) (Agreement, error) {
	e.lock()
	defer e.unlock()
	g, err := e.findAgreement(accountID, id)
	if err != nil {
		return Agreement{}, err
	}
	return e.agreementWithToken(g), nil
}

// CancelAgreement is the service cancelling an active agreement.
func (e *Engine) CancelAgreement(accountID int64, id string) (Agreement, error) {
	return e.changeAgreement(accountID, id, func(g *agreement) error {
		if g.Status != AgreementActive {
			return refuse(AgreementNotActive, "cannot cancel: agreement %s is %s", g.ID, g.Status)
		}
		g.Status, g.Cancelled = AgreementCancelled, e.now
		return nil
	})
}

func (e *Engine) changeAgreement(accountID int64, id string, action func(*agreement) error) (Agreement, error) {
	e.lock()
	defer e.unlock()
	g, err := e.findAgreement(accountID, id)
	if err != nil {
		return Agreement{}, err
	}
	if err := action(g); err != nil {
		return Agreement{}, err
	}
	return g.Agreement, nil
}
