package govukpay

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/govukpay/govukpay/internal/validate"
)

// PaymentFilter selects payments. Zero fields are ignored, and a payment must
// match all the others.
type PaymentFilter struct {
	// Reference matches the whole reference, ignoring case.
	//
	// GOV.UK Pay cannot search for a reference that holds { or }, or for a very long
	// one with escapes such as %41. Search refuses those. All finds them by reading
	// every payment that matches the other fields, so set From or AgreementID too.
	Reference string `url:"reference,omitempty"`
	// Email and CardholderName match any part, ignoring case. GOV.UK Pay takes
	// % and _ as wildcards. It cannot search for { or }: write _ in their place.
	Email          string `url:"email,omitempty"`
	CardholderName string `url:"cardholder_name,omitempty"`
	// State cannot be [StatusCapturable]: GOV.UK Pay has no such filter.
	State Status `url:"state,omitempty"`
	// CardBrand is applied by the client, because GOV.UK Pay ignores it. So a page can be
	// short or empty and still have a next one, and [Page.Total] counts every brand.
	CardBrand CardBrand `url:"card_brand,omitempty"`
	// FirstDigits is the first six of the card number, and LastDigits the last four.
	FirstDigits string `url:"first_digits_card_number,omitempty"`
	LastDigits  string `url:"last_digits_card_number,omitempty"`
	// AgreementID selects an agreement's payments, its set-up payments included.
	// Their own AgreementID is empty, as in all search results.
	AgreementID string `url:"agreement_id,omitempty"`

	// From and To select what was created at or after From and before To, in
	// any time zone. Adjacent periods neither overlap nor leave a gap.
	From time.Time `url:"-"`
	To   time.Time `url:"-"`
	// SettledFrom and SettledTo select by day of settlement, in UTC. Both days
	// are included.
	SettledFrom Date `url:"-"`
	SettledTo   Date `url:"-"`

	// Page counts from 1. Only Search takes a page after the first.
	Page int `url:"-"`
	// PageSize is from 1 to 500. The default is 500.
	PageSize int `url:"-"`
}

// Validate returns a [*ValidationError] if f cannot be searched for.
func (f PaymentFilter) Validate() error { return newValidationError(f.problems()) }

func (f PaymentFilter) problems() validate.Problems {
	p := f.scope().problems()
	checkReferenceFilter(&p, f.Reference)
	checkTextFilter(&p, "email", f.Email)
	p.MaxLength("email", escapeAgain(f.Email), maxEmail)
	checkTextFilter(&p, "cardholder_name", f.CardholderName)
	validate.OneOf(&p, "state", f.State,
		StatusCreated, StatusStarted, StatusSubmitted, StatusSuccess, StatusFailed, StatusCancelled, StatusError, StatusPending)
	checkTextFilter(&p, "card_brand", string(f.CardBrand))
	p.MaxLength("card_brand", escapeAgain(string(f.CardBrand)), maxCardBrand)
	p.Digits("first_digits_card_number", f.FirstDigits, 6, 6)
	p.Digits("last_digits_card_number", f.LastDigits, 4, 4)
	checkTextFilter(&p, "agreement_id", f.AgreementID)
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

// Validate returns a [*ValidationError] if f cannot be searched for.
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

// Validate returns a [*ValidationError] if f cannot be searched for.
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
	// Reference needs All, rather than Search, if it holds {, }, %7B or %7D.
	Reference string          `url:"reference,omitempty"`
	Status    AgreementStatus `url:"status,omitempty"`
	Page      int             `url:"-"`
	// PageSize above 20 is accepted, but gives pages of 20.
	PageSize int `url:"-"`
}

// Validate returns a [*ValidationError] if f cannot be searched for.
func (f AgreementFilter) Validate() error { return newValidationError(f.problems()) }

func (f AgreementFilter) problems() validate.Problems {
	p := f.scope().problems()
	checkReferenceFilter(&p, f.Reference)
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
	p.Check(s.settledTo.IsZero() || s.settledFrom.String() <= s.settledTo.String(),
		"to_settled_date", "must not be before from_settled_date")
	p.Check(s.page >= 0 && s.page <= math.MaxInt32, "page", "must be from 1 to 2147483647")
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

// The public API hands a search's text on to its ledger inside a URI template,
// and builds the paging links the same way. That has two effects:
//
//   - An escape such as %41 is decoded a second time. Escaping its % undoes that
//     exactly, but the longer text is what the length limits apply to.
//   - A brace is read as a template variable, and the answer is 500. Escaping it
//     only moves the failure to the links.

// escapeAgain escapes each % that GOV.UK Pay would decode a second time.
func escapeAgain(s string) string {
	const hex = "0123456789abcdefABCDEF"
	parts := strings.Split(s, "%")
	for i, part := range parts {
		if i > 0 && len(part) >= 2 && strings.Trim(part[:2], hex) == "" {
			parts[i] = "25" + part
		}
	}
	return strings.Join(parts, "%")
}

func hasBrace(s string) bool { return strings.ContainsAny(s, "{}") }

func checkTextFilter(p *validate.Problems, field, value string) {
	p.Filter(field, value)
	p.Characters(field, value)
	p.Check(!hasBrace(value), field, "must not contain { or }, which GOV.UK Pay cannot search for")
}

// checkReferenceFilter allows braces, because All can scan for a reference.
func checkReferenceFilter(p *validate.Problems, reference string) {
	p.Filter("reference", reference)
	p.Text("reference", reference, maxText)
}

// localFilter is a filter with conditions that GOV.UK Pay does not apply.
type localFilter[T any] interface {
	// mustScan reports whether GOV.UK Pay cannot search for the reference, which
	// must then be left out of the query.
	mustScan() bool
	// matches applies what GOV.UK Pay does not.
	matches(*T) bool
}

const onlyForAll = "has braces or % escapes that GOV.UK Pay cannot search for: " +
	"All finds it by reading everything that matches the other fields"

func unsearchable(reference string) bool {
	return hasBrace(reference) || (strings.Contains(reference, "%") && validate.Length(escapeAgain(reference)) > maxText)
}

func (f PaymentFilter) mustScan() bool { return unsearchable(f.Reference) }

func (f PaymentFilter) matches(p *Payment) bool {
	brand := cmp.Or(p.CardDetails.CardBrand, p.CardBrand)
	return (f.CardBrand == "" || brandKey(brand) == brandKey(string(f.CardBrand))) &&
		(!f.mustScan() || strings.EqualFold(p.Reference, f.Reference))
}

// mustScan covers escaped braces too: the links of an agreement search decode
// the reference a third time.
func (f AgreementFilter) mustScan() bool {
	upper := strings.ToUpper(f.Reference)
	return unsearchable(f.Reference) || strings.Contains(upper, "%7B") || strings.Contains(upper, "%7D")
}

func (f AgreementFilter) matches(a *Agreement) bool {
	return !f.mustScan() || strings.EqualFold(a.Reference, f.Reference)
}

// brandKey is the same for a label and its [CardBrand], such as "Mastercard"
// and "master-card", or "Union Pay" and "unionpay".
func brandKey(brand string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(brand), "-", ""), " ", "")
}
