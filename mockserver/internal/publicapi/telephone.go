package publicapi

import (
	"net/http"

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
	n, err := c.storeNotification(t)
	if err != nil {
		return answer{}, createError(err)
	}
	c.paymentID = n.PaymentID
	state := n.State()
	body := notificationBody{
		Amount: n.Amount, Reference: n.Reference, Description: n.Description,
		CreatedDate: inUTC(n.CreatedDate), AuthorisedDate: inUTC(n.AuthorisedDate),
		ProcessorID: n.ProcessorID, ProviderID: n.ProviderID, AuthCode: n.AuthCode,
		Outcome:  outcomeBody{state.Status, n.Code, supplementalBody{n.ErrorCode, n.ErrorMessage}},
		CardType: render.OrNull((*string)(&n.Card.Brand)), Email: n.Email, Expiry: n.Card.Expiry,
		LastDigits: n.Card.LastDigits, FirstDigits: n.Card.FirstDigits, TelephoneNumber: n.TelephoneNumber,
		PaymentID: n.PaymentID, State: render.NewState(state),
	}
	if card := render.NewCardDetails[render.Address](&n.Card); card != nil {
		body.Name = card.Name
	} else if !n.New {
		body.CardType = new(string) // read back from the database, no card at all has an empty brand
	}
	if n.New {
		return answer{Status: http.StatusCreated, Body: body}, nil
	}
	return answer{Status: http.StatusOK, Body: body}, nil
}

// inUTC rewrites a time that has been checked. The payment's metadata keeps it as it was sent.
func inUTC(sent *string) string {
	t, _ := parseZoned(orEmpty(sent))
	return render.Timestamp(t)
}
