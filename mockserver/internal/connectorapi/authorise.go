package connectorapi

import (
	"cmp"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type cardRequest struct {
	Number  string `json:"card_number"`
	Brand   string `json:"card_brand"`
	CVC     string `json:"cvc"`
	Expiry  string `json:"expiry_date"`
	Name    string `json:"cardholder_name"`
	Address struct {
		Line1    string `json:"line1"`
		Line2    string `json:"line2"`
		Postcode string `json:"postcode"`
		City     string `json:"city"`
		Country  string `json:"country"`
	} `json:"address"`
}

func (r *cardRequest) check() error {
	a := &r.Address
	_, expiryOK := engine.ParseExpiry(r.Expiry)
	return cmp.Or(fields{
		{"card_number", filled(r.Number)}, {"card_brand", filled(r.Brand)},
		{"cvc", filled(r.CVC)}, {"expiry_date", filled(r.Expiry)},
		{"address.line1", filled(a.Line1)}, {"address.city", filled(a.City)},
		{"address.postcode", filled(a.Postcode)}, {"address.country", filled(a.Country)},
	}.present(), fields{
		{"card_number", engine.Digits(r.Number)},
		{"cvc", engine.Digits(r.CVC) && len(r.CVC) >= 3 && len(r.CVC) <= 4}, {"expiry_date", expiryOK},
	}.valid(), fields{
		{"cardholder_name", short(r.Name)}, {"address.line1", short(a.Line1)}, {"address.line2", short(a.Line2)},
		{"address.city", short(a.City)}, {"address.postcode", short(a.Postcode)}, {"address.country", short(a.Country)},
	}.fit())
}

// declines has the test cards that are declined for a reason of their own.
var declines = map[string]string{
	"4000000000000069": "The card is expired.",
	"4000000000000127": "The CVC code is incorrect.",
}

func authorise(c *call) (answer, error) {
	return c.move("authorise", func(id string) (engine.Payment, error) {
		r, err := decode[cardRequest](c)
		if err = cmp.Or(err, r.check()); err != nil {
			return engine.Payment{}, err
		}
		p, err := c.engine.AuthoriseCard(id, engine.Payer{
			CardNumber: r.Number, Expiry: r.Expiry, Name: r.Name, Address: engine.Address(r.Address),
		})
		switch p.Status {
		case engine.AuthorisationDeclined:
			err = badRequest("%s", cmp.Or(declines[r.Number], "This transaction was declined."))
		case engine.AuthorisationFailed:
			err = badRequest("This transaction could be not be processed.") // the document's own slip
		}
		return p, err
	})
}
