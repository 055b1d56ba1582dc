package engine

import (
	"cmp"
	"errors"
	"slices"
	"time"
)

// AgreementSeed describes a card agreement to be stored ready-made. Every field is optional.
type AgreementSeed struct {
	Origin
	// Status is active by default.
	Status AgreementStatus

	Reference, Description, UserIdentifier string
	// CardNumber must be a test card that pays.
	CardNumber, CardholderName string
}

func (s AgreementSeed) origin() (Origin, string) { return s.Origin, "agreement_id" }

func (s AgreementSeed) payer(a *account) Payer {
	return Payer{
		CardNumber: cmp.Or(s.CardNumber, a.chooseCard(OutcomeSuccess)),
		Name:       s.CardholderName,
		FillBlanks: true,
		onPage:     true,
	}
}

func (s AgreementSeed) check(e *Engine, a *account) error {
	statuses := []AgreementStatus{"", AgreementCreated, AgreementActive, AgreementInactive, AgreementCancelled}
	switch {
	case a.Provider == DirectDebit:
		return errors.New("only card agreements can be seeded, and this is a Direct Debit account")
	case s.ID != "" && len(s.ID) != IDLength:
		return BadField("agreement_id",
			"an agreement's id must be %d characters long, or the service would refuse to charge it", IDLength)
	case e.agreementByID[s.ID] != nil:
		return BadField("agreement_id", "an agreement already has the id %q", s.ID)
	case !slices.Contains(statuses, s.Status):
		return BadField("status", "an agreement is created, active, inactive or cancelled, not %q", s.Status)
	}
	for _, text := range [...]struct{ field, value string }{
		{"reference", s.Reference}, {"description", s.Description},
		{"user_identifier", s.UserIdentifier}, {"cardholder_name", s.CardholderName},
	} {
		if Length(text.value) > MaxTextLength {
			return BadField(text.field,
				"a reference, description, user identifier or name can be at most %d characters long", MaxTextLength)
		}
	}
	const noCard = "an agreement that is only created has no card"
	switch card, err := a.acceptedCard(e.fillBlanks(new(payment), s.payer(a)).CardNumber); {
	case s.Status == AgreementCreated && s.CardholderName != "":
		return BadField("cardholder_name", noCard)
	case s.Status == AgreementCreated && s.CardNumber != "":
		return BadField("card_number", noCard)
	case err != nil:
		return BadField("card_number", "%v", err)
	case card.OutcomeFor(s.CardholderName) != OutcomeSuccess:
		return BadField("card_number", "that card cannot set up an agreement")
	}
	return nil
}

func (s AgreementSeed) store(e *Engine, a *account, _ time.Time) string {
	g := e.addAgreement(a, cmp.Or(s.ID, e.newID()), AgreementRequest{
		Reference:      cmp.Or(s.Reference, "seeded"),
		Description:    cmp.Or(s.Description, "A seeded agreement"),
		UserIdentifier: s.UserIdentifier,
	})
	if g.Status = cmp.Or(s.Status, AgreementActive); g.Status != AgreementCreated {
		payer := e.fillBlanks(new(payment), s.payer(a))
		g.card, g.SetUp = a.card(payer.CardNumber), e.now
		g.Card = cardDetails(g.card, payer)
	}
	if g.Status == AgreementCancelled {
		g.Cancelled = e.now
	}
	return g.ID
}
