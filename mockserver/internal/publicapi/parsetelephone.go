package publicapi

import (
	"unicode/utf16"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// callRecord is the part of a notification that the service keeps as the payment's
// metadata, whose keys are sorted. It answers a notification from there too.
type callRecord struct {
	AuthCode        *string `json:"auth_code,omitempty"`
	AuthorisedDate  string  `json:"authorised_date,omitempty"`
	Code            string  `json:"code,omitempty"`
	CreatedDate     string  `json:"created_date,omitempty"`
	ErrorCode       *string `json:"error_code,omitempty"`
	ErrorMessage    *string `json:"error_message,omitempty"`
	ProcessorID     string  `json:"processor_id"`
	Status          string  `json:"status"`
	TelephoneNumber *string `json:"telephone_number,omitempty"`
}

// clipped cuts a text, if there is one, to the 50 UTF-16 code units that a callRecord keeps.
func clipped(text *string) *string {
	length := 0
	for i, r := range orEmpty(text) {
		if length += utf16.RuneLen(r); length > 50 {
			*text = (*text)[:i]
			break
		}
	}
	return text
}

func parseTelephone(o *object) engine.Telephone {
	text := func(name string) string { return orEmpty(o.boundText(name)) }
	var t engine.Telephone
	var call callRecord
	t.Amount, t.Reference, t.Description = o.boundAmount(), text("reference"), text("description")
	call.ProcessorID, t.ProviderID = orEmpty(clipped(o.boundText("processor_id"))), text("provider_id")
	call.CreatedDate, call.AuthorisedDate, call.AuthCode = text("created_date"), text("authorised_date"), clipped(o.boundText("auth_code"))
	t.Email, call.TelephoneNumber = text("email_address"), clipped(o.boundText("telephone_number"))
	t.Card = engine.CardDetails{
		Brand: engine.Brand(text("card_type")), Name: text("name_on_card"), Expiry: text("card_expiry"),
		FirstDigits: text("first_six_digits"), LastDigits: text("last_four_digits"),
	}
	if o.empty("email_address") {
		t.Blank = append(t.Blank, "email")
	}
	if o.empty("name_on_card") {
		t.Blank = append(t.Blank, "cardholder_name")
	}
	validOutcome := parseOutcome(o, &call)
	t.Code, t.Metadata = call.Code, engine.Metadata(httpio.Marshal(call))

	o.require("reference", "description", "processor_id", "provider_id", "payment_outcome")
	o.checkAmount(t.Amount, 0)
	o.checkLength("reference", t.Reference, engine.MaxTextLength)
	o.checkLength("description", t.Description, engine.MaxTextLength)
	format := func(name string, valid func(string) bool, reason string) {
		o.check(o.absent(name) || valid(text(name)), name, "Field ["+name+"] must "+reason)
	}
	format("created_date", parses(parseZoned), "be a valid ISO-8601 time and date format")
	format("authorised_date", parses(parseZoned), "be a valid ISO-8601 time and date format")
	format("card_type", oneOf("master-card", "visa", "maestro", "diners-club", "american-express", "jcb"),
		"be either master-card, visa, maestro, diners-club, american-express or jcb")
	format("card_expiry", parses(engine.ParseExpiry), "have valid MM/YY")
	format("first_six_digits", digits(6), "be exactly 6 digits")
	format("last_four_digits", digits(4), "be exactly 4 digits")
	o.check(validOutcome, "payment_outcome", "Field [payment_outcome] must include a valid status and error code")
	return t
}

// parseOutcome reports whether the status and the code go together.
func parseOutcome(o *object, call *callRecord) bool {
	const field = "payment_outcome"
	if !o.absent(field) && o.fields[field][0] == '"' {
		call.Status = orEmpty(o.boundText(field)) // a bare string is taken for the status
		return call.Status == "success"
	}
	outcome := o.boundChild(field, field, "PaymentOutcome")
	call.Status, call.Code = orEmpty(outcome.boundText("status")), orEmpty(outcome.boundText("code"))
	supplemental := outcome.boundChild("supplemental", field, "Supplemental")
	call.ErrorCode, call.ErrorMessage = clipped(supplemental.boundText("error_code")), clipped(supplemental.boundText("error_message"))
	return (call.Status == "success" && outcome.absent("code")) || (call.Status == "failed" && oneOf("P0010", "P0030", "P0050")(call.Code))
}
