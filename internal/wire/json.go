package wire

import (
	"bytes"
	"encoding/json"
)

// Marshal encodes v as JSON, leaving & alone: the usual \u0026 holds a
// backslash, which the service's firewall refuses.
func Marshal[T any](v T) ([]byte, error) {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), nil
}
