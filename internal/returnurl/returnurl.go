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
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	errScheme    = errors.New("must be an absolute http or https URL")
	errSpace     = errors.New("must not contain spaces: write them as %20")
	errCharacter = errors.New(
		"must not contain a control character, a second # or any of < > \" \\ | ^ ` { }: percent-encode them",
	)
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
	decoded, _ := url.PathUnescape(path) // checkCharacters has refused a bad escape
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

const (
	maxHost  = 253
	maxLabel = 63
)

// privateDomains are reserved or in common private use, and are not on
// GOV.UK Pay's list. It does take local, localhost, localdomain and internal.
var privateDomains = []string{
	"alt", "cluster", "consul", "corp", "default", "development", "docker", "domain", "home", "intra", "intranet",
	"invalid", "lan", "loc", "localdev", "localnet", "mail", "private", "stage", "staging", "svc", "test", "testing", "uat",
}

var (
	errUser   = errors.New("has a user name or password that needs percent-encoding")
	errPort   = errors.New("must have a port from 0 to 65535")
	errHost   = errors.New("must have a host that is an IP address, or a name of letters, digits, hyphens and dots")
	errDomain = errors.New("must have a host under a public top-level domain, or .localhost, .local or .internal")
)

func checkAuthority(authority string) error {
	user, host, found := strings.Cut(authority, "@")
	if !found {
		host = authority
	} else {
		name, password, _ := strings.Cut(user, ":")
		if name == "" || strings.Contains(password, ":") || strings.ContainsAny(user, "[]") {
			return errUser
		}
	}
	if i := strings.LastIndexByte(host, ':'); i > strings.LastIndexByte(host, ']') {
		if _, err := strconv.ParseUint(host[i+1:], 10, 16); err != nil && host[i+1:] != "" {
			return errPort
		}
		host = host[:i]
	}
	if isIPAddress(host) {
		return nil
	}
	return checkName(host)
}

func isIPAddress(host string) bool {
	if strings.HasPrefix(host, "[") && strings.HasSuffix(host, "]") {
		ip, err := netip.ParseAddr(host[1 : len(host)-1])
		return err == nil && ip.Is6() && ip.Zone() == ""
	}
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.Is4()
}

// checkName takes a single label, such as a container's name, or a domain name.
// GOV.UK Pay measures an international name as Punycode, which is longer than
// the count of characters here.
func checkName(host string) error {
	if isLabel(host) {
		return nil
	}
	name := strings.TrimSuffix(host, ".")
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 || utf8.RuneCountInString(host) > maxHost {
		return errHost
	}
	for label := range strings.SplitSeq(name, ".") {
		if !isLabel(label) {
			return errHost
		}
	}
	top := strings.ToLower(name[dot+1:])
	first, size := utf8.DecodeRuneInString(top)
	if !unicode.IsLetter(first) || size == len(top) || slices.Contains(privateDomains, top) {
		return errDomain
	}
	return nil
}

func isLabel(s string) bool {
	if s == "" || s[0] == '-' || s[len(s)-1] == '-' || utf8.RuneCountInString(s) > maxLabel {
		return false
	}
	return !strings.ContainsFunc(s, func(r rune) bool {
		if r >= utf8.RuneSelf {
			return unicode.Is(unicode.Cf, r)
		}
		return r != '-' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}
