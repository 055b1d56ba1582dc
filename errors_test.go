package govukpay_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/webhook"
)

func TestEveryErrorAnswerIsAnAPIError(t *testing.T) {
	classes := []error{
		govukpay.ErrInvalid, govukpay.ErrUnauthorised, govukpay.ErrNotFound, govukpay.ErrConflict,
		govukpay.ErrRateLimited, govukpay.ErrUnavailable, govukpay.ErrOutcomeUnknown,
	}
	for _, tc := range []struct {
		body  string
		want  govukpay.APIError
		class error
		text  string
	}{
		{
			`{"field":"amount","code":"P0102","description":"Too big"}`,
			govukpay.APIError{StatusCode: 422, Code: govukpay.CodeInvalidField, Description: "Too big", Field: "amount"},
			govukpay.ErrInvalid, "status 422, P0102: Too big",
		},
		{
			`{"header":"Idempotency-Key","code":"P0191","field":null}`,
			govukpay.APIError{StatusCode: 409, Code: govukpay.CodeIdempotencyKeyUsed, Header: "Idempotency-Key"},
			govukpay.ErrConflict, "status 409, P0191: the idempotency key was used for a different request",
		},
		{`{"code":"P0604"}`, govukpay.APIError{StatusCode: 412, Code: "P0604"}, govukpay.ErrConflict, "412, P0604"},
		{`{"code":"P0941"}`, govukpay.APIError{StatusCode: 403, Code: "P0941"}, govukpay.ErrUnauthorised, "403, P0941"},
		{`{"code":"P9999"}`, govukpay.APIError{StatusCode: 404, Code: "P9999"}, govukpay.ErrNotFound, "404, P9999: Not Found"},
		{`{"code":"P0010"}`, govukpay.APIError{StatusCode: 402, Code: "P0010"}, nil, "402, P0010"},
		{`{"code":401,"message":"No"}`, govukpay.APIError{StatusCode: 401}, govukpay.ErrUnauthorised, "status 401: Unauthorized"},
		{``, govukpay.APIError{StatusCode: 429}, govukpay.ErrRateLimited, "status 429"},
		{`<h1>Down</h1>`, govukpay.APIError{StatusCode: 503}, govukpay.ErrUnavailable, "status 503"},
		{createdJSON, govukpay.APIError{StatusCode: 500}, govukpay.ErrUnavailable, "status 500"},
	} {
		payment, err := answering(answer(tc.want.StatusCode, tc.body)).client(t, noRetries).Payments.Get(t.Context(), "p1")
		assert.Nil(t, payment)
		var apiErr *govukpay.APIError
		require.ErrorAs(t, err, &apiErr)
		assert.Equal(t, tc.want, *apiErr)
		assert.ErrorContains(t, err, "govukpay: get payment: ")
		assert.ErrorContains(t, err, tc.text)
		assert.Equal(t, tc.want.Code != "", errors.Is(err, tc.want.Code))
		assert.NotErrorIs(t, err, govukpay.CodeServiceDown)
		for i, class := range classes {
			assert.Equal(t, i == slices.Index(classes, tc.class), errors.Is(err, class), "%v is %v", err, class)
		}
	}
}

// knownCodes returns every code that has a meaning.
func knownCodes() []govukpay.Code {
	var codes []govukpay.Code
	for n := range 10000 {
		if code := govukpay.Code(fmt.Sprintf("P%04d", n)); code.Meaning() != "" {
			codes = append(codes, code)
		}
	}
	return codes
}

func TestAllCodesHaveAMeaning(t *testing.T) { assert.Len(t, knownCodes(), 68) }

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
