package render

import (
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// CardDetails keeps its nulls, as the service does. Each part of the service
// writes the address its own way.
type CardDetails[A Address | SparseAddress] struct {
	LastDigits  *string `json:"last_digits_card_number"`
	FirstDigits *string `json:"first_digits_card_number"`
	Name        *string `json:"cardholder_name"`
	Expiry      *string `json:"expiry_date"`
	Address     *A      `json:"billing_address"`
	Brand       string  `json:"card_brand"`
	Type        *string `json:"card_type"`
}

// Address is a billing address in a webhook message or from the connector.
type Address struct {
	Line1    *string `json:"line1"`
	Line2    *string `json:"line2"`
	Postcode *string `json:"postcode"`
	City     *string `json:"city"`
	Country  *string `json:"country"`
}

// SparseAddress is a billing address from the public API, which leaves out nulls.
type SparseAddress struct {
	Line1    *string `json:"line1,omitempty"`
	Line2    *string `json:"line2,omitempty"`
	Postcode *string `json:"postcode,omitempty"`
	City     *string `json:"city,omitempty"`
	Country  *string `json:"country,omitempty"`
}

// NewCardDetails returns nil when nothing is known of the payment's card. The result points into p.
func NewCardDetails[A Address | SparseAddress](p *engine.Payment) *CardDetails[A] {
	if !p.Authorised.IsZero() && p.Mode != engine.ModeExternal {
		return cardDetails[A](&p.Card, nil) // the payer has replaced what was prefilled
	}
	return cardDetails[A](&p.Card, p.Blank)
}

func cardDetails[A Address | SparseAddress](c *engine.CardDetails, blank []string) *CardDetails[A] {
	details := CardDetails[A]{
		LastDigits: OrNull(&c.LastDigits), FirstDigits: OrNull(&c.FirstDigits), Name: given(&c.Name, "cardholder_name", blank),
		Expiry: OrNull(&c.Expiry), Brand: c.Brand.Label(), Type: OrNull(&c.Type),
	}
	if c.BlankLine2 {
		blank = []string{"line2"}
	}
	a := &c.Address
	if address := (Address{
		given(&a.Line1, "line1", blank), given(&a.Line2, "line2", blank), given(&a.Postcode, "postcode", blank),
		given(&a.City, "city", blank), OrNull(&a.Country),
	}); address != (Address{}) {
		shaped := A(address)
		details.Address = &shaped
	}
	if details == (CardDetails[A]{}) {
		return nil
	}
	return &details
}

// given is [OrNull], except that a text which was sent empty is shown empty.
func given(s *string, name string, blank []string) *string {
	if slices.Contains(blank, name) {
		return s
	}
	return OrNull(s)
}

// Instrument is the card that an agreement holds.
type Instrument struct {
	Type    string                      `json:"type"`
	Card    *CardDetails[SparseAddress] `json:"card_details"`
	Created string                      `json:"created_date"`
}

// NewInstrument returns nil until the agreement has been set up. The result points into g.
func NewInstrument(g *engine.Agreement) *Instrument {
	card := cardDetails[SparseAddress](&g.Card, nil)
	if card == nil {
		return nil
	}
	card.Brand = string(g.Card.Brand) // "visa", where a payment has "Visa"
	return &Instrument{Type: "card", Card: card, Created: Timestamp(g.SetUp)}
}

// OrNull makes an empty string encode as null.
func OrNull(s *string) *string {
	if *s == "" {
		return nil
	}
	return s
}
