package connector

import (
	"errors"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

// The connector's limits. Lengths are in UTF-16 code units.
const (
	maxAmount govukpay.Pence = 10_000_000

	maxText      = 255
	maxEmail     = 254
	maxReturnURL = 2000
)

// checkText allows any character: the public API's firewall does not stand
// before the connector.
func checkText(p *validate.Problems, field, value string, limit int) {
	p.MaxLength(field, value, limit)
	p.UTF8(field, value)
}

func requireText(p *validate.Problems, field, value string, limit int) {
	p.Required(field, value)
	checkText(p, field, value, limit)
}

func checkAccountID(p *validate.Problems, id int64) {
	p.Check(id > 0, "gateway_account_id", "must be positive")
}

// newValidationError returns nil if there are no problems.
func newValidationError(problems validate.Problems) error {
	if len(problems) == 0 {
		return nil
	}
	fields := make([]govukpay.InvalidField, len(problems))
	for i, p := range problems {
		fields[i] = govukpay.InvalidField(p)
	}
	return &govukpay.ValidationError{Fields: fields}
}

// problemsIn is the inverse of newValidationError, for the root package's requests.
func problemsIn(err error) validate.Problems {
	var problems validate.Problems
	if invalid := (*govukpay.ValidationError)(nil); errors.As(err, &invalid) {
		for _, field := range invalid.Fields {
			problems = append(problems, validate.Problem(field))
		}
	}
	return problems
}
