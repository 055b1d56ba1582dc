package publicapi

import (
	"bytes"
	"encoding/json"
	"mime"
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// The firewall's rules are not public, so only its documented causes are
// applied, and each as narrowly as the documentation can be read.
const (
	blockedCharacters = `<>"\|`
	// refusedCharacters are those that the API itself refuses in a reference or description.
	refusedCharacters = "<>|"
)

// parse puts a request through the firewall and decodes its body, if it takes one.
func (c *call) parse(raw []byte, rt *route) error {
	if !acceptsJSON(c.request.Header) {
		return apierror.New("P0920")
	}
	if rt.unparsable == "" {
		return nil
	}
	mediaType, _, _ := mime.ParseMediaType(c.request.Header.Get("Content-Type"))
	if mediaType != "application/json" || len(raw) == 0 {
		return apierror.New("P0920")
	}
	var err error
	if c.body, err = parseBody(raw, rt.unparsable); err != nil {
		return err
	}
	checksOwnText := rt.operation == faults.CreatePayment || rt.operation == faults.CreateAgreement
	for name, value := range c.body.fields {
		if checksOwnText && (name == "reference" || name == "description") && holdsAny(value, refusedCharacters) {
			continue
		}
		if holdsAny(value, blockedCharacters) {
			return apierror.New("P0920")
		}
	}
	return nil
}

func acceptsJSON(h http.Header) bool {
	accept := h.Values("Accept")
	for _, value := range accept {
		value = strings.ToLower(value)
		if value == "" || strings.Contains(value, "application/json") || strings.Contains(value, "/*") {
			return true
		}
	}
	return len(accept) == 0
}

// holdsAny reports whether any string in a JSON value, once decoded, holds one
// of the characters. An escape such as \u0026 is not a backslash.
func holdsAny(value json.RawMessage, characters string) bool {
	if !bytes.ContainsAny(value, refusedCharacters+`\`) {
		return false // a quote inside a string needs a backslash
	}
	dec := json.NewDecoder(bytes.NewReader(value))
	dec.UseNumber()
	for {
		token, err := dec.Token()
		if err != nil {
			return false
		}
		if s, ok := token.(string); ok && strings.ContainsAny(s, characters) {
			return true
		}
	}
}
