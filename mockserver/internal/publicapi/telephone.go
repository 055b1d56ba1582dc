package publicapi

import (
	"encoding/json"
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
