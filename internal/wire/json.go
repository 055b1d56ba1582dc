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

// EachMember calls visit with the name and the undecoded value of each member of
// a JSON object, or of none for null. It may visit a member twice.
func EachMember(data []byte, visit func(name string, value []byte) error) error {
	s := scanner{data: data}
	quick := s.object(func(name []byte) bool {
		value, ok := s.skip()
		return ok && visit(string(name), value) == nil
	})
	if quick && s.atEnd() {
		return nil
	}
	var members map[string]json.RawMessage
	if err := json.Unmarshal(data, &members); err != nil {
		return err
	}
	for name, value := range members {
		if err := visit(name, value); err != nil {
			return err
		}
	}
	return nil
}
