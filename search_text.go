package govukpay

import (
	"cmp"
	"strings"

	"github.com/govukpay/govukpay/internal/validate"
)

// The public API hands a search's text on to its ledger inside a URI template,
// and builds the paging links the same way. That has two effects:
//
//   - An escape such as %41 is decoded a second time. Escaping its % undoes that
//     exactly, but the longer text is what the length limits apply to.
//   - A brace is read as a template variable, and the answer is 500. Escaping it
//     only moves the failure to the links.

// escapeAgain escapes each % that the service would decode a second time.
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
	p.Check(!hasBrace(value), field, "must not contain { or }, which the service cannot search for")
}

// checkReferenceFilter allows braces, because All can scan for a reference.
func checkReferenceFilter(p *validate.Problems, reference string) {
	p.Filter("reference", reference)
	p.Text("reference", reference, maxText)
}

// localFilter is a filter with conditions that the service does not apply.
type localFilter[T any] interface {
	// mustScan reports whether the service cannot search for the reference, which
	// must then be left out of the query.
	mustScan() bool
	// matches applies what the service does not.
	matches(*T) bool
}

const onlyForAll = "has braces or % escapes that the service cannot search for: All finds it by reading everything that matches the other fields"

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
