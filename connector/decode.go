package connector

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/govukpay/govukpay/internal/wire"
)

var errIncomplete = errors.New("it lacks the members of a result")

// decodeInto returns the decoder of a call whose answer is a T. It sets result only if that is complete.
func decodeInto[T any](result **T, complete func(*T) bool) func(int, []byte) error {
	return func(_ int, body []byte) error {
		answer := new(T)
		if err := decodeObject(body, answer); err != nil {
			return err
		}
		if !complete(answer) {
			return errIncomplete
		}
		*result = answer
		return nil
	}
}

// decodeObject reads a JSON object, unless it has the shape of an error.
func decodeObject[T any](body []byte, into *T) error {
	if !bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) {
		return errors.New("it is not a JSON object")
	}
	if err := wire.CheckItems(body, itemLimit(len(body))); err != nil {
		return err
	}
	var signs struct{ Message, Errors, Error, Code *json.RawMessage }
	if err := json.Unmarshal(body, &signs); err != nil {
		return err
	}
	if signs.Message != nil || signs.Errors != nil || signs.Error != nil || signs.Code != nil {
		return errors.New("it is an error's body")
	}
	return json.Unmarshal(body, into)
}

// itemLimit is how many list items a body of size bytes may hold. Some lists
// come without pages and can be very long, but no real item is under 32 bytes.
func itemLimit(size int) int {
	const smallestItem, most = 32, 250_000
	return min(max(size/smallestItem, wire.MaxItems), most)
}

// acknowledged returns the decoder of a call that answers 200 with one of texts.
func acknowledged(texts ...string) func(int, []byte) error {
	return func(status int, body []byte) error {
		if status != http.StatusOK || !slices.Contains(texts, string(bytes.TrimSpace(body))) {
			return errors.New("it is not the connector's acknowledgement")
		}
		return nil
	}
}

// saved is the decoder of a call that changes a setting.
var saved = acknowledged("", "{}")

// looseText is an id that arrives as a string or as a number.
type looseText string

func (t *looseText) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		return json.Unmarshal(data, (*string)(t))
	}
	return json.Unmarshal(data, (*json.Number)(t))
}

// looseInt is an account's id, which arrives as a number or as a string.
type looseInt int64

func (n *looseInt) UnmarshalJSON(data []byte) error {
	var text looseText
	if err := text.UnmarshalJSON(data); err != nil || text == "" {
		return err
	}
	parsed, err := strconv.ParseInt(string(text), 10, 64)
	if err != nil {
		return errors.New("an account's id is not a whole number")
	}
	*n = looseInt(parsed)
	return nil
}

// looseTime is a timestamp, or a Java date written out field by field. One
// without an offset is in UTC.
type looseTime time.Time

func (t *looseTime) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("{")) {
		return json.Unmarshal(data, (*wire.Time)(t))
	}
	var d struct {
		Year, MonthValue, DayOfMonth, Hour, Minute, Second, Nano int

		Offset struct{ TotalSeconds int }
	}
	if err := json.Unmarshal(data, &d); err != nil {
		return err
	}
	local := time.Date(d.Year, time.Month(d.MonthValue), d.DayOfMonth, d.Hour, d.Minute, d.Second, d.Nano,
		time.FixedZone("", d.Offset.TotalSeconds))
	// time.Date carries what is out of range into the next field.
	asGiven := int(local.Month()) == d.MonthValue && local.Day() == d.DayOfMonth &&
		local.Hour() == d.Hour && local.Minute() == d.Minute && local.Second() == d.Second
	if year := local.UTC().Year(); !asGiven || year < 1 || year > 9999 {
		return errors.New("a date object is not a valid date")
	}
	*t = looseTime(local.UTC())
	return nil
}
