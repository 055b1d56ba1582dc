package publicapi

import "github.com/govukpay/govukpay/mockserver/internal/engine"

const badDate = "must be a valid ISO-8601 time and date format"

// telephoneFormats are the optional fields that have a format.
var telephoneFormats = [...]struct {
	name   string
	valid  func(string) bool
	reason string
}{
	{"created_date", zonedTime, badDate},
	{"authorised_date", zonedTime, badDate},
	{
		"card_type", oneOf("master-card", "visa", "maestro", "diners-club", "american-express", "jcb"),
		"must be either master-card, visa, maestro, diners-club, american-express or jcb",
	},
	{"card_expiry", cardExpiry, "must have valid MM/YY"},
	{"first_six_digits", digits(6), "must be exactly 6 digits"},
	{"last_four_digits", digits(4), "must be exactly 4 digits"},
}

func parseTelephone(o *object) engine.Telephone {
	text := func(name string) string { return orEmpty(o.boundText(name)) }
	t := engine.Telephone{
		Amount: o.boundAmount(), Reference: text("reference"), Description: text("description"),
		ProcessorID: text("processor_id"), ProviderID: text("provider_id"),
		CreatedDate: o.boundText("created_date"), AuthorisedDate: o.boundText("authorised_date"),
		AuthCode: o.boundText("auth_code"), Email: o.boundText("email_address"), TelephoneNumber: o.boundText("telephone_number"),
		Card: engine.CardDetails{
			Brand: engine.Brand(text("card_type")), Name: text("name_on_card"), Expiry: text("card_expiry"),
			FirstDigits: text("first_six_digits"), LastDigits: text("last_four_digits"),
		},
	}
	if !o.absent("name_on_card") {
		t.Card.Sent = engine.NameText
	}
	validOutcome := parseOutcome(o, &t)

	o.require("reference", "description", "processor_id", "provider_id", "payment_outcome")
	o.checkAmount(t.Amount, 0)
	o.checkLength("reference", t.Reference, engine.MaxTextLength)
	o.checkLength("description", t.Description, engine.MaxTextLength)
	for _, f := range telephoneFormats {
		o.check(o.absent(f.name) || f.valid(text(f.name)), f.name, "Field ["+f.name+"] "+f.reason)
	}
	o.check(validOutcome, "payment_outcome", "Field [payment_outcome] must include a valid status and error code")
	return t
}

// parseOutcome reports whether the status and the code go together.
func parseOutcome(o *object, t *engine.Telephone) bool {
	const field = "payment_outcome"
	if !o.absent(field) && o.fields[field][0] == '"' {
		return orEmpty(o.boundText(field)) == "success" // a bare string is taken for the status
	}
	outcome := o.boundChild(field, field, "PaymentOutcome")
	status, code := orEmpty(outcome.boundText("status")), outcome.boundText("code")
	supplemental := outcome.boundChild("supplemental", field, "Supplemental")
	t.Code, t.ErrorCode, t.ErrorMessage = orEmpty(code), supplemental.boundText("error_code"), supplemental.boundText("error_message")
	return (status == "success" && code == nil) || (status == "failed" && oneOf("P0010", "P0030", "P0050")(t.Code))
}
