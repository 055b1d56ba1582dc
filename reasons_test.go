package govukpay_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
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
