package publicapi

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// object reads the fields of a JSON body. It keeps the first fault that it meets,
// as the service reports only one, so a parser reads as its list of checks in order.
type object struct {
	fields map[string]json.RawMessage
	*verdict
}

type verdict struct {
	// missingCode and invalidCode are the endpoint's codes for those two faults.
	missingCode, invalidCode string
	err                      error
}

// newObject takes valid JSON, or none. Anything but an object has no fields.
func newObject(raw []byte, v *verdict) *object {
	o := &object{verdict: v}
	_ = json.Unmarshal(raw, &o.fields)
	return o
}

func (o *object) child(name string) *object { return newObject(o.fields[name], o.verdict) }

func (o *object) has(name string) bool { return o.fields[name] != nil }

// absent is true of a null field too.
func (o *object) absent(name string) bool { return !o.has(name) || o.fields[name][0] == 'n' }

// empty is true only of a string with nothing in it.
func (o *object) empty(name string) bool { return string(o.fields[name]) == `""` }

func (o *object) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *object) missing(status int, name string) {
	o.fail(apierror.New(o.missingCode).Missing(name).WithStatus(status))
}

// malformed is a value of the wrong shape, which the service's parser answers with 400.
func (o *object) malformed(name, reason string) {
	o.fail(apierror.New(o.invalidCode).Invalid(name, reason).WithStatus(http.StatusBadRequest))
}

// check faults a value of the right shape, which the service's validator answers with 422.
func (o *object) check(ok bool, name, reason string) {
	if !ok {
		o.fail(apierror.New(o.invalidCode).Invalid(name, reason))
	}
}

func (o *object) checkLength(name, value string, limit int) {
	if engine.Length(value) > limit {
		o.check(false, name, fmt.Sprintf("Must be less than or equal to %d characters length", limit))
	}
}

func (o *object) checkAmount(amount, least int64) {
	o.check(amount >= least, "amount", "Must be greater than or equal to 1")
	o.check(amount <= engine.MaxAmount, "amount", "Must be less than or equal to 10000000")
}

func (o *object) amount() int64 {
	if o.absent("amount") {
		o.missing(http.StatusBadRequest, "amount")
		return 0
	}
	amount, err := strconv.ParseInt(string(o.fields["amount"]), 10, 32)
	if err != nil {
		o.malformed("amount", "Must be a valid numeric format")
	}
	return amount
}

const (
	notAString   = "Field must be a string"
	notValidText = "Must be a valid string format"
)

// text reads an optional string. reason is the complaint about any other type.
func (o *object) text(name, reason string) string {
	if o.absent(name) {
		return ""
	}
	var s string
	if json.Unmarshal(o.fields[name], &s) != nil {
		o.malformed(name, reason)
	}
	return s
}

// requiredText reads a string that must not be blank.
func (o *object) requiredText(name string) string {
	s := o.text(name, notValidText)
	if blank(s) {
		o.missing(http.StatusBadRequest, name)
	}
	return s
}

// requiredPlainText reads a reference or a description, which may not hold <, > or a vertical bar.
func (o *object) requiredPlainText(name string) string {
	s := o.requiredText(name)
	if strings.ContainsAny(s, refusedCharacters) {
		o.malformed(name, notValidText)
	}
	return s
}

// choice reads an optional field that, if there at all, must be a string that is not blank.
func (o *object) choice(name, reason string) string {
	s := o.text(name, reason)
	if o.has(name) && blank(s) {
		o.malformed(name, reason)
	}
	return s
}

func (o *object) flag(name string) bool {
	raw := string(o.fields[name])
	if o.has(name) && raw != "true" && raw != "false" {
		o.malformed(name, "Must be true or false")
	}
	return raw == "true"
}

func blank(s string) bool { return validate.IsBlank(s) }
