package returnurl

import (
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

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
	} else if name, password, _ := strings.Cut(user, ":"); name == "" || strings.Contains(password, ":") || strings.ContainsAny(user, "[]") {
		return errUser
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
	if first, size := utf8.DecodeRuneInString(top); !unicode.IsLetter(first) || size == len(top) || slices.Contains(privateDomains, top) {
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
