package publicapi

import (
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"
)

// Notifications and authorisations have no parser of their own in the service.
// Its framework binds every field first, and only then checks the values. Each
// fault is a 422.

// boundText reads a string, or nil for an absent or null field.
func (o *object) boundText(name string) *string {
	var s *string
	if o.has(name) && json.Unmarshal(o.fields[name], &s) != nil {
		o.check(false, name, "Must be of type String")
	}
	return s
}

// boundAmount takes digits in quotes as well, and nothing at all as 0.
func (o *object) boundAmount() int64 {
	text := string(o.fields["amount"])
	quoted := json.Unmarshal(o.fields["amount"], &text) == nil
	if text = strings.TrimSpace(text); text == "" || text == "null" {
		return 0
	}
	amount, err := strconv.ParseInt(text, 10, 32)
	if errors.Is(err, strconv.ErrRange) && !quoted {
		o.fail(crash("the amount does not fit in 32 bits"))
	}
	o.check(err == nil, "amount", "Must be a valid numeric format")
	return amount
}

// boundChild reads an object. kind is its Java class, and field the outermost name, which takes the blame.
func (o *object) boundChild(name, field, kind string) *object {
	o.check(o.absent(name) || o.fields[name][0] == '{', field, "Must be a valid "+kind+" format")
	return o.child(name)
}

// require faults each of the fields that is absent or null.
func (o *object) require(names ...string) {
	for _, name := range names {
		if o.absent(name) {
			o.missing(http.StatusUnprocessableEntity, name)
		}
	}
}

func orEmpty(s *string) string {
	if s == nil {
		return ""
	}
	return *s
}
