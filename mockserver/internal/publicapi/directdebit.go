package publicapi

import (
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

// The shapes here are those of the 2018 API, the last to offer Direct Debit.

type debitPaymentBody struct {
	ID          string          `json:"payment_id"`
	Amount      int64           `json:"amount"`
	Description string          `json:"description"`
	Reference   string          `json:"reference"`
	State       render.State    `json:"state"`
	ReturnURL   string          `json:"return_url,omitempty"`
	Email       string          `json:"email,omitempty"`
	Provider    engine.Provider `json:"payment_provider"`
	Created     string          `json:"created_date"`
	Links       links           `json:"_links"`
}

func (c *call) debitPayment(p *engine.Payment) debitPaymentBody {
	body := debitPaymentBody{
		ID: p.ID, Amount: p.Amount, Description: p.Description, Reference: p.Reference, State: render.NewState(p.Status.State()),
		ReturnURL: p.ReturnURL, Email: p.Email, Provider: p.Provider, Created: render.Timestamp(p.Created),
		Links: links{Self: get(c.paymentURL(p.ID))},
	}
	c.addPageLinks(&body.Links, p.Token)
	return body
}

// debitResultBody is a payment in a search, where its id and links go by other names.
type debitResultBody struct {
	Amount      int64        `json:"amount"`
	State       render.State `json:"state"`
	AgreementID string       `json:"agreement_id"`
	Description string       `json:"description"`
	Reference   string       `json:"reference"`
	Email       *string      `json:"email"`
	Name        *string      `json:"name"`
	ID          string       `json:"transaction_id"`
	Created     string       `json:"created_date"`
	Links       links        `json:"links"`
}

func (c *call) debitResult(p *engine.Payment) debitResultBody {
	return debitResultBody{
		Amount: p.Amount, State: render.NewState(p.Status.State()), AgreementID: p.AgreementID,
		Description: p.Description, Reference: p.Reference, Email: render.OrNull(&p.Email), Name: render.OrNull(&p.Card.Name),
		ID: p.ID, Created: render.Timestamp(p.Created), Links: links{Self: get(c.paymentURL(p.ID))},
	}
}

type debitAgreementBody struct {
	ID         string           `json:"agreement_id"`
	Type       engine.DebitType `json:"agreement_type"`
	Reference  *string          `json:"reference"`
	ProviderID string           `json:"provider_id"`
	ReturnURL  string           `json:"return_url"`
	Created    string           `json:"created_date"`
	State      string           `json:"state"`
	Links      links            `json:"_links"`
}

func (c *call) agreementURL(id string) string { return c.base + "/v1/agreements/" + id }

func (c *call) debitAgreement(g *engine.Agreement) debitAgreementBody {
	body := debitAgreementBody{
		ID: g.ID, Type: g.Type, Reference: render.OrNull(&g.Reference), ProviderID: g.ProviderID, ReturnURL: g.ReturnURL,
		Created: render.Timestamp(g.Created),
		State:   strings.ToUpper(string(g.Status)),
		Links:   links{Self: get(c.agreementURL(g.ID))},
	}
	c.addPageLinks(&body.Links, g.Token)
	return body
}

func parseDebitAgreement(o *object) engine.AgreementRequest {
	r := engine.AgreementRequest{
		ReturnURL: o.requiredText("return_url"),
		Type:      engine.DebitType(o.requiredText("agreement_type")),
	}
	if r.Reference = o.text("reference", notValidText); !blank(r.Reference) {
		r.Reference = o.requiredPlainText("reference")
	}
	o.check(engine.ValidURL(r.ReturnURL) && strings.HasPrefix(r.ReturnURL, "https://"), "return_url",
		"Must be a valid URL format")
	o.checkLength("return_url", r.ReturnURL, engine.MaxURLLength)
	o.check(r.Type == engine.OnDemand || r.Type == engine.OneOff, "agreement_type", "Must be one of ON_DEMAND, ONE_OFF")
	o.checkLength("reference", r.Reference, engine.MaxTextLength)
	return r
}
