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
	// account and charge are those that the path names, if it does.
	account engine.Account
	charge  engine.Payment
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

// find looks up the path's account and charge. The charge must be in the account, if there are both.
func (c *call) find() (err error) {
	if name := c.request.PathValue("account"); name != "" {
		err = c.findAccount(name)
	}
	if c.chargeID == "" {
		return err
	}
	if err == nil {
		c.charge, err = c.engine.Payment(c.account.ID, c.chargeID) // an ID of 0 is any account
	}
	if err != nil || c.charge.Provider == engine.DirectDebit {
		return notFound("Charge with id [%s] not found.", c.chargeID)
	}
	c.accountID = c.charge.AccountID
	return nil
}

func (c *call) findAccount(name string) error {
	id, err := strconv.ParseInt(name, 10, 64)
	if err == nil {
		c.account, err = c.engine.CardAccount(id)
	}
	if err != nil {
		return notFound("The gateway account id '%s' does not exist", name)
	}
	c.accountID = id
	return nil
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
