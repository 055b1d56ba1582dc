package engine

import "strings"

// Address is a billing address.
type Address struct {
	Line1, Line2, Postcode, City, Country string
}

// CardDetails is all that is kept of a card. Before a card is entered it holds
// only what the service prefilled.
type CardDetails struct {
	Brand       Brand
	Type        string // credit, debit, or empty when unknown
	FirstDigits string
	LastDigits  string
	Expiry      string // MM/YY
	Name        string // also the payer's name on a Direct Debit payment
	Address     Address
	Wallet      string // Apple Pay, Google Pay, or empty
	// BlankLine2 says that the address's second line was sent empty, and not left out.
	BlankLine2 bool
}

// prefilled is what is kept of the details that come with a new payment.
func (c CardDetails) prefilled() CardDetails {
	if Length(c.Address.Country) != 2 {
		c.Address.Country = "" // a bad country is dropped, not refused
	}
	c.Address = c.Address.masked()
	return c
}

func (a Address) masked() Address {
	return Address{masked(a.Line1), masked(a.Line2), masked(a.Postcode), masked(a.City), masked(a.Country)}
}

// masked hides every digit of a text that has enough of them, together or
// apart, to be a card number typed in the wrong box.
func masked(text string) string {
	const mostDigits = 10
	count := 0
	hidden := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return r
		}
		count++
		return '*'
	}, text)
	if count > mostDigits {
		return hidden
	}
	return text
}
