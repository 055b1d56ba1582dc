package publicapi

import (
	"encoding/json"
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// identifyByToken finds the payment that an authorisation is for, so that a
// fault can be aimed at it and the log can name it.
func (c *call) identifyByToken(raw []byte) {
	var body struct {
		Token string `json:"one_time_token"`
	}
	_ = json.Unmarshal(raw, &body) // a bad body is reported when it is parsed in earnest
	if target, _ := c.engine.ResolveToken(body.Token); target.Payment != nil {
		c.paymentID, c.account.ID = target.Payment.ID, target.Payment.AccountID
	}
}

func authorise(c *call) (answer, error) {
	o := c.body
	filled := func(name string) string {
		s := o.scalar(name)
		if blank(s) {
			o.missing(http.StatusUnprocessableEntity, name)
		}
		return s
	}
	r := engine.Authorisation{
		Token: filled("one_time_token"), CardNumber: o.requiredScalar("card_number"), CVC: o.requiredScalar("cvc"),
		Expiry: o.requiredScalar("expiry_date"), Name: filled("cardholder_name"),
	}
	number, cvc := engine.Length(r.CardNumber), engine.Length(r.CVC)
	o.check(number >= 12 && number <= 19, "card_number", "Must be between 12 and 19 characters long")
	o.check(cvc >= 3 && cvc <= 4, "cvc", "Must be between 3 and 4 characters long")
	o.check(engine.Length(r.Expiry) == 5, "expiry_date", "Must be a valid date with the format MM/YY")
	o.check(engine.Length(r.Name) <= engine.MaxTextLength, "cardholder_name", "Must be less than or equal to 255 characters long")
	if o.err != nil {
		return answer{}, o.err
	}
	if err := c.engine.Authorise(r); err != nil {
		return answer{}, authoriseError(err)
	}
	return answer{Status: http.StatusNoContent}, nil
}
