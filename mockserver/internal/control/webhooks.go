package control

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

type webhook struct {
	AccountID *int64               `json:"account_id"`
	URL       string               `json:"url"`
	Secret    string               `json:"secret"`
	Events    []engine.WebhookType `json:"events"`
}

func (a *API) addWebhook(h webhook) (webhooks.Endpoint, error) {
	accountID, err := a.accountInBody(h.AccountID, defaultAccount)
	switch {
	case err != nil:
		return webhooks.Endpoint{}, err
	case !engine.ValidURL(h.URL):
		return webhooks.Endpoint{}, engine.BadField("url", "must be an absolute http or https URL")
	case h.Secret == "":
		return webhooks.Endpoint{}, engine.BadField("secret", "is required: the receiver needs it to check signatures")
	}
	return a.Webhooks.Add(webhooks.Endpoint{AccountID: accountID, URL: h.URL, Secret: h.Secret, Events: h.Events})
}

func (a *API) postWebhook(_ *http.Request, h webhook) (any, error) { return a.addWebhook(h) }

func (a *API) listWebhooks(accountID int64) any {
	return listOf(a.Webhooks.Endpoints(accountID), func(to webhooks.Endpoint) webhooks.Endpoint { return to })
}

func (a *API) removeWebhook(r *http.Request) (any, error) {
	return nil, a.Webhooks.Remove(r.PathValue("webhook_id"))
}

type wait struct {
	AccountID *int64   `json:"account_id"`
	Timeout   duration `json:"timeout"`
}

const defaultWait = 10 * time.Second

func (a *API) waitForWebhooks(r *http.Request, body wait) (any, error) {
	accountID, err := a.accountInBody(body.AccountID, engine.AnyAccount)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), cmp.Or(time.Duration(body.Timeout), defaultWait))
	defer cancel()
	return nil, a.Webhooks.Wait(ctx, accountID)
}

func (a *API) sendMessage(r *http.Request) (any, error) {
	return nil, a.Webhooks.Send(r.PathValue("id"))
}
