package govukpay

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
)

// Classes of error, for use with [errors.Is].
var (
	// ErrOutcomeUnknown means that the call may have taken effect. Find out
	// before repeating it. Test for it before the other classes, because such an
	// error also matches its cause. See [OutcomeUnknownError].
	ErrOutcomeUnknown = pipeline.ErrOutcomeUnknown
	// ErrInvalid means a [ValidationError], or status 400, 413 or 422. Usually the
	// request must change. But GOV.UK Pay also answers 400 when a payment's state
	// rules out a cancellation or a refund, and states change: see [ErrRefundTooEarly].
	ErrInvalid = pipeline.ErrInvalid
	// ErrUnauthorised means a bad API key (401) or an account that may not do this (403).
	ErrUnauthorised = pipeline.ErrUnauthorised
	// ErrNotFound means status 404. One read can give it for a payment that
	// exists: see [PaymentsService.Get].
	ErrNotFound = pipeline.ErrNotFound
	// ErrConflict means that the request clashes with something done earlier, as
	// with status 409 or 412. The payment cannot be captured, the idempotency key or
	// reference belongs to a different payment, or the amount left to refund has changed.
	ErrConflict = pipeline.ErrConflict
	// ErrRateLimited means that the last attempt was answered 429.
	ErrRateLimited = pipeline.ErrRateLimited
	// ErrUnavailable means a 5xx, a proxy's timeout, a network failure or an
	// unreadable answer. It says nothing about the state of a payment. If the error
	// matches [ErrOutcomeUnknown] too, the call may have taken effect.
	ErrUnavailable = pipeline.ErrUnavailable
)

// ErrNeedsReview means that [RefundsService.Plan] or [RefundsService.Apply] cannot
// tell whether the user has their money, so a person must look. It also matches
// [ErrOutcomeUnknown], so test for it first.
//
// Deprecated: Only those two return it. Package journal has a review state instead.
var ErrNeedsReview = newReason("a person must check the payment's refunds", ErrOutcomeUnknown)

// APIError is an answer other than success. It matches its [Code] and the
// class of its status.
type APIError struct {
	// StatusCode is the HTTP status.
	StatusCode int
	// Code is empty when the answer had none, as with a 401 or a proxy's page.
	Code Code
	// Description is GOV.UK Pay's explanation, written for developers.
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
		inDescription := func(phrase string) bool { return strings.Contains(e.Description, phrase) }
		return errors.Is(target, e.Code) && slices.ContainsFunc(phrases[target], inDescription)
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
	// IdempotencyKey is the key sent with a payment in [ModeAgreement].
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
	// ErrRefundTooEarly means that the payment has yet to be captured. The same
	// refund may work later.
	ErrRefundTooEarly = newReason("the payment has not been captured yet", CodeRefundNotAvailable, ErrInvalid)
	// ErrRefundExhausted means that less is left to refund than was asked for. It
	// clears if an earlier refund of the payment fails.
	ErrRefundExhausted = newReason("too little of the payment is left to refund", CodeRefundNotAvailable, ErrInvalid)
	// ErrRefundBlocked means that the payment is disputed, or has taken no money. It
	// clears if you win the dispute, or if the money is taken after all. GOV.UK Pay
	// also gives it for a capturable payment, and for one in [ModeAgreement] or
	// [ModeMOTOAPI] that is still being captured.
	//
	// A dispute does not always block a refund. GOV.UK Pay checks for one only once
	// it has archived the payment, about two days after it was made.
	ErrRefundBlocked = newReason("the payment is disputed, or took no money", CodeRefundNotAvailable, ErrInvalid)

	// ErrAgreementMissing means that AgreementID or SetUpAgreement names no
	// agreement of this account.
	ErrAgreementMissing = newReason("the agreement does not exist", CodeInvalidField, ErrInvalid)
	// ErrAgreementInactive means a charge on an agreement with any status but
	// [AgreementActive]. That includes one whose set-up payment has just succeeded, so
	// call [AgreementsService.NeedsAnotherSetUp] before you ask the user to pay again.
	ErrAgreementInactive = newReason("the agreement is not active", CodeInvalidField, ErrInvalid)
)

// phrases are all that tells the reasons for one code apart in an answer.
var phrases = map[error][]string{
	ErrRefundTooEarly:    {"status: pending"},
	ErrRefundExhausted:   {"status: full", "status: amount_not_available"},
	ErrRefundBlocked:     {"status: unavailable", "is disputed"},
	ErrAgreementMissing:  {"Agreement does not exist"},
	ErrAgreementInactive: {"Agreement must be active"},
}

// reason is an error that matches broader ones too, even when a fake returns it bare.
type reason struct {
	text    string
	broader []error
}

// newReason spares each variable an explicit type. Declaring one as error makes
// go doc leave NewClient out of Client's entry.
func newReason(text string, broader ...error) error { return &reason{text, broader} }

func (r *reason) Error() string   { return r.text }
func (r *reason) Unwrap() []error { return r.broader }
