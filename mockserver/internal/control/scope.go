package control

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// What workers share (faults, logs, webhooks and reset) can be narrowed to one
// account: by account_id in the body of a POST, or in the query of a GET or a
// DELETE. Without one, these routes act on every account.

// scope is a body that may name an account.
type scope struct {
	AccountID *int64 `json:"account_id"`
}

// accountInQuery gives [engine.AnyAccount] if there is no account_id. It refuses any other parameter.
func (a *API) accountInQuery(r *http.Request) (int64, error) {
	values, err := parseQuery(r, "account_id")
	if err != nil || !values.Has("account_id") {
		return engine.AnyAccount, err
	}
	id, err := wholeNumber(values, "account_id")
	if err == nil {
		_, err = a.Engine.Account(int64(id))
	}
	return int64(id), err
}

func wholeNumber(values url.Values, name string) (int, error) {
	n, err := strconv.Atoi(values.Get(name))
	if err != nil || n < 1 {
		return 0, engine.BadField(name, "must be a whole number from 1")
	}
	return n, nil
}

// forAccount makes a handler for a GET or a DELETE that takes only an account.
func (a *API) forAccount(f func(accountID int64) any) handler {
	return func(r *http.Request, body []byte) (any, error) {
		accountID, err := a.accountInQuery(r)
		if err != nil {
			return nil, err
		}
		// An account_id in the body must not pass unnoticed, or every account would be cleared.
		return decodeThen(body, func(s scope) (any, error) {
			if s.AccountID != nil {
				return nil, engine.BadField("account_id", "this route takes it in the query, such as ?account_id=2")
			}
			return f(accountID), nil
		})
	}
}

// clearing makes a handler for a DELETE that takes only an account.
func (a *API) clearing(f func(accountID int64)) handler {
	return a.forAccount(func(accountID int64) any {
		f(accountID)
		return nil
	})
}

// command makes a handler for a POST that takes only an account.
func (a *API) command(f func(accountID int64)) handler {
	return withBody(func(_ *http.Request, body scope) (any, error) {
		accountID, err := a.accountInBody(body.AccountID, engine.AnyAccount)
		if err == nil {
			f(accountID)
		}
		return nil, err
	})
}

// faultsOf leaves out the faults for every account when it is given one, as clearing them does.
func (a *API) faultsOf(accountID int64) any {
	return listOf(slices.DeleteFunc(a.Faults.List(), func(f faults.Fault) bool {
		return accountID != engine.AnyAccount && f.AccountID != accountID
	}), showFault)
}
