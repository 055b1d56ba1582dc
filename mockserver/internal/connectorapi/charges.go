package connectorapi

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

type chargeBody struct {
	ID          string                              `json:"charge_id"`
	AccountID   int64                               `json:"gateway_account_id,string"`
	Amount      int64                               `json:"amount"`
	Reference   string                              `json:"reference"`
	Description string                              `json:"description"`
	ReturnURL   string                              `json:"return_url,omitempty"`
	Email       string                              `json:"email,omitempty"`
	Created     string                              `json:"created_date"`
	Status      string                              `json:"status,omitempty"`
	State       render.State                        `json:"state"`
	Provider    engine.Provider                     `json:"payment_provider"`
	ProviderID  *string                             `json:"gateway_transaction_id"`
	CardBrand   string                              `json:"card_brand,omitempty"`
	Card        *render.CardDetails[render.Address] `json:"card_details,omitempty"`
	Refunds     render.RefundSummary                `json:"refund_summary"`
	Settlement  struct {
		CaptureSubmitted *string `json:"capture_submit_time"`
		Captured         *string `json:"captured_date"`
	} `json:"settlement_summary"`
	Links []link `json:"links"`
}

// chargeBody renders p without its internal status. The result points into p.
func (c *call) chargeBody(p *engine.Payment) chargeBody {
	body := chargeBody{
		ID: p.ID, AccountID: p.AccountID, Amount: p.Amount, Reference: p.Reference, Description: p.Description,
		ReturnURL: p.ReturnURL, Email: p.Email, Created: render.Timestamp(p.Created), State: render.NewState(p.Status.State()),
		Provider: p.Provider, ProviderID: render.OrNull(&p.ProviderID),
		CardBrand: p.Card.Brand.Label(), Card: render.NewCardDetails[render.Address](p),
		Refunds: render.RefundSummary{Status: p.Refundability, Available: p.RefundAvailable(), Submitted: p.Refunded},
		Links:   c.chargeLinks(p),
	}
	body.State.CanRetry = p.CanRetry()
	submitted, captured := render.Timestamp(p.CaptureSubmitted), render.Day(p.Captured)
	body.Settlement.CaptureSubmitted, body.Settlement.Captured = render.OrNull(&submitted), render.OrNull(&captured)
	return body
}

// createCharge takes the account from the path. Like the connector, it ignores
// the gateway_account_id in the body.
func createCharge(c *call) (answer, error) {
	r, err := decode[struct {
		Amount      *int64 `json:"amount"`
		Description string `json:"description"`
		Reference   string `json:"reference"`
		ReturnURL   string `json:"return_url"`
		Email       string `json:"email"`
	}](c)
	err = cmp.Or(err, fields{
		{"amount", r.Amount != nil}, {"description", filled(r.Description)},
		{"reference", filled(r.Reference)}, {"return_url", filled(r.ReturnURL)},
	}.present(), fields{{"return_url", engine.Length(r.ReturnURL) <= engine.MaxURLLength}}.fit())
	if err != nil {
		return answer{}, err
	}
	p, _, err := c.engine.CreatePayment(c.account.ID, engine.PaymentRequest{
		Amount: *r.Amount, Reference: r.Reference, Description: r.Description, ReturnURL: r.ReturnURL, Email: r.Email,
	}, engine.Idempotency{})
	if err != nil {
		return answer{}, err
	}
	c.chargeID = p.ID
	return answer{Status: http.StatusCreated, Location: c.chargeURL(&p), Body: c.chargeBody(&p)}, nil
}

func getCharge(c *call) (answer, error) {
	p, err := c.engine.ReadPayment(c.account.ID, c.charge.ID)
	if err != nil {
		return answer{}, err
	}
	return jsonAnswer(http.StatusOK, c.chargeBody(&p)), nil
}

// history returns the statuses that a charge has reached, without those of its refunds.
func (c *call) history(p *engine.Payment) ([]engine.Event, error) {
	events, err := c.engine.Events(p.AccountID, p.ID, engine.Current)
	return slices.DeleteFunc(events, func(e engine.Event) bool { return e.Refund.ID != "" }), err
}

func chargeEvents(c *call) (answer, error) {
	history, err := c.history(&c.charge)
	if err != nil {
		return answer{}, err
	}
	type event struct {
		State   render.State `json:"state"`
		Updated string       `json:"updated"`
	}
	var events []event
	for _, e := range slices.CompactFunc(history, func(a, b engine.Event) bool { return a.Status.State() == b.Status.State() }) {
		events = append(events, event{render.NewState(e.Status.State()), e.At.Format("02-01-2006 15:04:05")})
	}
	return jsonAnswer(http.StatusOK, struct {
		ID     string  `json:"charge_id"`
		Events []event `json:"events"`
	}{c.charge.ID, events}), nil
}

// move applies step to the charge in the path, and answers 204. If the charge
// is in the wrong state, the refusal names the action and the status.
func (c *call) move(action string, step func(id string) (engine.Payment, error)) (answer, error) {
	_, err := step(c.charge.ID)
	if err != nil && engine.AsRefusal(err).Identifier == engine.WrongState {
		// Another request may have moved it since it was read.
		err = c.find()
		err = cmp.Or(err, badRequest("Cannot %s a charge with status %s.", action, c.charge.Status))
	}
	return noContent, err
}

func cancelCharge(c *call) (answer, error) {
	return c.move("cancel", func(id string) (engine.Payment, error) { return c.engine.Cancel(c.account.ID, id) })
}

// sweep has no provider that could refuse to release a payment, so none fails.
func sweep(c *call) (answer, error) {
	return jsonAnswer(http.StatusOK, struct {
		Expired int `json:"expiry-success"`
		Failed  int `json:"expiry-failed"`
	}{Expired: c.engine.SweepCharges()}), nil
}
