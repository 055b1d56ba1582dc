package connectorapi

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

type accountBody struct {
	ID          int64            `json:"gateway_account_id"`
	Provider    engine.Provider  `json:"payment_provider"`
	Type        string           `json:"type"`
	Description *string          `json:"description"`
	AnalyticsID *string          `json:"analytics_id"`
	ServiceName string           `json:"service_name,omitempty"`
	Credentials *credentialsBody `json:"credentials,omitempty"`
	Listed      selfLink         `json:"_links,omitzero"`
}

type credentialsBody struct {
	Username   string `json:"username,omitempty"`
	MerchantID string `json:"merchant_id,omitempty"`
}

type selfLink struct {
	Self href `json:"self"`
}

// singleAccount is an account on its own, whose id is then a string.
type singleAccount struct {
	ID int64 `json:"gateway_account_id,string"`
	accountBody
	Links []link `json:"links,omitempty"`
}

func newAccountBody(a engine.Account) accountBody {
	body := accountBody{
		ID: a.ID, Provider: a.Provider, Type: "test", ServiceName: a.ServiceName,
		Description: render.OrNull(&a.Description), AnalyticsID: render.OrNull(&a.AnalyticsID),
	}
	if a.Live {
		body.Type = "live"
	}
	return body
}

func createAccount(c *call) (answer, error) {
	r, err := decode[struct {
		Provider    engine.Provider `json:"payment_provider"`
		Type        string          `json:"type"`
		Description string          `json:"description"`
		AnalyticsID string          `json:"analytics_id"`
	}](c)
	err = cmp.Or(err, fields{{"payment_provider", r.Provider != ""}}.present(),
		fields{{"description", short(r.Description)}, {"analytics_id", short(r.AnalyticsID)}}.fit())
	switch {
	case err != nil:
		return answer{}, err
	case !slices.Contains(engine.CardProviders(), r.Provider):
		return answer{}, badRequest("Unsupported payment provider %s.", r.Provider)
	case r.Type != "" && r.Type != "test" && r.Type != "live":
		return answer{}, badRequest("Unsupported payment provider account type '%s', should be one of (test, live)", r.Type)
	}

	const generatedKey = ""
	added, err := c.engine.AddAccount(engine.Settings{
		Provider: r.Provider, Live: r.Type == "live", Description: r.Description,
		// These two report captures and refunds through the notification routes.
		AwaitProvider: r.Provider == engine.Worldpay || r.Provider == engine.Smartpay,
	}, generatedKey)
	if err != nil {
		return answer{}, err
	}
	a, err := c.engine.UpdateProfile(added.ID, func(p *engine.Profile) { p.AnalyticsID = r.AnalyticsID })
	if err != nil {
		return answer{}, err
	}
	c.accountID = a.ID
	self := c.accountURL(a.ID)
	return answer{
		Status:   http.StatusCreated,
		Location: self,
		Body:     singleAccount{a.ID, newAccountBody(a), []link{get("self", self)}},
	}, nil
}

func listAccounts(c *call) (answer, error) {
	var body struct {
		Accounts []accountBody `json:"accounts"`
	}
	accounts := c.engine.CardAccounts()
	body.Accounts = make([]accountBody, len(accounts))
	for i, a := range accounts {
		body.Accounts[i] = newAccountBody(a)
		body.Accounts[i].Listed.Self.Href = c.accountURL(a.ID)
	}
	return jsonAnswer(http.StatusOK, body), nil
}

func getAccount(c *call) (answer, error) {
	return jsonAnswer(http.StatusOK, singleAccount{ID: c.account.ID, accountBody: newAccountBody(c.account)}), nil
}

func getAccountWithCredentials(c *call) (answer, error) {
	body := singleAccount{ID: c.account.ID, accountBody: newAccountBody(c.account)}
	body.Credentials = &credentialsBody{c.account.Username, c.account.MerchantID}
	return jsonAnswer(http.StatusOK, body), nil
}

// editProfile changes an account and gives the empty object that says so.
func (c *call) editProfile(edit func(*engine.Profile)) (answer, error) {
	_, err := c.engine.UpdateProfile(c.account.ID, edit)
	return jsonAnswer(http.StatusOK, struct{}{}), err
}

func updateAccount(c *call) (answer, error) {
	r, err := decode[struct {
		Description *string `json:"description"`
		AnalyticsID *string `json:"analytics_id"`
	}](c)
	either := r.Description != nil || r.AnalyticsID != nil
	err = cmp.Or(err, fields{{"description", either}, {"analytics_id", either}}.present(), fields{
		{"description", r.Description == nil || short(*r.Description)},
		{"analytics_id", r.AnalyticsID == nil || short(*r.AnalyticsID)},
	}.fit())
	if err == nil && r.Description != nil {
		_, err = c.engine.UpdateAccount(c.account.ID, func(s *engine.Settings) { s.Description = *r.Description })
	}
	if err != nil {
		return answer{}, err
	}
	return c.editProfile(func(p *engine.Profile) { p.AnalyticsID = *cmp.Or(r.AnalyticsID, &p.AnalyticsID) })
}

func setCredentials(c *call) (answer, error) {
	r, err := decode[struct {
		Username   string `json:"username"`
		Password   string `json:"password"`
		MerchantID string `json:"merchant_id"`
	}](c)
	err = cmp.Or(err, fields{
		{"username", filled(r.Username)}, {"password", filled(r.Password)},
		{"merchant_id", filled(r.MerchantID) || c.account.Provider != engine.Worldpay},
	}.present(), fields{{"username", short(r.Username)}, {"merchant_id", short(r.MerchantID)}}.fit())
	if err != nil {
		return answer{}, err
	}
	_, err = c.engine.UpdateProfile(c.account.ID, func(p *engine.Profile) {
		p.SetCredentials(r.Username, r.Password, r.MerchantID)
	})
	return answer{Status: http.StatusOK}, err
}
