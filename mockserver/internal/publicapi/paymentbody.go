package publicapi

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

type paymentBody struct {
	render.Payment
	Links links `json:"_links"`
}

// payment renders a payment read by itself, in its account's shape.
func (c *call) payment(p *engine.Payment) any {
	if p.Provider == engine.DirectDebit {
		return c.debitPayment(p)
	}
	body := &paymentBody{render.NewPayment(p), c.paymentLinks(p)}
	if c.stale() {
		body.AgreementID = "" // as in a search
	}
	if p.Status == engine.AwaitingCaptureRequest && !c.stale() {
		body.Links.Capture = post(body.Links.Self.Href + "/capture")
	}
	if p.Token != "" && p.Mode == engine.ModeMOTOAPI {
		body.Links.AuthURLPost = link{
			Type:   "application/json",
			Params: &linkParams{OneTimeToken: p.Token},
			Href:   c.base + "/v1/auth",
			Method: http.MethodPost,
		}
	} else {
		c.addPageLinks(&body.Links, p.Token)
	}
	return body
}

// paymentLinks are the links that a single read and a search share.
func (c *call) paymentLinks(p *engine.Payment) links {
	self := c.paymentURL(p.ID)
	l := links{Self: get(self), Events: get(self + "/events"), Refunds: get(self + "/refunds")}
	if !p.Status.State().Finished && p.Mode != engine.ModeAgreement {
		l.Cancel = post(self + "/cancel")
	}
	return l
}

// resultBody is a payment in a search, whose links keep their nulls.
type resultBody struct {
	render.Payment
	Links struct {
		Self    link  `json:"self"`
		Cancel  *link `json:"cancel"`
		Events  link  `json:"events"`
		Refunds link  `json:"refunds"`
		Capture *link `json:"capture"` // null even for a capturable payment
	} `json:"_links"`
}

func (c *call) paymentResult(p *engine.Payment) *resultBody {
	body, l := &resultBody{Payment: render.NewPayment(p)}, c.paymentLinks(p)
	body.AgreementID = "" // though a search can filter by it
	body.Links.Self, body.Links.Events, body.Links.Refunds = l.Self, l.Events, l.Refunds
	if l.Cancel.Href != "" {
		cancel := l.Cancel
		body.Links.Cancel = &cancel
	}
	return body
}
