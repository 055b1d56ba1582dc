package render

import "github.com/govukpay/govukpay/mockserver/internal/engine"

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

// NewCardDetails returns nil when nothing is known of the card. The result points into c.
func NewCardDetails[A Address | SparseAddress](c *engine.CardDetails) *CardDetails[A] {
	if *c == (engine.CardDetails{}) {
		return nil
	}
	text := func(s *string, which engine.Texts) *string {
		if c.Sent&which != 0 {
			return s
		}
		return OrNull(s)
	}
	details := &CardDetails[A]{
		LastDigits: OrNull(&c.LastDigits), FirstDigits: OrNull(&c.FirstDigits), Name: text(&c.Name, engine.NameText),
		Expiry: OrNull(&c.Expiry), Brand: c.Brand.Label(), Type: OrNull(&c.Type),
	}
	if a := &c.Address; *a != (engine.Address{}) || c.Sent&engine.AddressTexts != 0 {
		address := A(Address{
			text(&a.Line1, engine.Line1Text), text(&a.Line2, engine.Line2Text), text(&a.Postcode, engine.PostcodeText),
			text(&a.City, engine.CityText), OrNull(&a.Country),
		})
		details.Address = &address
	}
	return details
}

// Instrument is the card that an agreement holds.
type Instrument struct {
	Type    string                      `json:"type"`
	Card    *CardDetails[SparseAddress] `json:"card_details"`
	Created string                      `json:"created_date"`
}

// NewInstrument returns nil until the agreement has been set up. The result points into g.
func NewInstrument(g *engine.Agreement) *Instrument {
	card := NewCardDetails[SparseAddress](&g.Card)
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
