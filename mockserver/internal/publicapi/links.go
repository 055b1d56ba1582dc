package publicapi

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

type link struct {
	Type   string      `json:"type,omitempty"`
	Params *linkParams `json:"params,omitempty"`
	Href   string      `json:"href,omitempty"`
	Method string      `json:"method,omitempty"`
}

type linkParams struct {
	ChargeToken  string `json:"chargeTokenId,omitempty"`
	OneTimeToken string `json:"one_time_token,omitempty"`
}

// links is every link that a payment, refund, dispute or agreement can have.
type links struct {
	Self        link `json:"self,omitzero"`
	Payment     link `json:"payment,omitzero"`
	NextURL     link `json:"next_url,omitzero"`
	NextURLPost link `json:"next_url_post,omitzero"`
	AuthURLPost link `json:"auth_url_post,omitzero"`
	Events      link `json:"events,omitzero"`
	Refunds     link `json:"refunds,omitzero"`
	Cancel      link `json:"cancel,omitzero"`
	Capture     link `json:"capture,omitzero"`
}

func get(href string) link  { return link{Href: href, Method: http.MethodGet} }
func post(href string) link { return link{Href: href, Method: http.MethodPost} }

func (c *call) paymentURL(id string) string { return c.base + "/v1/payments/" + id }

// addPageLinks adds the ways into the payment pages, if there is a token for them.
func (c *call) addPageLinks(l *links, token string) {
	if token == "" {
		return
	}
	secure := httpio.BrowserURL(c.request) + "/secure"
	l.NextURL = get(secure + "/" + token)
	l.NextURLPost = link{
		Type: "application/x-www-form-urlencoded", Params: &linkParams{ChargeToken: token},
		Href: secure, Method: http.MethodPost,
	}
}
