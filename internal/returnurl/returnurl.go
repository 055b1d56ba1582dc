// Package returnurl holds GOV.UK Pay's rule for a payment's return_url, for
// the clients and the mock alike.
//
// GOV.UK Pay checks a host's last label against the list of top-level domains
// that its validator was built with. That list ages, so it is approximated
// here: any label that starts with a letter passes, apart from single letters
// and the names in common private use. A made-up domain therefore passes here
// and fails there. GOV.UK Pay also refuses .example, which passes here because
// users' tests use it with the mock.
package returnurl

import (
	"errors"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	errScheme     = errors.New("must be an absolute http or https URL")
	errSpace      = errors.New("must not contain spaces: write them as %20")
	errCharacter  = errors.New("must not contain a control character, a second # or any of < > \" \\ | ^ ` { }: percent-encode them")
	errPercent    = errors.New("must have two hex digits after each %: write a percent sign as %25")
	errPath       = errors.New("must not have accents or square brackets in its path: percent-encode them")
	errParentPath = errors.New("must not use .. to climb above the root of its path")
)

// Check says why GOV.UK Pay would refuse address, or returns nil. The error
// reads on from a field's name and quotes nothing of the address. The length
// limit, and https for live accounts, are the caller's to check.
func Check(address string) error {
	scheme, rest, ok := strings.Cut(address, "://")
	if scheme = strings.ToLower(scheme); !ok || (scheme != "http" && scheme != "https") {
		return errScheme
	}
	if err := checkCharacters(rest); err != nil {
		return err
	}
	if i := strings.IndexAny(rest, "?#"); i >= 0 {
		rest = rest[:i]
	}
	authority, path, _ := strings.Cut(rest, "/")
	if err := checkAuthority(authority); err != nil {
		return err
	}
	return checkPath(path)
}

// checkCharacters is the whole rule for a query and a fragment.
func checkCharacters(s string) error {
	switch {
	case strings.ContainsFunc(s, unicode.IsSpace):
		return errSpace
	case strings.ContainsAny(s, "<>\"\\|^`{}"), strings.ContainsFunc(s, unicode.IsControl), strings.Count(s, "#") > 1:
		return errCharacter
	}
	if _, err := url.PathUnescape(s); err != nil {
		return errPercent
	}
	return nil
}

func checkPath(path string) error {
	if strings.ContainsFunc(path, func(r rune) bool { return r >= utf8.RuneSelf || r == '[' || r == ']' }) {
		return errPath
	}
	decoded, err := url.PathUnescape(path)
	if err != nil {
		return errPercent
	}
	depth := 0
	for segment := range strings.SplitSeq(decoded, "/") {
		switch segment {
		case "", ".":
		case "..":
			if depth--; depth < 0 {
				return errParentPath
			}
		default:
			depth++
		}
	}
	return nil
}
