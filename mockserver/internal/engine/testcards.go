package engine

import (
	"cmp"
	"slices"
)

// Outcome is what becomes of a payment made with a card.
type Outcome string

// The outcomes. OutcomeNotAccepted means the form refuses the card's type.
const (
	OutcomeSuccess     Outcome = "success"
	OutcomeDeclined    Outcome = "declined"
	OutcomeError       Outcome = "error"
	OutcomeNotAccepted Outcome = "not_accepted"
)

// Card is what is known of a card number.
type Card struct {
	Number  string // set only for test cards
	Brand   Brand
	Type    string // credit, debit, or empty for either
	Outcome Outcome

	Corporate, Prepaid, ThreeDSecure bool
	// DeclinesRecurring marks a card that sets an agreement up, then fails its payments.
	DeclinesRecurring bool
	// DeclinesOnce marks a card that sets an agreement up, then fails only its
	// first payment, in a way that may be retried.
	DeclinesOnce bool
	// Dispute, when set, is how the dispute that follows capture ends.
	Dispute DisputeStatus
	// NameDecides marks a card that fails when the cardholder has one of failingNames.
	NameDecides bool
}

// failingNames are the cardholder names with which Adyen's test system fails a payment.
var failingNames = map[string]Outcome{
	"DECLINED": OutcomeDeclined, "CARD_EXPIRED": OutcomeDeclined, "CVC_DECLINED": OutcomeDeclined, "ERROR": OutcomeError,
}

// OutcomeFor is what becomes of a payment made with the card under a name.
func (c *Card) OutcomeFor(cardholder string) Outcome {
	if outcome, fails := failingNames[cardholder]; fails && c.NameDecides {
		return outcome
	}
	return c.Outcome
}

const credit, debit = "credit", "debit"

