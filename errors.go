package govukpay

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
)

// Classes of error, for use with [errors.Is].
var (
	// ErrOutcomeUnknown means that the call may have taken effect. Find out
	// before repeating it. See [OutcomeUnknownError].
	ErrOutcomeUnknown = pipeline.ErrOutcomeUnknown
	// ErrNeedsReview means that [RefundsService.Apply] cannot tell whether the
	// user has their money, and will send nothing more: a person must look. Test
	// for it before ErrOutcomeUnknown, which such an error also matches.
	ErrNeedsReview = errors.New("a person must check the payment's refunds")
	// ErrInvalid means that the request cannot succeed as it stands: a
	// [ValidationError], or status 400, 413 or 422. The service also answers 400
	// when a payment's state rules out cancelling or refunding it.
	ErrInvalid = pipeline.ErrInvalid
	// ErrUnauthorised means a bad API key (401) or an account that may not do this (403).
	ErrUnauthorised = pipeline.ErrUnauthorised
	// ErrNotFound means status 404. From one read it is not proof: see [PaymentsService.Get].
	ErrNotFound = pipeline.ErrNotFound
	// ErrConflict means status 409 or 412: a payment that cannot be captured, an
	// idempotency key or reference that has a different payment, or a stale refund guard.
	ErrConflict = pipeline.ErrConflict
	// ErrRateLimited means that the last attempt was answered 429.
	ErrRateLimited = pipeline.ErrRateLimited
	// ErrUnavailable means a 5xx, a proxy's timeout, a network failure or an
	// unreadable answer. From a read it says nothing about the payment. From a change it
	// does not mean that repeating is safe: test for ErrOutcomeUnknown first.
	ErrUnavailable = pipeline.ErrUnavailable
)

// APIError is an answer other than success. It matches its [Code] and the
// class of its status.
type APIError struct {
	// StatusCode is the HTTP status.
	StatusCode int
	// Code is empty when the answer had none, as with a 401 or a proxy's page.
	Code Code
	// Description is the service's explanation, written for developers.
	Description string
	// Field names the request field at fault, if there is one.
	Field string
	// Header names the request header at fault, if there is one.
	Header string
}

// Error gives the status, the code and the description.
func (e *APIError) Error() string {
	text := "status " + strconv.Itoa(e.StatusCode)
	if e.Code != "" {
		text += ", " + string(e.Code)
	}
	if why := cmp.Or(e.Description, e.Code.Meaning(), http.StatusText(e.StatusCode)); why != "" {
		text += ": " + why
	}
	return text
}

// Is reports whether target is e's code, its class, or its reason, such as
// [ErrRefundTooEarly].
func (e *APIError) Is(target error) bool {
	switch target := target.(type) {
	case Code:
		return target != "" && target == e.Code
	case *reason:
		return target.explains(e)
	default:
		return target != nil && target == pipeline.Class(e.StatusCode)
	}
}

// newAPIError keeps nothing of a body without a P-code: it came from a proxy,
// and those repeat the request's URL.
func newAPIError(status int, body []byte) error {
	var w struct {
		Code        Code   `json:"code"`
		Description string `json:"description"`
		Field       string `json:"field"`
		Header      string `json:"header"`
	}
	_ = json.Unmarshal(body, &w) // what can be read is still filled in
	if digits, ok := strings.CutPrefix(string(w.Code), "P"); !ok || digits == "" || !validate.IsDigits(digits) {
		return &APIError{StatusCode: status}
	}
	return &APIError{StatusCode: status, Code: w.Code, Description: w.Description, Field: w.Field, Header: w.Header}
}

// OutcomeUnknownError is a call that may have taken effect: its answer was
// lost, or was a server error that does not say how far the work got. It
// matches [ErrOutcomeUnknown] and whatever Err matches.
type OutcomeUnknownError struct {
	// Err is what became of the attempt in doubt.
	Err error
	// IdempotencyKey is the key sent with a payment in agreement mode.
	// Repeating the request with it within 24 hours cannot charge twice.
	IdempotencyKey string
	// AmountAvailable is the guard sent by [RefundsService.Create]. It does not
	// make a repeat safe: see [CreateRefundRequest.AmountAvailable].
	AmountAvailable Pence
}

// Error says that the outcome is unknown, and why.
func (e *OutcomeUnknownError) Error() string {
	if e.Err == nil {
		return "outcome unknown"
	}
	return "outcome unknown: " + e.Err.Error()
}

// Is reports whether target is [ErrOutcomeUnknown].
func (e *OutcomeUnknownError) Is(target error) bool { return target == ErrOutcomeUnknown }

// Unwrap returns Err.
func (e *OutcomeUnknownError) Unwrap() error { return e.Err }

// Reasons that share a P-code, for use with [errors.Is]. An error that matches
// one also matches its code and [ErrInvalid].
var (
	// ErrRefundTooEarly is [CodeRefundNotAvailable] for a payment that has yet to
	// be captured. The same refund may work later.
	ErrRefundTooEarly error = &reason{CodeRefundNotAvailable, "the payment has not been captured yet",
		[]string{"status: pending"}}
	// ErrRefundExhausted is [CodeRefundNotAvailable] when less is left to refund
	// than was asked for, or nothing.
	ErrRefundExhausted error = &reason{CodeRefundNotAvailable, "too little of the payment is left to refund",
		[]string{"status: full", "status: amount_not_available"}}
	// ErrRefundBlocked is [CodeRefundNotAvailable] for a payment that is disputed,
	// or that took no money. The service answers the same for a capturable payment,
	// and for one in [ModeAgreement] or [ModeMOTOAPI] that is still being captured.
	// [RefundsService.Apply] reports those as [ErrRefundTooEarly].
	ErrRefundBlocked error = &reason{CodeRefundNotAvailable, "the payment is disputed, or took no money",
		[]string{"status: unavailable", "is disputed"}}

	// ErrAgreementMissing is [CodeInvalidField] when AgreementID or SetUpAgreement
	// names no agreement of this account.
	ErrAgreementMissing error = &reason{CodeInvalidField, "the agreement does not exist",
		[]string{"Agreement does not exist"}}
	// ErrAgreementInactive is [CodeInvalidField] for a charge on an agreement
	// with any status but [AgreementActive].
	ErrAgreementInactive error = &reason{CodeInvalidField, "the agreement is not active",
		[]string{"Agreement must be active"}}
)

// reason is one of the meanings of a code, which the service tells apart only
// by phrases in the description.
type reason struct {
	code    Code
	text    string
	phrases []string
}

func (r *reason) Error() string { return r.text }

// Unwrap lets a reason that the client finds for itself match as the service's refusal would.
func (r *reason) Unwrap() []error { return []error{r.code, ErrInvalid} }

func (r *reason) explains(e *APIError) bool {
	if e.Code != r.code {
		return false
	}
	for _, phrase := range r.phrases {
		if strings.Contains(e.Description, phrase) {
			return true
		}
	}
	return false
}
