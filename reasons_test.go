package govukpay_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/webhook"
)

func TestRefusalsThatShareACodeAreToldApart(t *testing.T) {
	const notAvailable = "The payment is not available for refund. Payment refund status: "
	reasons := []error{
		govukpay.ErrRefundTooEarly, govukpay.ErrRefundExhausted, govukpay.ErrRefundBlocked,
		govukpay.ErrAgreementMissing, govukpay.ErrAgreementInactive,
	}
	for _, tc := range []struct {
		code        govukpay.Code
		description string
		want        error
	}{
		{"P0603", notAvailable + "pending", govukpay.ErrRefundTooEarly},
		{"P0603", notAvailable + "full", govukpay.ErrRefundExhausted},
		{"P0603", notAvailable + "amount_not_available", govukpay.ErrRefundExhausted},
		{"P0603", notAvailable + "unavailable", govukpay.ErrRefundBlocked},
		{"P0603", "The payment is disputed and cannot be refunded", govukpay.ErrRefundBlocked},
		{"P0603", notAvailable + "amount_min_validation", nil},
		{"P0102", "Invalid attribute value: agreement_id. Agreement does not exist", govukpay.ErrAgreementMissing},
		{"P0102", "Invalid attribute value: agreement_id. Agreement must be active", govukpay.ErrAgreementInactive},
		{"P0102", "Invalid attribute value: agreement_id. Must be a valid string format", nil},
		{"P0101", "Agreement does not exist", nil},
	} {
		err := &govukpay.APIError{StatusCode: 400, Code: tc.code, Description: tc.description}
		for _, reason := range reasons {
			assert.Equal(t, errors.Is(reason, tc.want), errors.Is(err, reason), "%v is %v", err, reason)
		}
	}
}

// Each error is bare, as a fake would return it. Module outbox tests its own.
func TestEveryExportedErrorMatchesWhatItsDocsSayAndNothingElse(t *testing.T) {
	refund := []error{govukpay.CodeRefundNotAvailable, govukpay.ErrInvalid}
	agreement := []error{govukpay.CodeInvalidField, govukpay.ErrInvalid}
	doubt := &govukpay.OutcomeUnknownError{Err: &govukpay.APIError{StatusCode: 500}}
	values := map[error][]error{
		govukpay.ErrOutcomeUnknown: nil, govukpay.ErrInvalid: nil, govukpay.ErrUnauthorised: nil, govukpay.ErrNotFound: nil,
		govukpay.ErrConflict: nil, govukpay.ErrRateLimited: nil, govukpay.ErrUnavailable: nil,
		govukpay.ErrNeedsReview:    {govukpay.ErrOutcomeUnknown},
		govukpay.ErrRefundTooEarly: refund, govukpay.ErrRefundExhausted: refund, govukpay.ErrRefundBlocked: refund,
		govukpay.ErrAgreementMissing: agreement, govukpay.ErrAgreementInactive: agreement,
		webhook.ErrSignature: nil, webhook.ErrNoSecret: nil, webhook.ErrMalformed: nil, journal.ErrUnreadable: nil,
	}
	for _, code := range knownCodes() {
		values[code] = nil
	}
	types := map[error][]error{
		&govukpay.ValidationError{}:     {govukpay.ErrInvalid},
		&govukpay.OutcomeUnknownError{}: {govukpay.ErrOutcomeUnknown},
		doubt:                           {govukpay.ErrOutcomeUnknown, govukpay.ErrUnavailable},
		&govukpay.APIError{}:            nil,
		&govukpay.APIError{StatusCode: 404, Code: "P0200"}: {govukpay.ErrNotFound, govukpay.CodeGetPaymentNotFound},
		&govukpay.DeliveryError{}:                          nil,
		&govukpay.DeliveryError{Err: doubt}:                {govukpay.ErrOutcomeUnknown, govukpay.ErrUnavailable},
		&connector.APIError{}:                              nil,
		&connector.APIError{StatusCode: 409}:               {govukpay.ErrConflict},
	}
	for _, table := range []map[error][]error{values, types} {
		for err, broader := range table {
			assert.NotEmpty(t, err.Error())
			for target := range values {
				assert.Equal(t, slices.Contains(append(broader, err), target), errors.Is(err, target), "%#v is %v", err, target)
			}
		}
	}
}
