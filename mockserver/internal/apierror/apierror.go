// Package apierror is the table of the public API's error codes, each with the
// status and description that the service gives it.
package apierror

import (
	"net/http"
	"slices"
)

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
		if slices.Contains(row.codes, code) {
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
	seeDocumentation = ". See Public API documentation for the correct data formats"
	supportURL       = "https://www.payments.service.gov.uk/support/"
	contactSupport   = " Contact support with your error code - " + supportURL
)

// table has each answer once, with every code that gives it.
var table = [...]struct {
	codes       []string
	status      int
	description string
}{
	{[]string{"P0010"}, http.StatusPaymentRequired, "The payment was rejected"},
	{[]string{"P0050"}, http.StatusInternalServerError, "There was an error authorising the payment"},
	{[]string{"P0100", "P0197", "P0697", "P2197"}, http.StatusBadRequest, "Unable to parse JSON"},
	{[]string{"P0101", "P0601", "P2101"}, http.StatusBadRequest, "Missing mandatory attribute"},
	{[]string{"P0102", "P0602", "P2102"}, http.StatusUnprocessableEntity, "Invalid attribute value"},
	{[]string{"P0103"}, http.StatusBadRequest, "Invalid attribute value: set_up_agreement. Agreement ID does not exist"},
	{[]string{"P0104"}, http.StatusBadRequest, "Unexpected attribute"},
	{[]string{"P0105"}, http.StatusBadRequest, "Card number entered in a payment link reference"},
	{[]string{"P0191"}, http.StatusConflict,
		"The `Idempotency-Key` you sent in the request header has already been used to create a payment."},
	{[]string{"P0195"}, http.StatusUnprocessableEntity, "Using authorisation_mode of moto_api is not allowed for this account"},
	{[]string{"P0196"}, http.StatusUnprocessableEntity,
		"MOTO payments are not enabled for this account. Please contact support if you would like to process MOTO payments - " +
			supportURL + " ."},
	{
		[]string{
			"P0198", "P0298", "P0398", "P0498", "P0598", "P0698", "P0798",
			"P0898", "P1098", "P1898", "P2198", "P2298", "P2498", "P2598",
		},
		http.StatusInternalServerError,
		"Downstream system error",
	},
	{[]string{"P0199"}, http.StatusInternalServerError, "There is an error with this account." + contactSupport + " ."},
	{[]string{"P0200", "P0300", "P0500", "P0600", "P0700", "P0800", "P1000", "P2200", "P2500"}, http.StatusNotFound, "Not found"},
	{[]string{"P0401", "P1101", "P2401"}, http.StatusUnprocessableEntity, "Invalid parameters" + seeDocumentation},
	{[]string{"P0402", "P1100", "P2402"}, http.StatusNotFound, "Page not found"},
	{[]string{"P0501"}, http.StatusBadRequest, "Cancellation of payment failed"},
	{[]string{"P0502"}, http.StatusConflict, "Cancellation of payment failed"},
	{[]string{"P0603"}, http.StatusBadRequest, "The payment is not available for refund. Payment refund status: unavailable"},
	{[]string{"P0604"}, http.StatusPreconditionFailed, "Refund amount available mismatch."},
	{[]string{"P0900"}, http.StatusTooManyRequests, "Too many requests"},
	{[]string{"P0920"}, http.StatusBadRequest,
		"Request blocked by security rules. Please consult API documentation for more information."},
	{[]string{"P0930"}, http.StatusForbidden, "Access to this resource is not enabled for this account." + contactSupport + " ."},
	{[]string{"P0940"}, http.StatusForbidden,
		"Account is not fully configured. " +
			"Please refer to documentation to setup your account or contact support with your error code - " + supportURL + " ."},
	{[]string{"P0941"}, http.StatusForbidden,
		"GOV.UK Pay has disabled payment and refund creation on this account." + contactSupport + " ."},
	{[]string{"P0942"}, http.StatusUnprocessableEntity,
		"Recurring card payments are currently disabled for this service." + contactSupport},
	{[]string{"P0999"}, http.StatusServiceUnavailable, "GOV.UK Pay is temporarily down"},
	{[]string{"P1001"}, http.StatusBadRequest, "Capture of payment failed"},
	{[]string{"P1003"}, http.StatusConflict, "Payment cannot be captured"},
	{[]string{"P1102"}, http.StatusBadRequest, "Refunds not supported for direct debit accounts"},
	{[]string{"P1211"}, http.StatusBadRequest, "The one_time_token is not valid"},
	{[]string{"P1212"}, http.StatusBadRequest, "The one_time_token has already been used"},
	{[]string{"P2501"}, http.StatusBadRequest, "Cancellation of agreement failed"},
}
