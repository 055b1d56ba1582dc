package control

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/strictjson"
)

// defaultAccount is the id of the account that every mock starts with.
const defaultAccount = 1

// Account asks for an account.
type Account struct {
	// APIKey is generated when empty.
	APIKey string `json:"api_key"`
	engine.Settings
}

type accountResult struct {
	ID      int64    `json:"account_id"`
	APIKeys []string `json:"api_keys"`
	engine.Settings
}

func showAccount(a engine.Account) accountResult {
	return accountResult{a.ID, a.APIKeys, a.Settings}
}

func (a *API) postAccount(_ *http.Request, c Account) (any, error) {
	account, err := a.Engine.AddAccount(c.Settings, c.APIKey)
	return showAccount(account), err
}

func (a *API) listAccounts(*http.Request) (any, error) {
	return listOf(a.Engine.Accounts(), showAccount), nil
}

func (a *API) getAccount(r *http.Request) (any, error) {
	account, err := a.accountInPath(r)
	return showAccount(account), err
}

func (a *API) deleteAccount(r *http.Request) (any, error) {
	account, err := a.accountInPath(r)
	if err != nil {
		return nil, err
	}
	if account.ID == defaultAccount { // every route that is given no account_id relies on it
		return nil, &engine.Refusal{
			Identifier: engine.WrongState,
			Message:    `the default account cannot be deleted: empty it with POST /_mock/reset and {"account_id": 1}`,
		}
	}
	return nil, a.DeleteAccount(account.ID)
}

func (a *API) accountInPath(r *http.Request) (engine.Account, error) {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return engine.Account{}, &engine.Refusal{Identifier: engine.NotFound, Message: "an account's id is a number, such as 1"}
	}
	return a.Engine.Account(id)
}

// accountInBody resolves an account_id, or gives the fallback if it was left out.
func (a *API) accountInBody(given *int64, fallback int64) (int64, error) {
	if given == nil {
		return fallback, nil
	}
	_, err := a.Engine.Account(*given)
	return *given, within("account_id", err)
}

// patchAccount decodes within the update, so that two at once both take effect.
func (a *API) patchAccount(r *http.Request, body []byte) (any, error) {
	account, err := a.accountInPath(r)
	if err != nil {
		return nil, err
	}
	if _, err := parseQuery(r); err != nil {
		return nil, err
	}
	var document strictjson.Document
	var unreadable error
	account, err = a.Engine.UpdateAccount(account.ID, func(current *engine.Settings) {
		wanted := *current
		if document, unreadable = strictjson.Decode(body, &wanted); unreadable == nil {
			*current = wanted
		}
	})
	return showAccount(account), cmp.Or(unreadable, place(document, err))
}

type apiKey struct {
	APIKey string `json:"api_key"`
}

func (a *API) postKey(r *http.Request, wanted apiKey) (any, error) {
	account, err := a.accountInPath(r)
	if err != nil {
		return nil, err
	}
	key, err := a.Engine.AddAPIKey(account.ID, wanted.APIKey)
	return apiKey{key}, err
}
