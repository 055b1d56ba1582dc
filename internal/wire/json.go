package wire

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/govukpay/govukpay/internal/onepass"
)

// Marshal encodes v as JSON, leaving & alone: the usual \u0026 holds a
// backslash, which GOV.UK Pay's firewall refuses.
func Marshal(v any) ([]byte, error) {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), nil
}

// Unmarshal is json.Unmarshal into a new T, but quicker. It refuses data with more
// than [MaxItems] list items.
func Unmarshal[T any](data []byte) (*T, error) {
	if v := new(T); onepass.Decode(data, v) {
		return v, nil
	}
	if err := CheckItems(data, MaxItems); err != nil {
		return nil, err
	}
	v := new(T)
	return v, json.Unmarshal(data, v)
}

// MaxItems is ten times the longest page that GOV.UK Pay sends. An item takes
// three bytes on the wire, as "{},", and over a kilobyte once decoded, so a limit
// on the size of a body does not bound its memory.
const MaxItems = 5000

// ErrTooManyItems means that the lists in an answer are too long to decode.
var ErrTooManyItems = errors.New("it holds too many list items")

// maxNesting is where encoding/json refuses its input.
const maxNesting = 10000

// CheckItems refuses JSON whose lists, nested ones included, hold more than
// limit items between them. Malformed JSON is left for a decoder to refuse.
func CheckItems(data []byte, limit int) error {
	items, inString := 0, false
	open := []byte{0} // the brackets not yet closed, after a zero for the top level
	var previous byte
	for i := 0; i < len(data) && len(open) > 0 && len(open) <= maxNesting+1; i++ {
		c := data[i]
		if inString {
			if inString = c != '"'; c == '\\' {
				i++
			}
			continue
		}
		if c <= ' ' {
			continue
		}
		if open[len(open)-1] == '[' && (previous == '[' || previous == ',') && c != ']' {
			if items++; items > limit {
				return fmt.Errorf("%w: the limit is %d", ErrTooManyItems, limit)
			}
		}
		switch previous = c; c {
		case '"':
			inString = true
		case '[', '{':
			open = append(open, c)
		case ']', '}':
			open = open[:len(open)-1]
		}
	}
	return nil
}

// gobVersion is the first byte of what GobEncode writes. The rest is JSON.
const gobVersion = 1

// GobEncode is the GobEncode method of a type that encoding/gob would not keep whole.
func GobEncode[T any](v T) ([]byte, error) {
	data, err := json.Marshal(v)
	return append([]byte{gobVersion}, data...), err
}

// GobDecode reads what [GobEncode] wrote.
func GobDecode[T any](data []byte, into *T) error {
	if len(data) == 0 || data[0] != gobVersion {
		return errors.New("a stored value is damaged, or was written by a later release of govukpay")
	}
	var v T
	if err := json.Unmarshal(data[1:], &v); err != nil {
		return err
	}
	*into = v
	return nil
}
