package publicapi

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

type notificationBody struct {
	Amount          int64        `json:"amount"`
	Reference       string       `json:"reference"`
	Description     string       `json:"description"`
	CreatedDate     string       `json:"created_date,omitempty"`
	AuthorisedDate  string       `json:"authorised_date,omitempty"`
	ProcessorID     string       `json:"processor_id"`
	ProviderID      string       `json:"provider_id"`
	AuthCode        string       `json:"auth_code,omitempty"`
	Outcome         outcomeBody  `json:"payment_outcome"`
	CardType        engine.Brand `json:"card_type,omitempty"`
	Name            string       `json:"name_on_card,omitempty"`
	Email           string       `json:"email_address,omitempty"`
	Expiry          string       `json:"card_expiry,omitempty"`
	LastDigits      string       `json:"last_four_digits,omitempty"`
	FirstDigits     string       `json:"first_six_digits,omitempty"`
	TelephoneNumber string       `json:"telephone_number,omitempty"`
	PaymentID       string       `json:"payment_id"`
	State           render.State `json:"state"`
}

type outcomeBody struct {
	Status       string           `json:"status"`
	Code         string           `json:"code,omitempty"`
	Supplemental supplementalBody `json:"supplemental,omitzero"`
}

type supplementalBody struct {
	ErrorCode    string `json:"error_code,omitempty"`
	ErrorMessage string `json:"error_message,omitempty"`
}

func notify(c *call) (answer, error) {
	t := parseTelephone(c.body)
	if c.body.err != nil {
		return answer{}, c.body.err
	}
	n, err := c.storeNotification(t)
	if err != nil {
		return answer{}, createError(err, false)
	}
	c.paymentID = n.PaymentID
	state := n.State()
	body := notificationBody{
		Amount: n.Amount, Reference: n.Reference, Description: n.Description,
		CreatedDate: n.CreatedDate, AuthorisedDate: n.AuthorisedDate,
		ProcessorID: n.ProcessorID, ProviderID: n.ProviderID, AuthCode: n.AuthCode,
		Outcome:  outcomeBody{state.Status, n.Code, supplementalBody{n.ErrorCode, n.ErrorMessage}},
		CardType: n.Card.Brand, Name: n.Card.Name, Email: n.Email, Expiry: n.Card.Expiry,
		LastDigits: n.Card.LastDigits, FirstDigits: n.Card.FirstDigits, TelephoneNumber: n.TelephoneNumber,
		PaymentID: n.PaymentID, State: render.NewState(state),
	}
	if n.New {
		return answer{Status: http.StatusCreated, Body: body}, nil
	}
	return answer{Status: http.StatusOK, Body: body}, nil
}

func parseTelephone(o *object) engine.Telephone {
	optional := func(name string, valid func(string) bool, reason string) string {
		s := o.scalar(name)
		o.check(o.absent(name) || valid(s), name, "Field ["+name+"] "+reason)
		return s
	}
	if o.absent("amount") {
		o.missing(http.StatusUnprocessableEntity, "amount")
	}
	const badDate = "must be a valid ISO-8601 time and date format"
	t := engine.Telephone{
		Amount: o.amount(), Reference: o.requiredScalar("reference"), Description: o.requiredScalar("description"),
		ProcessorID: o.requiredScalar("processor_id"), ProviderID: o.requiredScalar("provider_id"),
		CreatedDate: optional("created_date", zonedTime, badDate), AuthorisedDate: optional("authorised_date", zonedTime, badDate),
		AuthCode: o.scalar("auth_code"), Email: o.scalar("email_address"), TelephoneNumber: o.scalar("telephone_number"),
		Card: engine.CardDetails{
			Brand: engine.Brand(optional("card_type", oneOf("master-card", "visa", "maestro", "diners-club", "american-express", "jcb"),
				"must be either master-card, visa, maestro, diners-club, american-express or jcb")),
			Name:        o.scalar("name_on_card"),
			Expiry:      optional("card_expiry", cardExpiry, "must have valid MM/YY"),
			FirstDigits: optional("first_six_digits", digits(6), "must be exactly 6 digits"),
			LastDigits:  optional("last_four_digits", digits(4), "must be exactly 4 digits"),
		},
	}
	if t.ProviderID == "" {
		o.missing(http.StatusUnprocessableEntity, "provider_id") // an empty key would make unrelated payments one
	}
	o.checkAmount(t.Amount, 0)
	o.checkLength("reference", t.Reference, engine.MaxTextLength)
	o.checkLength("description", t.Description, engine.MaxTextLength)

	if o.absent("payment_outcome") {
		o.missing(http.StatusUnprocessableEntity, "payment_outcome")
	}
	outcome := o.child("payment_outcome")
	status, supplemental := outcome.scalar("status"), outcome.child("supplemental")
	t.Code, t.ErrorCode, t.ErrorMessage = outcome.scalar("code"), supplemental.scalar("error_code"), supplemental.scalar("error_message")
	o.check((status == "success" && outcome.absent("code")) || (status == "failed" && oneOf("P0010", "P0030", "P0050")(t.Code)),
		"payment_outcome", "Field [payment_outcome] must include a valid status and error code")
	return t
}
