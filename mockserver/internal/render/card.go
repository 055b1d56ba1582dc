package render

import "github.com/govukpay/govukpay/mockserver/internal/engine"

// CardDetails keeps its nulls, as the service does.
type CardDetails struct {
	LastDigits  *string  `json:"last_digits_card_number"`
	FirstDigits *string  `json:"first_digits_card_number"`
	Name        *string  `json:"cardholder_name"`
	Expiry      *string  `json:"expiry_date"`
	Address     *Address `json:"billing_address"`
	Brand       string   `json:"card_brand"`
	Type        *string  `json:"card_type"`
}

// Address is a billing address.
type Address struct {
	Line1    *string `json:"line1"`
	Line2    *string `json:"line2"`
	Postcode *string `json:"postcode"`
	City     *string `json:"city"`
	Country  *string `json:"country"`
}

// NewCardDetails returns nil when nothing is known of the card.
func NewCardDetails(card *engine.CardDetails) *CardDetails {
	if *card == (engine.CardDetails{}) {
		return nil
	}
	c := *card // pointing into the payment would move all of it to the heap, on every read
	details := &CardDetails{
		LastDigits: OrNull(&c.LastDigits), FirstDigits: OrNull(&c.FirstDigits), Name: OrNull(&c.Name),
		Expiry: OrNull(&c.Expiry), Brand: c.Brand.Label(), Type: OrNull(&c.Type),
	}
	if a := &c.Address; *a != (engine.Address{}) {
		details.Address = &Address{OrNull(&a.Line1), OrNull(&a.Line2), OrNull(&a.Postcode), OrNull(&a.City), OrNull(&a.Country)}
	}
	return details
}

// OrNull makes an empty string encode as null.
func OrNull(s *string) *string {
	if *s == "" {
		return nil
	}
	return s
}
