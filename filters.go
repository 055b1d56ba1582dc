package govukpay

import (
	"fmt"
	"time"

	"github.com/govukpay/govukpay/internal/validate"
)

// PaymentFilter selects payments. Zero fields are ignored, and a payment must
// match all the others.
type PaymentFilter struct {
	// Reference matches the whole reference, ignoring case.
	Reference string `url:"reference,omitempty"`
	// Email and CardholderName match any part, ignoring case. The service takes
	// % and _ as wildcards.
	Email          string `url:"email,omitempty"`
	CardholderName string `url:"cardholder_name,omitempty"`
	// State cannot be [StatusCapturable]: the service has no such filter.
	State Status `url:"state,omitempty"`
	// CardBrand is documented, but the service's source appears to ignore it.
	CardBrand CardBrand `url:"card_brand,omitempty"`
	// FirstDigits is the first six of the card number, and LastDigits the last four.
	FirstDigits string `url:"first_digits_card_number,omitempty"`
	LastDigits  string `url:"last_digits_card_number,omitempty"`
	AgreementID string `url:"agreement_id,omitempty"`

	// From and To select what was created at or after From and before To, in
	// any time zone. Adjacent periods neither overlap nor leave a gap.
	From time.Time `url:"-"`
	To   time.Time `url:"-"`
	// SettledFrom and SettledTo select by day of settlement. Both days are included.
	SettledFrom Date `url:"-"`
	SettledTo   Date `url:"-"`

	// Page counts from 1. It is for Search: All refuses any but the first.
	Page int `url:"-"`
	// PageSize is from 1 to 500, the default.
	PageSize int `url:"-"`
}

// Validate returns a [*ValidationError] if f breaks a documented rule.
func (f PaymentFilter) Validate() error { return newValidationError(f.problems()) }

func (f PaymentFilter) problems() validate.Problems {
	p := f.scope().problems()
	p.Filter("reference", f.Reference, maxText)
	p.Filter("email", f.Email, maxEmail)
	p.Filter("cardholder_name", f.CardholderName, maxText)
	validate.OneOf(&p, "state", f.State,
		StatusCreated, StatusStarted, StatusSubmitted, StatusSuccess, StatusFailed, StatusCancelled, StatusError, StatusPending)
	p.Filter("card_brand", string(f.CardBrand), maxCardBrand)
	p.Digits("first_digits_card_number", f.FirstDigits, 6, 6)
	p.Digits("last_digits_card_number", f.LastDigits, 4, 4)
	p.Filter("agreement_id", f.AgreementID, agreementIDLength)
	return p
}

func (f PaymentFilter) scope() scope {
	return scope{f.From, f.To, f.SettledFrom, f.SettledTo, f.Page, f.PageSize}
}

// RefundFilter selects refunds. Its fields work as those of [PaymentFilter] do.
type RefundFilter struct {
	From        time.Time `url:"-"`
	To          time.Time `url:"-"`
	SettledFrom Date      `url:"-"`
	SettledTo   Date      `url:"-"`
	Page        int       `url:"-"`
	PageSize    int       `url:"-"`
}

// Validate returns a [*ValidationError] if f breaks a documented rule.
func (f RefundFilter) Validate() error { return newValidationError(f.problems()) }

func (f RefundFilter) problems() validate.Problems { return f.scope().problems() }

func (f RefundFilter) scope() scope {
	return scope{f.From, f.To, f.SettledFrom, f.SettledTo, f.Page, f.PageSize}
}

// DisputeFilter selects disputes. Its fields work as those of [PaymentFilter] do.
type DisputeFilter struct {
	Status      DisputeStatus `url:"status,omitempty"`
	From        time.Time     `url:"-"`
	To          time.Time     `url:"-"`
	SettledFrom Date          `url:"-"`
	SettledTo   Date          `url:"-"`
	Page        int           `url:"-"`
	PageSize    int           `url:"-"`
}

// Validate returns a [*ValidationError] if f breaks a documented rule.
func (f DisputeFilter) Validate() error { return newValidationError(f.problems()) }

func (f DisputeFilter) problems() validate.Problems {
	p := f.scope().problems()
	validate.OneOf(&p, "status", f.Status, DisputeNeedsResponse, DisputeUnderReview, DisputeWon, DisputeLost)
	return p
}

func (f DisputeFilter) scope() scope {
	return scope{f.From, f.To, f.SettledFrom, f.SettledTo, f.Page, f.PageSize}
}

// AgreementFilter selects agreements. Its fields work as those of [PaymentFilter] do.
type AgreementFilter struct {
	Reference string          `url:"reference,omitempty"`
	Status    AgreementStatus `url:"status,omitempty"`
	Page      int             `url:"-"`
	// PageSize above 20 is accepted, but gives pages of 20.
	PageSize int `url:"-"`
}

// Validate returns a [*ValidationError] if f breaks a documented rule.
func (f AgreementFilter) Validate() error { return newValidationError(f.problems()) }

func (f AgreementFilter) problems() validate.Problems {
	p := f.scope().problems()
	p.Filter("reference", f.Reference, maxText)
	validate.OneOf(&p, "status", f.Status, AgreementCreated, AgreementActive, AgreementInactive, AgreementCancelled)
	return p
}

func (f AgreementFilter) scope() scope { return scope{page: f.Page, size: f.PageSize} }

func (s scope) problems() validate.Problems {
	var p validate.Problems
	checkTime(&p, "from_date", s.from)
	checkTime(&p, "to_date", s.to)
	p.Check(s.to.IsZero() || !s.to.Before(s.from), "to_date", "must not be before from_date")
	p.Check(s.settledFrom.valid(), "from_settled_date", "must be a real date")
	p.Check(s.settledTo.valid(), "to_settled_date", "must be a real date")
	p.Check(s.settledTo.IsZero() || s.settledFrom.String() <= s.settledTo.String(), "to_settled_date", "must not be before from_settled_date")
	p.Check(s.page >= 0, "page", "must be at least 1")
	if s.size < 0 || s.size > maxPageSize {
		p.Add("display_size", fmt.Sprintf("must be from 1 to %d", maxPageSize))
	}
	return p
}

// checkTime keeps to years of four digits, with room to widen a search by a second.
func checkTime(p *validate.Problems, field string, t time.Time) {
	year := t.UTC().Year()
	p.Check(t.IsZero() || (year >= 1000 && year < 9999), field, "must be in a year from 1000 to 9998")
}
