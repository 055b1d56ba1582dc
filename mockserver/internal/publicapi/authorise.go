package publicapi

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// identifyByToken finds the payment that an authorisation is for, so that a
// fault can be aimed at it and the log can name it.
func (c *call) identifyByToken(raw []byte) {
	var body struct {
		Token string `json:"one_time_token"`
	}
	_ = json.Unmarshal(withoutMark(raw), &body) // a bad body is reported when it is parsed in earnest
	if target, _ := c.engine.ResolveToken(body.Token); target.Payment != nil {
		c.paymentID, c.account.ID = target.Payment.ID, target.Payment.AccountID
	}
}

func authorise(c *call) (answer, error) {
	o := c.body
	text := func(name string) string { return orEmpty(o.boundText(name)) }
	r := engine.Authorisation{
		Token: text("one_time_token"), CardNumber: text("card_number"), CVC: text("cvc"),
		Expiry: text("expiry_date"), Name: text("cardholder_name"),
	}
	if unfilled(r.Token) {
		o.missing(http.StatusUnprocessableEntity, "one_time_token")
	}
	o.require("card_number", "cvc", "expiry_date")
	if unfilled(r.Name) {
		o.missing(http.StatusUnprocessableEntity, "cardholder_name")
	}
	number, cvc := engine.Length(r.CardNumber), engine.Length(r.CVC)
	o.check(number >= 12 && number <= 19, "card_number", "Must be between 12 and 19 characters long")
	o.check(cvc >= 3 && cvc <= 4, "cvc", "Must be between 3 and 4 characters long")
	o.check(engine.Length(r.Expiry) == 5, "expiry_date", "Must be a valid date with the format MM/YY")
	o.check(engine.Length(r.Name) <= engine.MaxTextLength, "cardholder_name", "Must be less than or equal to 255 characters long")
	if o.err != nil {
		return answer{}, o.err
	}
	if unfilled(r.CardNumber) || unfilled(r.CVC) || unfilled(r.Expiry) {
		return answer{}, apierror.New("P0198") // only the connector notices, in words that the API cannot translate
	}
	return noContent, c.engine.Authorise(r)
}

// unfilled is the framework's test for a blank field: nothing but spaces and control characters.
func unfilled(s string) bool { return !strings.ContainsFunc(s, func(r rune) bool { return r > ' ' }) }
