package govukpay

import (
	"fmt"
	"strings"

	"github.com/govukpay/govukpay/internal/validate"
)

// The documented limits. Lengths are in UTF-16 code units.
const (
	maxAmount Pence = 10_000_000

	maxText           = 255
	maxEmail          = 254
	maxPostcode       = 25
	maxReturnURL      = 2000
	maxCardBrand      = 20
	maxIdempotencyKey = 255
	agreementIDLength = 26

	maxMetadataKeys  = 15
	maxMetadataKey   = 30
	maxMetadataValue = 100

	maxPageSize = 500
	// maxAgreementPageSize is where GOV.UK Pay cuts a page of agreements,
	// although it documents and accepts 500.
	maxAgreementPageSize = 20
)

type amountLimits struct{ least, most Pence }

var generalLimits = amountLimits{1, maxAmount}

// paymentLimits start at 0, which GOV.UK Pay allows for some accounts.
var paymentLimits = amountLimits{0, maxAmount}

var providerLimits = map[Provider]amountLimits{
	ProviderAdyen:    {21, maxAmount},
	ProviderSandbox:  paymentLimits,
	ProviderSmartpay: paymentLimits,
	ProviderStripe:   {30, maxAmount},
	ProviderWorldpay: {0, 500_000},
}

func (l amountLimits) check(p *validate.Problems, field string, amount Pence) {
	if amount < l.least || amount > l.most {
		p.Add(field, fmt.Sprintf("must be from %d to %d pence (%s)", l.least, l.most, l.most))
	}
}

// ValidationError lists everything wrong with a request that was not sent. It
// matches [ErrInvalid].
type ValidationError struct {
	Fields []InvalidField
}

// InvalidField is one broken rule.
type InvalidField struct {
	// Field is the API's name for the field, such as "return_url" or
	// "prefilled_cardholder_details.billing_address.postcode".
	Field string
	// Message states the rule, and never quotes the value.
	Message string
}

// Error lists each field with the rule it breaks.
func (e *ValidationError) Error() string {
	parts := make([]string, len(e.Fields))
	for i, f := range e.Fields {
		parts[i] = f.Field + " " + f.Message
	}
	return "invalid request: " + strings.Join(parts, "; ")
}

// Is reports whether target is [ErrInvalid].
func (e *ValidationError) Is(target error) bool { return target == ErrInvalid }

// newValidationError returns nil if there are no problems.
func newValidationError(problems validate.Problems) error {
	if len(problems) == 0 {
		return nil
	}
	fields := make([]InvalidField, len(problems))
	for i, p := range problems {
		fields[i] = InvalidField(p)
	}
	return &ValidationError{Fields: fields}
}
