package wire

import (
	"bytes"
	"encoding/json"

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
