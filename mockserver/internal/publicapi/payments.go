package publicapi

import (
	"net/http"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

func getPayment(c *call) (answer, error) {
	p, err := c.readPayment()
	if err != nil {
		return answer{}, codes{engine.NotFound: "P0200"}.translate(err)
	}
	return answer{Status: http.StatusOK, Body: c.payment(&p)}, nil
}

func cancelPayment(c *call) (answer, error) {
	if _, err := c.engine.Cancel(c.account.ID, c.paymentID); err != nil {
		return answer{}, codes{engine.NotFound: "P0500", engine.WrongState: "P0501"}.translate(err)
	}
	return answer{Status: http.StatusNoContent}, nil
}

func capturePayment(c *call) (answer, error) {
	if _, err := c.engine.Capture(c.account.ID, c.paymentID); err != nil {
		return answer{}, codes{engine.NotFound: "P1000", engine.WrongState: "P1003"}.translate(err)
	}
	return answer{Status: http.StatusNoContent}, nil
}

type eventsBody struct {
	PaymentID string      `json:"payment_id"`
	Events    []eventBody `json:"events"`
	Links     links       `json:"_links"`
}

type eventBody struct {
	PaymentID string       `json:"payment_id"`
	State     render.State `json:"state"`
	Updated   string       `json:"updated"`
	Links     struct {
		Payment link `json:"payment_url"`
	} `json:"_links"`
}

// paymentEvents shows the first event of each public status, and every refund's
// events with nothing to tell them from the payment's own.
func paymentEvents(c *call) (answer, error) {
	events, err := c.readEvents()
	if err != nil {
		return answer{}, codes{engine.NotFound: "P0300"}.translate(err)
	}
	self := c.paymentURL(c.paymentID)
	body := eventsBody{PaymentID: c.paymentID, Links: links{Self: get(self + "/events")}}
	var seen []string
	for _, e := range events {
		state := e.Status.State()
		switch {
		case e.Refund.ID != "":
			state = engine.State{Status: string(e.Refund.Status), Finished: e.Refund.Status != engine.RefundSubmitted}
		case slices.Contains(seen, state.Status):
			continue
		default:
			seen = append(seen, state.Status)
		}
		event := eventBody{PaymentID: c.paymentID, State: render.NewState(state), Updated: render.Timestamp(e.At)}
		event.Links.Payment = *get(self)
		body.Events = append(body.Events, event)
	}
	return answer{Status: http.StatusOK, Body: body}, nil
}

type paymentBody struct {
	render.Payment
	ProviderID           string      `json:"provider_id,omitempty"`
	Mode                 engine.Mode `json:"authorisation_mode"`
	AgreementID          string      `json:"agreement_id,omitempty"`
	AgreementPaymentType string      `json:"agreement_payment_type,omitempty"`
	CardBrand            string      `json:"card_brand,omitempty"`
	Links                links       `json:"_links"`
}

// payment renders a payment read by itself, in its account's shape.
func (c *call) payment(p *engine.Payment) any {
	if p.Provider == engine.DirectDebit {
		return c.debitPayment(p)
	}
	body := c.cardPayment(p)
	if p.Status == engine.AwaitingCaptureRequest && !c.stale() {
		body.Links.Capture = post(body.Links.Self.Href + "/capture")
	}
	if p.Token != "" && p.Mode == engine.ModeMOTOAPI {
		body.Links.AuthURLPost = &link{
			Type: "application/json", Params: &linkParams{OneTimeToken: p.Token}, Href: c.base + "/v1/auth", Method: http.MethodPost,
		}
	} else {
		c.addPageLinks(&body.Links, p.Token)
	}
	return body
}

// cardPayment renders a payment as a search does, without the links that only a single read has.
func (c *call) cardPayment(p *engine.Payment) *paymentBody {
	self := c.paymentURL(p.ID)
	body := &paymentBody{
		Payment: render.NewPayment(p), ProviderID: p.ProviderID, Mode: p.Mode,
		AgreementID: p.AgreementID, AgreementPaymentType: p.AgreementPaymentType, CardBrand: p.Card.Brand.Label(),
		Links: links{Self: get(self), Events: get(self + "/events"), Refunds: get(self + "/refunds")},
	}
	body.State.CanRetry = p.CanRetry()
	if !body.State.Finished && p.Mode != engine.ModeAgreement {
		body.Links.Cancel = post(self + "/cancel")
	}
	return body
}
