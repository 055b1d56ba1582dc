package validate

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/govukpay/govukpay/internal/returnurl"
)

// Required refuses a blank value.
func (p *Problems) Required(field, value string) {
	p.Check(!IsBlank(value), field, "is required")
}

// Text checks free text against a length limit and the firewall's rules.
func (p *Problems) Text(field, value string, limit int) {
	p.MaxLength(field, value, limit)
	p.Characters(field, value)
}

// RequiredText is Required and Text.
func (p *Problems) RequiredText(field, value string, limit int) {
	p.Required(field, value)
	p.Text(field, value, limit)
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

// Characters refuses what the firewall is documented to block, and NUL, which
// GOV.UK Pay's database cannot hold.
func (p *Problems) Characters(field, value string) {
	p.UTF8(field, value)
	p.Check(!strings.ContainsAny(value, `<>"\|`), field, `must not contain any of < > " \ |`)
	p.Check(!strings.Contains(value, "\x00"), field, "must not contain a NUL character")
}

// Filter refuses a search's text if it is blank. GOV.UK Pay would ignore it,
// and so match everything.
func (p *Problems) Filter(field, value string) {
	p.Check(value == "" || !IsBlank(value), field, "must not be only spaces")
}

// webAddress matches a scheme, or www. and a name under a top-level domain.
var webAddress = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)[a-z]://\S|\bwww(\.[\pL\d-]+)+\.[a-z]{2,}($|[^\pL\d-])`)
})

// NoURL refuses text that holds a web address. The documentation forbids one
// without defining it, and GOV.UK Pay has no such check, so a doubtful case passes.
func (p *Problems) NoURL(field, value string) {
	suspect := strings.Contains(value, "://") || strings.Count(value, ".") > 1
	p.Check(!suspect || !webAddress().MatchString(value), field, "must not contain a URL")
}

// URL applies GOV.UK Pay's rule for a return_url, apart from its length.
func (p *Problems) URL(field, value string) {
	if IsBlank(value) {
		return
	}
	if err := returnurl.Check(value); err != nil {
		p.Add(field, err.Error())
	}
}

// IsBlank reports whether s holds nothing but what GOV.UK Pay counts as white
// space. That leaves out no-break spaces, and takes in four ASCII separators.
func IsBlank(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool {
		switch r {
		case '\u0085', '\u00a0', '\u2007', '\u202f':
			return true
		case '\x1c', '\x1d', '\x1e', '\x1f':
			return false
		}
		return !unicode.IsSpace(r)
	})
}

// Length counts UTF-16 code units, as GOV.UK Pay does: an emoji is two.
func Length(s string) int {
	n := 0
	for _, r := range s {
		n += utf16.RuneLen(r)
	}
	return n
}
