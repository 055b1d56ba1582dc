// Package validate collects what is wrong with a request. Its messages never
// quote a value, which may be a secret or a personal detail.
package validate

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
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

// Required refuses a blank value.
func (p *Problems) Required(field, value string) {
	p.Check(strings.TrimSpace(value) != "", field, "is required")
}

// Text checks free text against a length limit and the firewall's rules.
func (p *Problems) Text(field, value string, limit int) {
	p.MaxLength(field, value, limit)
	p.Characters(field, value)
}

// MaxLength checks a length limit.
func (p *Problems) MaxLength(field, value string, limit int) {
	if n := Length(value); n > limit {
		p.Add(field, fmt.Sprintf("must be at most %d characters long, not %d", limit, n))
	}
}

// UTF8 refuses bytes that encoding would silently replace.
func (p *Problems) UTF8(field, value string) {
	p.Check(utf8.ValidString(value), field, "must be valid UTF-8")
}

// Filter checks a search's text. The service ignores one that is blank, and so
// would match everything.
func (p *Problems) Filter(field, value string, limit int) {
	p.Check(value == "" || strings.TrimSpace(value) != "", field, "must not be only spaces")
	p.Text(field, value, limit)
}

// RequiredText is Required and Text.
func (p *Problems) RequiredText(field, value string, limit int) {
	p.Required(field, value)
	p.Text(field, value, limit)
}

// Characters refuses what the service's firewall does. That includes anything
// JSON has to write with a backslash.
func (p *Problems) Characters(field, value string) {
	p.UTF8(field, value)
	p.Check(!strings.ContainsAny(value, `<>"\|`), field, `must not contain any of < > " \ |`)
	p.Check(!strings.ContainsFunc(value, isControl), field, "must not contain line breaks or other control characters")
}

func isControl(r rune) bool { return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' }

// NoURL refuses text that holds a web address.
func (p *Problems) NoURL(field, value string) {
	words := strings.FieldsFunc(strings.ToLower(value), func(r rune) bool {
		return r != '.' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	www := slices.ContainsFunc(words, func(w string) bool { return strings.HasPrefix(w, "www.") && w != "www." })
	p.Check(!www && !strings.Contains(value, "://"), field, "must not contain a URL")
}

// URL requires an absolute web address.
func (p *Problems) URL(field, value string) {
	if strings.TrimSpace(value) == "" {
		return
	}
	u, err := url.Parse(value)
	ok := err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
	p.Check(ok, field, "must be an absolute http or https URL")
	p.Check(!ok || !strings.ContainsFunc(value, unicode.IsSpace), field, "must not contain spaces: write them as %20")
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

// Length counts UTF-16 code units, as the service does: an emoji is two.
func Length(s string) int {
	n := 0
	for _, r := range s {
		n += utf16.RuneLen(r)
	}
	return n
}
