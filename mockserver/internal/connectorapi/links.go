package connectorapi

import (
	"net/http"
	"strconv"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// link is an entry in a "links" list.
type link struct {
	Rel    string      `json:"rel"`
	Method string      `json:"method"`
	Href   string      `json:"href"`
	Type   string      `json:"type,omitempty"`
	Params *linkParams `json:"params,omitempty"`
}

type linkParams struct {
	ChargeToken  string `json:"chargeTokenId,omitempty"`
	OneTimeToken string `json:"one_time_token,omitempty"`
}

// href is a member of a "_links" object.
type href struct {
	Href string `json:"href"`
}

func get(rel, url string) link  { return link{Rel: rel, Method: http.MethodGet, Href: url} }
func post(rel, url string) link { return link{Rel: rel, Method: http.MethodPost, Href: url} }

func (c *call) accountURL(id int64) string {
	return c.base + "/v1/api/accounts/" + strconv.FormatInt(id, 10)
}

func (c *call) chargeURL(p *engine.Payment) string {
	return c.accountURL(p.AccountID) + "/charges/" + p.ID
}

func (c *call) chargeLinks(p *engine.Payment) []link {
	self := c.chargeURL(p)
	links := []link{get("self", self), get("refunds", self+"/refunds")}
	switch {
	case p.Token == "":
	case p.Mode == engine.ModeMOTOAPI:
		auth := post("auth_url_post", c.base+"/v1/auth")
		auth.Type, auth.Params = "application/json", &linkParams{OneTimeToken: p.Token}
		links = append(links, auth)
	default:
		form := post("next_url_post", httpio.BrowserURL(c.request)+"/secure")
		form.Type, form.Params = "application/x-www-form-urlencoded", &linkParams{ChargeToken: p.Token}
		links = append(links, get("next_url", httpio.BrowserURL(c.request)+"/secure/"+p.Token), form)
	}
	return links
}
