// Package apierror is the table of the public API's error codes, each with the
// status and description that the service gives it.
package apierror

import "net/http"

// Error is an error answer of the public API.
type Error struct {
	Status      int    `json:"-"`
	Field       string `json:"field,omitempty"`
	Header      string `json:"header,omitempty"`
	Code        string `json:"code"`
	Description string `json:"description"`
}

// Error returns the code and description.
func (e *Error) Error() string { return e.Code + ": " + e.Description }

// Lookup returns a code's usual answer. It reports false for an unknown code,
// and for those that only ever appear in a payment's state.
func Lookup(code string) (*Error, bool) {
	for _, row := range table {
		if row.code == code {
			return &Error{Status: row.status, Code: code, Description: row.description}, true
		}
	}
	return nil, false
}

// New is [Lookup] for a code that is known to be in the table.
func New(code string) *Error {
	e, ok := Lookup(code)
	if !ok {
		panic("apierror: unknown code " + code)
	}
	return e
}

// Saying replaces the description.
func (e *Error) Saying(description string) *Error {
	e.Description = description
	return e
}

// WithStatus replaces the status, for the codes that have two.
func (e *Error) WithStatus(status int) *Error {
	e.Status = status
	return e
}

// Missing blames a field for being absent.
func (e *Error) Missing(field string) *Error {
	e.Field = field
	return e.Saying("Missing mandatory attribute: " + field)
}

// Invalid blames a field's value.
func (e *Error) Invalid(field, reason string) *Error {
	e.Field = field
	return e.Saying("Invalid attribute value: " + field + ". " + reason)
}

// Unexpected is the answer to a field that does not belong in the request.
func Unexpected(field string) *Error { return New("P0104").Saying("Unexpected attribute: " + field) }

// BadParameters names the bad parameters of a search.
func (e *Error) BadParameters(names string) *Error {
	return e.Saying("Invalid parameters: " + names + seeDocumentation)
}

const (
	notFound         = "Not found"
	pageNotFound     = "Page not found"
	downstream       = "Downstream system error"
	unparsable       = "Unable to parse JSON"
	missingAttribute = "Missing mandatory attribute"
	invalidAttribute = "Invalid attribute value"
	seeDocumentation = ". See Public API documentation for the correct data formats"
	badParameters    = "Invalid parameters" + seeDocumentation
	supportURL       = "https://www.payments.service.gov.uk/support/"
	contactSupport   = " Contact support with your error code - " + supportURL
)

var table = [...]struct {
	code        string
	status      int
	description string
}{
	{"P0010", http.StatusPaymentRequired, "The payment was rejected"},
	{"P0050", http.StatusInternalServerError, "There was an error authorising the payment"},
	{"P0100", http.StatusBadRequest, unparsable},
	{"P0101", http.StatusBadRequest, missingAttribute},
	{"P0102", http.StatusUnprocessableEntity, invalidAttribute},
	{"P0103", http.StatusBadRequest, "Invalid attribute value: set_up_agreement. Agreement ID does not exist"},
	{"P0104", http.StatusBadRequest, "Unexpected attribute"},
	{"P0105", http.StatusBadRequest, "Card number entered in a payment link reference"},
	{"P0191", http.StatusConflict, "The `Idempotency-Key` you sent in the request header has already been used to create a payment."},
	{"P0195", http.StatusUnprocessableEntity, "Using authorisation_mode of moto_api is not allowed for this account"},
	{"P0196", http.StatusUnprocessableEntity, "MOTO payments are not enabled for this account. Please contact support if you would like to process MOTO payments - " + supportURL + " ."},
	{"P0197", http.StatusBadRequest, unparsable},
	{"P0198", http.StatusInternalServerError, downstream},
	{"P0199", http.StatusInternalServerError, "There is an error with this account." + contactSupport + " ."},
	{"P0200", http.StatusNotFound, notFound},
	{"P0298", http.StatusInternalServerError, downstream},
	{"P0300", http.StatusNotFound, notFound},
	{"P0398", http.StatusInternalServerError, downstream},
	{"P0401", http.StatusUnprocessableEntity, badParameters},
	{"P0402", http.StatusNotFound, pageNotFound},
	{"P0498", http.StatusInternalServerError, downstream},
	{"P0500", http.StatusNotFound, notFound},
	{"P0501", http.StatusBadRequest, "Cancellation of payment failed"},
	{"P0502", http.StatusConflict, "Cancellation of payment failed"},
	{"P0598", http.StatusInternalServerError, downstream},
	{"P0600", http.StatusNotFound, notFound},
	{"P0601", http.StatusBadRequest, missingAttribute},
	{"P0602", http.StatusUnprocessableEntity, invalidAttribute},
	{"P0603", http.StatusBadRequest, "The payment is not available for refund. Payment refund status: unavailable"},
	{"P0604", http.StatusPreconditionFailed, "Refund amount available mismatch."},
	{"P0697", http.StatusBadRequest, unparsable},
	{"P0698", http.StatusInternalServerError, downstream},
	{"P0700", http.StatusNotFound, notFound},
	{"P0798", http.StatusInternalServerError, downstream},
	{"P0800", http.StatusNotFound, notFound},
	{"P0898", http.StatusInternalServerError, downstream},
	{"P0900", http.StatusTooManyRequests, "Too many requests"},
	{"P0920", http.StatusBadRequest, "Request blocked by security rules. Please consult API documentation for more information."},
	{"P0930", http.StatusForbidden, "Access to this resource is not enabled for this account." + contactSupport + " ."},
	{"P0940", http.StatusForbidden, "Account is not fully configured. Please refer to documentation to setup your account or contact support with your error code - " + supportURL + " ."},
	{"P0941", http.StatusForbidden, "GOV.UK Pay has disabled payment and refund creation on this account." + contactSupport + " ."},
	{"P0942", http.StatusUnprocessableEntity, "Recurring card payments are currently disabled for this service." + contactSupport},
	{"P0999", http.StatusServiceUnavailable, "GOV.UK Pay is temporarily down"},
	{"P1000", http.StatusNotFound, notFound},
	{"P1001", http.StatusBadRequest, "Capture of payment failed"},
	{"P1003", http.StatusConflict, "Payment cannot be captured"},
	{"P1098", http.StatusInternalServerError, downstream},
	{"P1100", http.StatusNotFound, pageNotFound},
	{"P1101", http.StatusUnprocessableEntity, badParameters},
	{"P1102", http.StatusBadRequest, "Refunds not supported for direct debit accounts"},
	{"P1211", http.StatusBadRequest, "The one_time_token is not valid"},
	{"P1212", http.StatusBadRequest, "The one_time_token has already been used"},
	{"P1898", http.StatusInternalServerError, downstream},
	{"P2101", http.StatusBadRequest, missingAttribute},
	{"P2102", http.StatusUnprocessableEntity, invalidAttribute},
	{"P2197", http.StatusBadRequest, unparsable},
	{"P2198", http.StatusInternalServerError, downstream},
	{"P2200", http.StatusNotFound, notFound},
	{"P2298", http.StatusInternalServerError, downstream},
	{"P2401", http.StatusUnprocessableEntity, badParameters},
	{"P2402", http.StatusNotFound, pageNotFound},
	{"P2498", http.StatusInternalServerError, downstream},
	{"P2500", http.StatusNotFound, notFound},
	{"P2501", http.StatusBadRequest, "Cancellation of agreement failed"},
	{"P2598", http.StatusInternalServerError, downstream},
}
