package publicapi

import (
	"encoding/json"
	"net/http"
	"unicode/utf16"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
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
	AuthCode        *string      `json:"auth_code,omitempty"`
	Outcome         outcomeBody  `json:"payment_outcome"`
	CardType        *string      `json:"card_type,omitempty"`
	Name            *string      `json:"name_on_card,omitempty"`
	Email           *string      `json:"email_address,omitempty"`
	Expiry          string       `json:"card_expiry,omitempty"`
	LastDigits      string       `json:"last_four_digits,omitempty"`
	FirstDigits     string       `json:"first_six_digits,omitempty"`
	TelephoneNumber *string      `json:"telephone_number,omitempty"`
	PaymentID       string       `json:"payment_id"`
	State           render.State `json:"state"`
}

type outcomeBody struct {
	Status       string           `json:"status"`
	Code         string           `json:"code,omitempty"`
	Supplemental supplementalBody `json:"supplemental,omitzero"`
}

type supplementalBody struct {
	ErrorCode    *string `json:"error_code,omitempty"`
	ErrorMessage *string `json:"error_message,omitempty"`
}

func notify(c *call) (answer, error) {
	t := parseTelephone(c.body)
	if c.body.err != nil {
		return answer{}, c.body.err
	}
	p, repeat, err := c.engine.Notify(c.account.ID, t, c.gap())
	if err != nil {
		return answer{}, err
	}
	c.paymentID = p.ID
	call := callRecord{Code: p.Status.State().Code} // an online payment's provider ID can be repeated too
	if p.Mode == engine.ModeExternal {
		call = callRecord{}
		_ = json.Unmarshal([]byte(p.Metadata), &call) // parseTelephone wrote it
	}
	state, shown := notifiedState(call.Code), render.NewPayment(&p)
	body := notificationBody{
		Amount: p.Amount, Reference: p.Reference, Description: p.Description,
		CreatedDate: inUTC(call.CreatedDate), AuthorisedDate: inUTC(call.AuthorisedDate),
		ProcessorID: call.ProcessorID, ProviderID: p.ProviderID, AuthCode: call.AuthCode,
		Outcome:  outcomeBody{state.Status, call.Code, supplementalBody{call.ErrorCode, call.ErrorMessage}},
		CardType: render.OrNull((*string)(&p.Card.Brand)), Email: shown.Email, Expiry: p.Card.Expiry,
		LastDigits: p.Card.LastDigits, FirstDigits: p.Card.FirstDigits, TelephoneNumber: call.TelephoneNumber,
		PaymentID: p.ID, State: state,
	}
	if shown.Card.CardDetails != nil {
		body.Name = shown.Card.Name
	} else if repeat {
		body.CardType = new(string) // read back from the database, no card at all has an empty brand
	}
	if repeat {
		return answer{Status: http.StatusOK, Body: body}, nil
	}
	return answer{Status: http.StatusCreated, Body: body}, nil
}

// notifiedState is an outcome as the answer to its notification shows it. Later
// reads show P0030 and P0050 alike as an error.
func notifiedState(code string) render.State {
	for _, status := range []engine.Status{engine.Captured, engine.AuthorisationDeclined, engine.UserCancelled} {
		if state := status.State(); state.Code == code {
			return render.NewState(state)
		}
	}
	state := render.NewState(engine.AuthorisationFailed.State())
	state.Status = "failed"
	return state
}

// inUTC rewrites a time that has been checked. The payment's metadata keeps it as it was sent.
func inUTC(sent string) string {
	t, _ := parseZoned(sent)
	return render.Timestamp(t)
}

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
	call.CreatedDate = text("created_date")
	call.AuthorisedDate = text("authorised_date")
	call.AuthCode = clipped(o.boundText("auth_code"))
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
	call.ErrorCode = clipped(supplemental.boundText("error_code"))
	call.ErrorMessage = clipped(supplemental.boundText("error_message"))
	return (call.Status == "success" && outcome.absent("code")) ||
		(call.Status == "failed" && oneOf("P0010", "P0030", "P0050")(call.Code))
}
