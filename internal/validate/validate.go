// Package validate collects what is wrong with a request. Its messages never
// quote a value, which may be a secret or a personal detail.
package validate

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// Problem is one broken rule.
type Problem struct {
	Field   string
	Message string
}

// Problems is every broken rule found so far. Apart from Required,
// RequiredText, CardNumber, CVC and ID, its checks pass an empty value.
type Problems []Problem

// Add records that field breaks a rule.
func (p *Problems) Add(field, message string) {
	*p = append(*p, Problem{field, message})
}

// Check records message unless ok.
func (p *Problems) Check(ok bool, field, message string) {
	if !ok {
		p.Add(field, message)
	}
}

// Digits requires between least and most ASCII digits.
func (p *Problems) Digits(field, value string, least, most int) {
	switch {
	case value == "" || (IsDigits(value) && len(value) >= least && len(value) <= most):
	case least == most:
		p.Add(field, fmt.Sprintf("must be exactly %d digits", least))
	default:
		p.Add(field, fmt.Sprintf("must be %d to %d digits", least, most))
	}
}

// CardNumber requires a card number, which may hold spaces.
func (p *Problems) CardNumber(field, value string) {
	p.Required(field, value)
	p.Digits(field, CardDigits(value), 12, 19)
}

// CardDigits returns a card number without its spaces.
func CardDigits(number string) string { return strings.Join(strings.Fields(number), "") }

// CVC requires a card's security code.
func (p *Problems) CVC(field, value string) {
	p.Required(field, value)
	p.Digits(field, value, 3, 4)
}

// Expiry requires a card's expiry date in the form MM/YY.
func (p *Problems) Expiry(field, value string) {
	month, year, _ := strings.Cut(value, "/")
	ok := len(month) == 2 && len(year) == 2 && IsDigits(month+year) && month >= "01" && month <= "12"
	p.Check(value == "" || ok, field, "must be a month and year in the form MM/YY")
}

// ID checks an identifier bound for a path. Servers and proxies tidy paths, so
// an empty, "." or ".." segment, or an escaped slash, would reach another
// endpoint: a read could become a search.
func (p *Problems) ID(field, value string) {
	p.Required(field, value)
	ok := value != "." && value != ".." && !strings.ContainsAny(value, `/\;`) && !strings.ContainsFunc(value, isControl)
	p.Check(ok, field, "is not an identifier")
}

func isControl(r rune) bool { return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' }

var accountName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[a-z0-9]+([_-][a-z0-9]+)*$`) })

// AccountName checks the name under which the outbox and redislimit modules store an account. Their
// releases call it in whichever version of this module a user has, so its signature must not change.
func AccountName(name string) error {
	const longest = 40 // shorter than any API key, including those without a prefix
	if strings.HasPrefix(name, "api_live_") || strings.HasPrefix(name, "api_test_") {
		return errors.New("the account name looks like an API key; choose a name that is not secret")
	}
	if len(name) > longest || !accountName().MatchString(name) {
		return fmt.Errorf(
			"the account name must be 1 to %d lower-case letters and digits, with single hyphens or underscores between",
			longest,
		)
	}
	return nil
}

// OneOf requires one of the allowed values.
func OneOf[T ~string](p *Problems, field string, value T, allowed ...T) {
	if value == "" || slices.Contains(allowed, value) {
		return
	}
	names := make([]string, len(allowed))
	for i, a := range allowed {
		names[i] = string(a)
	}
	p.Add(field, "must be one of "+strings.Join(names, ", "))
}

// IsDigits reports whether s holds nothing but ASCII digits.
func IsDigits(s string) bool { return strings.Trim(s, "0123456789") == "" }
