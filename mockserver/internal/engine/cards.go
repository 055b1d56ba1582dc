package engine

import (
	"slices"
	"strings"
	"time"
)

// Brand is a card scheme, as searches and telephone notifications spell it.
type Brand string

// The card schemes.
const (
	Visa       Brand = "visa"
	Mastercard Brand = "master-card"
	Amex       Brand = "american-express"
	DinersClub Brand = "diners-club"
	Discover   Brand = "discover"
	JCB        Brand = "jcb"
	UnionPay   Brand = "unionpay"
	Maestro    Brand = "maestro"
)

// brands is ordered so that the first matching prefix wins.
var brands = [...]struct {
	brand    Brand
	label    string
	prefixes []string
}{
	{Visa, "Visa", []string{"4"}},
	{Mastercard, "Mastercard", []string{"51", "52", "53", "54", "55", "22", "23", "24", "25", "26", "27"}},
	{Amex, "American Express", []string{"34", "37"}},
	{DinersClub, "Diners Club", []string{"30", "36", "38"}},
	{Discover, "Discover", []string{"6011", "64", "65"}},
	{JCB, "Jcb", []string{"35"}},
	{UnionPay, "Union Pay", []string{"62"}},
	{Maestro, "Maestro", []string{"50", "56", "57", "58", "6"}},
}

// Label returns the name that a payment shows, or "" for an unknown brand.
func (b Brand) Label() string {
	for _, row := range brands {
		if row.brand == b {
			return row.label
		}
	}
	return ""
}

// LookUpCard identifies a number, which may hold spaces. It reports false unless
// the number has 12 to 19 digits, passes the Luhn check and has a known prefix.
// A valid number that is not a test card ends in a provider error.
func (s *Settings) LookUpCard(number string) (Card, bool) {
	if card := s.card(strings.ReplaceAll(number, " ", "")); card != nil {
		return *card, true
	}
	return Card{}, false
}

// card is [Settings.LookUpCard] for a number without spaces. It returns nil for a bad one.
func (s *Settings) card(number string) *Card {
	numbered := func(c Card) bool { return c.Number == number }
	for _, cards := range [...][]Card{providerCards[s.Provider], testCards[:]} {
		if i := slices.IndexFunc(cards, numbered); i >= 0 {
			return &cards[i]
		}
	}
	if len(number) < 12 || len(number) > 19 || !Digits(number) || !luhn(number) {
		return nil
	}
	for _, row := range brands {
		if !slices.ContainsFunc(row.prefixes, func(prefix string) bool { return strings.HasPrefix(number, prefix) }) {
			continue
		}
		if row.brand == Maestro {
			return &Card{Brand: Maestro, Type: debit, Outcome: OutcomeNotAccepted}
		}
		return &Card{Brand: row.brand, Outcome: OutcomeError}
	}
	return nil
}

// acceptedCard returns the card if the account takes it.
func (s *Settings) acceptedCard(number string) (*Card, error) {
	card := s.card(number)
	switch {
	case card == nil:
		return nil, refuse(CardRejected, "The card_number is not a valid card number")
	case card.Prepaid && s.BlockPrepaidCards:
		return nil, refuse(CardRejected, "Prepaid cards are not accepted")
	case !s.CardTypes.Takes(card.Brand, card.Type):
		return nil, refuse(CardRejected, "The card type is not enabled: %s", strings.TrimSpace(string(card.Brand)+" "+card.Type))
	}
	return card, nil
}

func luhn(number string) bool {
	sum := 0
	for i := range len(number) {
		digit := int(number[len(number)-1-i] - '0')
		if i%2 == 1 {
			digit = digit*2/10 + digit*2%10
		}
		sum += digit
	}
	return sum%10 == 0
}

// ParseExpiry returns the moment at which a card marked MM/YY has expired
// everywhere: the end of that month in the last time zone, UTC-12.
func ParseExpiry(expiry string) (time.Time, bool) {
	if len(expiry) != 5 || !Digits(expiry[3:]) {
		return time.Time{}, false
	}
	month, err := time.Parse("01/2006", expiry[:3]+"20"+expiry[3:])
	return month.AddDate(0, 1, 0).Add(12 * time.Hour), err == nil
}

func (e *Engine) checkExpiry(expiry string) error {
	end, ok := ParseExpiry(expiry)
	if !ok {
		return invalid("expiry_date", "Must be a valid date with the format MM/YY")
	}
	if !e.now.Before(end) {
		return invalid("expiry_date", "Must be a valid date in the future")
	}
	return nil
}
