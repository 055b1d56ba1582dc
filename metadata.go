package govukpay

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// Metadata is your own data on a payment, fixed when it is created. It holds up to
// 15 keys of 1 to 30 characters, and each value has up to 100 characters. Two keys
// may not differ only in case.
type Metadata map[string]MetadataValue

// MetadataValue is a string, a number or a boolean. A number keeps its digits
// exactly. The zero value is the empty string, and values can be compared with ==.
type MetadataValue struct {
	text string
	kind metadataKind
}

type metadataKind uint8

const (
	kindString metadataKind = iota
	kindNumber
	kindBool
)

// StringValue returns s as a metadata value.
func StringValue(s string) MetadataValue { return MetadataValue{s, kindString} }

// IntValue returns n as a metadata value.
func IntValue(n int64) MetadataValue { return MetadataValue{strconv.FormatInt(n, 10), kindNumber} }

// NumberValue returns a number written as in JSON, such as "97.50", as a metadata value.
func NumberValue(n json.Number) MetadataValue { return MetadataValue{string(n), kindNumber} }

// BoolValue returns b as a metadata value.
func BoolValue(b bool) MetadataValue { return MetadataValue{strconv.FormatBool(b), kindBool} }

// String returns the value as text, whatever its kind.
func (v MetadataValue) String() string { return v.text }

// Number returns the value's digits, if it is a number.
func (v MetadataValue) Number() (n json.Number, ok bool) {
	if v.kind != kindNumber {
		return "", false
	}
	return json.Number(v.text), true
}

// Bool returns the value, if it is a boolean.
func (v MetadataValue) Bool() (b, ok bool) { return v == BoolValue(true), v.kind == kindBool }

// MarshalJSON writes the value as its own kind.
func (v MetadataValue) MarshalJSON() ([]byte, error) {
	if v.kind == kindString {
		return wire.Marshal(v.text)
	}
	if !v.valid() {
		return nil, errors.New("a metadata number is not written as a JSON number")
	}
	return []byte(v.text), nil
}

// UnmarshalJSON reads a string, a number or a boolean, and takes null as the
// empty string. It refuses an array or an object, as GOV.UK Pay does.
func (v *MetadataValue) UnmarshalJSON(data []byte) error {
	switch {
	case len(data) == 0 || data[0] == 'n':
		*v = MetadataValue{}
	case data[0] == '"' && len(data) > 1 && bytes.IndexByte(data, '\\') < 0:
		*v = StringValue(strings.ToValidUTF8(string(data[1:len(data)-1]), "\uFFFD"))
	case data[0] == '"':
		v.kind = kindString
		return json.Unmarshal(data, &v.text)
	case data[0] == 't' || data[0] == 'f':
		*v = BoolValue(data[0] == 't')
	case data[0] == '[':
		return errors.New("a metadata value must be a string, a number or a boolean, not an array")
	case data[0] == '{':
		return errors.New("a metadata value must be a string, a number or a boolean, not an object")
	default:
		*v = NumberValue(json.Number(data))
	}
	return nil
}

// metadataWire is the metadata in an answer.
type metadataWire map[string]json.RawMessage

// value is nil if there is none. It takes an array or an object as its JSON text,
// so that one odd value cannot make a payment unreadable.
func (w metadataWire) value() Metadata {
	if len(w) == 0 {
		return nil
	}
	m := make(Metadata, len(w))
	for key, raw := range w {
		var value MetadataValue
		if value.UnmarshalJSON(raw) != nil {
			value = StringValue(strings.ToValidUTF8(string(raw), "\uFFFD"))
		}
		m[key] = value
	}
	return m
}

func (v MetadataValue) valid() bool {
	return v.kind != kindNumber || (strings.Trim(v.text, "+-.eE0123456789") == "" && json.Valid([]byte(v.text)))
}

func (m Metadata) check(p *validate.Problems) {
	if len(m) > maxMetadataKeys {
		p.Add("metadata", fmt.Sprintf("must have at most %d keys, not %d", maxMetadataKeys, len(m)))
	}
	seen := make(map[string]bool, len(m))
	for _, key := range slices.Sorted(maps.Keys(m)) {
		before := len(*p)
		p.Check(key != "", "metadata key", "is required")
		p.Text("metadata key", key, maxMetadataKey)
		field := "metadata." + key
		if len(*p) > before {
			field = "metadata value" // a bad key is not fit to quote
		}
		folded := strings.ToLower(key)
		p.Check(!seen[folded], field, "has the same key as another, ignoring case")
		seen[folded] = true
		p.Check(m[key].valid(), field, "is not written as a JSON number")
		p.Text(field, m[key].text, maxMetadataValue)
	}
}

// metadataGob is a [MetadataValue] as it is stored, valid or not.
type metadataGob struct {
	Text string       `json:"text"`
	Kind metadataKind `json:"kind"`
}

// GobEncode lets encoding/gob store the value, with its kind.
func (v MetadataValue) GobEncode() ([]byte, error) {
	return wire.GobEncode(metadataGob{v.text, v.kind})
}

// GobDecode reads what [MetadataValue.GobEncode] wrote.
func (v *MetadataValue) GobDecode(data []byte) error {
	var stored metadataGob
	if err := wire.GobDecode(data, &stored); err != nil {
		return err
	}
	if stored.Kind > kindBool {
		return errors.New("a stored metadata value is of no known kind")
	}
	*v = MetadataValue{stored.Text, stored.Kind}
	return nil
}
