package returnurl

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAddressesThatTheServiceTakesPass(t *testing.T) {
	for _, address := range []string{
		"https://service.example.org", "HTTP://SERVICE.GOV.UK/Paid", "https://service.gov.wales./paid",
		"http://shop:8080/paid", "http://shop.localhost:/paid", "http://shop.internal", "http://shop.local", "http://42",
		"http://127.0.0.1:65535", "http://[::1]:80/paid", "http://[::ffff:127.0.0.1]", "https://me:secret@example.org",
		"https://dŵr.cymru/", "https://example.org//a/./b/../c;d=1", "https://example.org/caf%C3%A9",
		"https://example.org?town=Llandŵ&ids[]=1&next=/../a?b#/done[1]", "https://" + strings.Repeat("a", 63) + ".uk",
	} {
		assert.NoError(t, Check(address), address)
	}
}

func TestExampleDomainPassesForReleasedPrograms(t *testing.T) {
	assert.NoError(t, Check("https://service.example/paid"))
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for want, addresses := range map[error][]string{
		errScheme: {"", "/paid", "example.org", "ftp://example.org", "https:example.org", " https://example.org"},
		errSpace:  {"https://example.org/a b", "https://example.org?a\u00a0b", "https://example.org/\n"},
		errCharacter: {
			"https://example.org/{id}", "https://example.org?a=^", "https://example.org#a#b", "https://example.org?\x7f",
		},
		errPercent:    {"https://example.org/5%", "https://example.org?a=%zz", "https://example.org#%4"},
		errPath:       {"https://example.org/café", "https://example.org/a[1]"},
		errParentPath: {"https://example.org/..", "https://example.org/a//../../b", "https://example.org/%2e%2E%2fb"},
		errUser:       {"https://@example.org", "https://a:b:c@example.org", "https://[a]@example.org"},
		errPort:       {"https://example.org:65536", "https://example.org:+80", "https://example.org:http"},
		errHost: {
			"https://", "https:///paid", "http://my_shop", "https://a-.example.org", "https://a..org", "http://localhost.",
			"http://[127.0.0.1]", "http://[::1%25eth0]", "https://a@b@example.org", "https://a\u200b.org",
			"https://" + strings.Repeat("a", 64) + ".uk", "https://" + strings.Repeat("a.", 126) + "uk",
		},
		errDomain: {
			"https://shop.test", "https://shop.INVALID.", "http://shop.lan",
			"http://256.0.0.1", "http://127.0.0.01", "https://a.b",
		},
	} {
		for _, address := range addresses {
			assert.Equal(t, want, Check(address), address)
		}
	}
}
