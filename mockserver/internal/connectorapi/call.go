package connectorapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// call is one request on its way to a handler.
type call struct {
	engine  *engine.Engine
	request *http.Request
	base    string
	body    []byte
	// accountID and chargeID are for the log: what the request names or, once it has, creates.
	accountID int64
	chargeID  string
}

// owner is the account that the request names, itself or by one of its charges, or 0.
func (c *call) owner() int64 {
	if id, err := strconv.ParseInt(c.request.PathValue("account"), 10, 64); err == nil {
		return id
	}
	p, _ := c.engine.Payment(engine.AnyAccount, c.chargeID)
	return p.AccountID
}

// account returns the account in the path.
func (c *call) account() (engine.CardAccount, error) {
	return c.accountNamed(c.request.PathValue("account"))
}

func (c *call) accountNamed(name string) (engine.CardAccount, error) {
	if id, err := strconv.ParseInt(name, 10, 64); err == nil {
		if a, err := c.engine.CardAccount(id); err == nil {
			c.accountID = id
			return a, nil
		}
	}
	return engine.CardAccount{}, notFound("The gateway account id '%s' does not exist", name)
}

// charge returns the charge in the path, which must be in the path's account if there is one.
func (c *call) charge() (engine.Payment, error) {
	missing := notFound("Charge with id [%s] not found.", c.chargeID)
	accountID := engine.AnyAccount
	if c.request.PathValue("account") != "" {
		a, err := c.account()
		if err != nil {
			return engine.Payment{}, missing
		}
		accountID = a.ID
	}
	p, err := c.engine.Payment(accountID, c.chargeID)
	if err != nil || p.Provider == engine.DirectDebit {
		return engine.Payment{}, missing
	}
	c.accountID = p.AccountID
	return p, nil
}

// decode reads the body, which must be a JSON object. Its errors quote no value.
func decode[T any](c *call) (T, error) {
	var request T
	if err := httpio.CheckJSON(c.body); err != nil {
		return request, badRequest("Unable to process JSON: %v", err)
	}
	if !bytes.HasPrefix(bytes.TrimSpace(c.body), []byte("{")) {
		return request, badRequest("Unable to process JSON: the body is not an object")
	}
	err := json.Unmarshal(c.body, &request)
	if wrongType := (*json.UnmarshalTypeError)(nil); errors.As(err, &wrongType) {
		return request, badRequest("The following fields are invalid: [%s]", wrongType.Field)
	}
	return request, err
}

// fields says of each named field whether it passes a check.
type fields []struct {
	name string
	ok   bool
}

func (f fields) check(fault string) error {
	var names []string
	for _, field := range f {
		if !field.ok {
			names = append(names, field.name)
		}
	}
	if names == nil {
		return nil
	}
	return badRequest("The following fields are %s: [%s]", fault, strings.Join(names, ", "))
}

func (f fields) present() error { return f.check("missing") }
func (f fields) valid() error   { return f.check("invalid") }
func (f fields) fit() error     { return f.check("too big") }

func filled(s string) bool { return strings.TrimSpace(s) != "" }
func short(s string) bool  { return engine.Length(s) <= engine.MaxTextLength }
