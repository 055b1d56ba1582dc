package connectorapi

import (
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

// chargeRecord is the connector's database record, which the token route
// writes out with Java's names.
type chargeRecord struct {
	Version     int                                 `json:"version"`
	ID          string                              `json:"externalId"`
	Amount      int64                               `json:"amount"`
	Status      string                              `json:"status"`
	ProviderID  *string                             `json:"gatewayTransactionId"`
	ReturnURL   string                              `json:"returnUrl"`
	Account     accountBody                         `json:"gatewayAccount"`
	Card        *render.CardDetails[render.Address] `json:"card_details"`
	Events      []eventRecord                       `json:"events"`
	Description string                              `json:"description"`
	Reference   string                              `json:"reference"`
	Created     zonedDate                           `json:"createdDate"`
}

type eventRecord struct {
	Status  string   `json:"status"`
	Updated javaDate `json:"updated"`
}

// javaDate is a LocalDateTime, field by field.
type javaDate struct {
	Year       int             `json:"year"`
	Month      string          `json:"month"`
	MonthValue int             `json:"monthValue"`
	DayOfMonth int             `json:"dayOfMonth"`
	DayOfWeek  string          `json:"dayOfWeek"`
	DayOfYear  int             `json:"dayOfYear"`
	Hour       int             `json:"hour"`
	Minute     int             `json:"minute"`
	Second     int             `json:"second"`
	Nano       int             `json:"nano"`
	Chronology json.RawMessage `json:"chronology"`
}

// zonedDate is a ZonedDateTime in UTC.
type zonedDate struct {
	javaDate
	Offset json.RawMessage `json:"offset"`
	Zone   json.RawMessage `json:"zone"`
}

func newJavaDate(t time.Time) javaDate {
	return javaDate{
		Year: t.Year(), Month: strings.ToUpper(t.Month().String()), MonthValue: int(t.Month()),
		DayOfMonth: t.Day(), DayOfWeek: strings.ToUpper(t.Weekday().String()), DayOfYear: t.YearDay(),
		Hour: t.Hour(), Minute: t.Minute(), Second: t.Second(), Nano: t.Nanosecond(),
		Chronology: json.RawMessage(`{"calendarType":"iso8601","id":"ISO"}`),
	}
}

func chargeByToken(c *call) (answer, error) {
	target, err := c.engine.ResolveToken(c.request.PathValue("token"))
	p := target.Payment
	if err != nil || target.Used || p == nil || p.Provider == engine.DirectDebit {
		return answer{}, notFound("Token has expired!")
	}
	c.accountID, c.chargeID = p.AccountID, p.ID
	a, err := c.engine.CardAccount(p.AccountID)
	if err != nil {
		return answer{}, err
	}
	history, err := c.history(p)
	if err != nil {
		return answer{}, err
	}

	body := chargeRecord{
		Version: len(history), ID: p.ID, Amount: p.Amount, Status: p.Status.String(), ProviderID: render.OrNull(&p.ProviderID),
		ReturnURL: p.ReturnURL, Account: newAccountBody(a), Card: render.NewCardDetails[render.Address](p),
		Description: p.Description, Reference: p.Reference,
		Created: zonedDate{
			newJavaDate(p.Created), json.RawMessage(`{"totalSeconds":0,"id":"Z"}`), json.RawMessage(`{"id":"UTC"}`),
		},
	}
	body.Account.Credentials = new(credentialsBody) // the payment pages have no use for them
	for _, e := range history {
		body.Events = append(body.Events, eventRecord{e.Status.String(), newJavaDate(e.At)})
	}
	return jsonAnswer(http.StatusOK, body), nil
}

func deleteToken(c *call) (answer, error) {
	_ = c.engine.DeleteToken(c.request.PathValue("token")) // an unknown token is as good as deleted
	return noContent, nil
}
