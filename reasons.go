package govukpay

import "strings"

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
