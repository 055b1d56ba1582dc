package publicapi

import (
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

// agreementPageSize is the most that the service serves, whatever is asked for.
const agreementPageSize = 20

type agreementBody struct {
	ID             string                 `json:"agreement_id"`
	Reference      string                 `json:"reference"`
	Description    string                 `json:"description"`
	Status         engine.AgreementStatus `json:"status"`
	Created        string                 `json:"created_date"`
	Instrument     *render.Instrument     `json:"payment_instrument,omitempty"`
	UserIdentifier string                 `json:"user_identifier,omitempty"`
	Cancelled      string                 `json:"cancelled_date,omitempty"`
}

// agreement renders an agreement in its account's shape.
func (c *call) agreement(g *engine.Agreement) any {
	if g.Type != "" {
		return c.debitAgreement(g)
	}
	return agreementBody{
		ID: g.ID, Reference: g.Reference, Description: g.Description, Status: g.Status,
		Created: render.Timestamp(g.Created), UserIdentifier: g.UserIdentifier, Cancelled: render.Timestamp(g.Cancelled),
		Instrument: render.NewInstrument(g),
	}
}

func createAgreement(c *call) (answer, error) {
	o := c.body
	o.missingCode, o.invalidCode = "P2101", "P2102"
	parse := parseAgreement
	if c.account.Provider == engine.DirectDebit {
		parse = parseDebitAgreement
	}
	r := parse(o)
	if o.err != nil {
		return answer{}, o.err
	}
	g, err := c.engine.CreateAgreement(c.account.ID, r)
	if err != nil {
		return answer{}, err
	}
	out := answer{Status: http.StatusCreated, Body: c.agreement(&g)}
	if g.Type != "" {
		out.Location = c.agreementURL(g.ID)
	}
	return out, nil
}

func parseAgreement(o *object) engine.AgreementRequest {
	r := engine.AgreementRequest{
		Reference:      o.requiredPlainText("reference"),
		Description:    o.requiredPlainText("description"),
		UserIdentifier: o.text("user_identifier", notAString),
	}
	o.invalidCode = "P0102" // lengths are checked by code that is shared with payments
	o.checkLength("reference", r.Reference, engine.MaxTextLength)
	o.checkLength("description", r.Description, engine.MaxTextLength)
	o.checkLength("user_identifier", r.UserIdentifier, engine.MaxTextLength)
	// The service words "too short" as it does "too long".
	o.check(o.absent("user_identifier") || r.UserIdentifier != "",
		"user_identifier", "Must be less than or equal to 255 characters length")
	return r
}

func getAgreement(c *call) (answer, error) {
	g, err := c.engine.ReadAgreement(c.account.ID, c.id)
	if err != nil {
		return answer{}, codes{engine.AgreementNotFound: "P2200"}.translate(err)
	}
	return answer{Status: http.StatusOK, Body: c.agreement(&g)}, nil
}

func cancelAgreement(c *call) (answer, error) {
	_, err := c.engine.CancelAgreement(c.account.ID, c.id)
	return noContent, codes{engine.AgreementNotFound: "P2500", engine.AgreementNotActive: "P2501"}.translate(err)
}

func searchAgreements(c *call) (answer, error) {
	s := c.newSearch()
	status := s.read("status", oneOf("created", "active", "cancelled", "inactive"))
	reference := s.read("reference", upTo(engine.MaxTextLength))
	s.readPaging(agreementPageSize)
	if err := s.err("P2401"); err != nil {
		return answer{}, err
	}
	if status != "" {
		s.filters.Set("status", strings.ToUpper(status)) // so the paging links are refused when followed
	}
	page, err := c.engine.SearchAgreements(c.account.ID, s.query, reference, engine.AgreementStatus(status))
	return pageAnswer(s, page, err, agreementPages, c.agreement)
}