var testCards = [...]Card{
	{Number: "4444333322221111", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4242424242424242", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4000056655665556", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "4917610000000000003", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "4988080000000000", Brand: Visa, Type: debit, Outcome: OutcomeSuccess, Corporate: true},
	{Number: "4000160000000004", Brand: Visa, Type: debit, Outcome: OutcomeSuccess, Prepaid: true},
	{Number: "4131840000000003", Brand: Visa, Type: debit, Outcome: OutcomeSuccess, Corporate: true, Prepaid: true},
	{Number: "4111111111111111", Brand: Visa, Type: credit, Outcome: OutcomeSuccess, Corporate: true},
	{Number: "4000000000000010", Brand: Visa, Outcome: OutcomeSuccess},
	{Number: "4000020000000000", Brand: Visa, Outcome: OutcomeSuccess},
	{Number: "4293189100000008", Brand: Visa, Outcome: OutcomeSuccess, Corporate: true},
	{Number: "4000180000000002", Brand: Visa, Type: debit, Outcome: OutcomeSuccess, Corporate: true, Prepaid: true},
	{Number: "222100000000000", Brand: Mastercard, Type: credit, Outcome: OutcomeSuccess},
	{Number: "5105105105105100", Brand: Mastercard, Type: debit, Outcome: OutcomeSuccess, DeclinesRecurring: true},
	{Number: "5200828282828210", Brand: Mastercard, Type: debit, Outcome: OutcomeSuccess},
	{Number: "5101180000000007", Brand: Mastercard, Type: credit, Outcome: OutcomeSuccess, Corporate: true},
	{Number: "371449635398431", Brand: Amex, Type: credit, Outcome: OutcomeSuccess},
	{Number: "3566002020360505", Brand: JCB, Type: credit, Outcome: OutcomeSuccess},
	{Number: "6011000990139424", Brand: Discover, Type: credit, Outcome: OutcomeSuccess},
	{Number: "36148900647913", Brand: DinersClub, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4000000000000002", Brand: Visa, Outcome: OutcomeDeclined},
	{Number: "4000000000000069", Brand: Visa, Outcome: OutcomeDeclined},
	{Number: "4000000000000127", Brand: Visa, Outcome: OutcomeDeclined},
	{Number: "4000000000000119", Brand: Visa, Outcome: OutcomeError},
	{Number: "6759649826438453", Brand: Maestro, Type: debit, Outcome: OutcomeNotAccepted},

	// Documented for Stripe accounts.
	{Number: "4000008260000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4000058260000005", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "4000002500000003", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4000002500003155", Brand: Visa, Type: credit, Outcome: OutcomeSuccess, ThreeDSecure: true},
	{Number: "4000002760003184", Brand: Visa, Type: credit, Outcome: OutcomeSuccess, ThreeDSecure: true, DeclinesRecurring: true},
	{Number: "4000000000009995", Brand: Visa, Type: credit, Outcome: OutcomeDeclined},
	{Number: "4000000000000259", Brand: Visa, Type: credit, Outcome: OutcomeSuccess, Dispute: DisputeLost},
	{Number: "4000000000002685", Brand: Visa, Type: credit, Outcome: OutcomeSuccess, Dispute: DisputeWon},

	// The mock's own: no sandbox card gives a decline that may be retried, but real ones do.
	{Number: "5105105105105118", Brand: Mastercard, Type: debit, Outcome: OutcomeSuccess, DeclinesOnce: true},
}

// TestCards returns the cards that have a set outcome with the provider. Its own
// come first, and overrule any others with the same number.
func (s *Settings) TestCards() []Card {
	cards := slices.Clone(providerCards[s.Provider])
	for _, card := range &testCards {
		if !slices.ContainsFunc(cards, func(own Card) bool { return own.Number == card.Number }) {
			cards = append(cards, card)
		}
	}
	return cards
}

// chooseCard returns the first test card that has the outcome and no other effect,
// and that the account takes. Failing that it returns one that will be refused.
func (s *Settings) chooseCard(outcome Outcome) (number string) {
	for _, card := range &testCards {
		if card != (Card{Number: card.Number, Brand: card.Brand, Type: card.Type, Outcome: outcome}) {
			continue
		}
		if s.CardTypes.Takes(card.Brand, card.Type) {
			return card.Number
		}
		number = cmp.Or(number, card.Number)
	}
	return number
}

// providerCards are the numbers that a provider's own test system knows, beyond
// those in testCards or in another way. Other providers do not know them.
var providerCards = map[Provider][]Card{Adyen: adyenCards, Worldpay: worldpayCards}

var adyenCards = []Card{
	{Number: "4000020000000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4000620000000007", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "5555440012345670", Brand: Mastercard, Type: credit, Outcome: OutcomeSuccess},
	{Number: "5355630012345678", Brand: Mastercard, Type: debit, Outcome: OutcomeSuccess, NameDecides: true},
	{Number: "36006666333344", Brand: DinersClub, Type: credit, Outcome: OutcomeSuccess},
	{Number: "3569990010095841", Brand: JCB, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4111111111111111", Brand: Visa, Type: credit, Outcome: OutcomeSuccess, Corporate: true, ThreeDSecure: true},
}

var worldpayCards = []Card{
	{Number: "4462030000000000", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "4917300800000000", Brand: Visa, Type: debit, Outcome: OutcomeSuccess},
	{Number: "4917610000000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4911830000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "4484070000000000", Brand: Visa, Type: credit, Outcome: OutcomeSuccess},
	{Number: "5555555555554444", Brand: Mastercard, Type: credit, Outcome: OutcomeSuccess},
	{Number: "5454545454545454", Brand: Mastercard, Type: credit, Outcome: OutcomeSuccess},
	{Number: "343434343434343", Brand: Amex, Type: credit, Outcome: OutcomeSuccess},
	{Number: "34343434343434", Brand: Amex, Type: credit, Outcome: OutcomeSuccess},
	{Number: "36700102000000", Brand: DinersClub, Type: credit, Outcome: OutcomeSuccess},
	{Number: "6011000400000000", Brand: Discover, Type: credit, Outcome: OutcomeSuccess},
	{Number: "3528000700000000", Brand: JCB, Type: credit, Outcome: OutcomeSuccess},
}

// WorldpayChallenges reports whether a cardholder's name is one for which
// Worldpay's test system asks for a 3D Secure challenge.
func (s *Settings) WorldpayChallenges(name string) bool {
	return s.Provider == Worldpay && (name == "3D" || name == "3DS_V2_CHALLENGE_IDENTIFIED")
}
