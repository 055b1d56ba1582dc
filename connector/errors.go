package connector

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// APIError is an answer other than success. It matches the class of its
// status, such as [govukpay.ErrNotFound].
type APIError struct {
	// StatusCode is the HTTP status.
	StatusCode int
	// Message is the connector's explanation, without any card, password or token
	// that the call sent. It is empty when the answer was a proxy's page.
	Message string
	// Identifier is a word such as "REFUND_NOT_AVAILABLE". Some versions of the connector send none.
	Identifier string
}

// Error gives the status and the message.
func (e *APIError) Error() string {
	text := "status " + strconv.Itoa(e.StatusCode)
	if why := cmp.Or(e.Message, http.StatusText(e.StatusCode)); why != "" {
		text += ": " + strings.Join(strings.Fields(why), " ")
	}
	return text
}

// Is reports whether target is e's class.
func (e *APIError) Is(target error) bool {
	return target != nil && target == pipeline.Class(e.StatusCode)
}

func newAPIError(status int, body []byte, hidden secrets) *APIError {
	var w struct {
		Message     sentences `json:"message"`
		Errors      sentences `json:"errors"`      // the web framework's own refusals
		Description sentences `json:"description"` // the list of refunds
		Identifier  string    `json:"error_identifier"`
	}
	_ = json.Unmarshal(body, &w) // what can be read is still filled in
	return &APIError{
		StatusCode: status,
		Message:    hidden.cutFrom(string(cmp.Or(w.Message, w.Errors, w.Description))),
		Identifier: hidden.cutFrom(w.Identifier),
	}
}

// sentences is one message, or a list of them joined. Anything else is empty.
type sentences string

func (s *sentences) UnmarshalJSON(data []byte) error {
	var list []string
	if json.Unmarshal(data, &list) == nil {
		*s = sentences(strings.Join(list, "; "))
	} else {
		_ = json.Unmarshal(data, (*string)(s))
	}
	return nil
}
