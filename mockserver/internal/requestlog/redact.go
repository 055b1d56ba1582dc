package requestlog

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
)

const redacted = "REDACTED"

// plainParameters are those known to hold nothing about a payer or a card.
var plainParameters = [...]string{
	"reference", "state", "status", "card_brand", "agreement_id", "page", "display_size",
	"from_date", "to_date", "from_settled_date", "to_settled_date",
}

func redactQuery(query string) string {
	values, _ := url.ParseQuery(query) // what does not parse is left out
	safe := make(url.Values, len(values))
	for name, value := range values {
		if !slices.Contains(plainParameters[:], name) {
			value = []string{redacted}
		}
		safe[redact(name)] = value
	}
	return safe.Encode()
}

func redactPath(path string) string {
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		if secret(segment) || (i > 0 && segments[i-1] == "tokens") {
			segments[i] = redacted
		}
	}
	return strings.Join(segments, "/")
}

// words splits a sentence for [secret], keeping together the groups of a card number.
var words = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\b\d{4}(?:[ -]?\d){8,}\b|[^\s'"\[\](),:]*[^\s'"\[\](),:.]`)
})

// redactText hides a secret that a refusal quotes back to its sender.
func redactText(text string) string {
	if text == "" {
		return ""
	}
	return words().ReplaceAllStringFunc(text, redact)
}

func redact(s string) string {
	if secret(s) {
		return redacted
	}
	return s
}

// secret recognises an API key, an email address, a card number or a token that a
// caller's bug has put where an id or a name belongs. Other wrong ids stay
// readable, because tests assert on them.
func secret(s string) bool {
	const shortestCard, tokenLength = 12, 36
	return strings.Contains(s, "api_test_") || strings.Contains(s, "api_live_") || strings.Contains(s, "@") ||
		(len(s) >= shortestCard && strings.Trim(s, "0123456789 -") == "") ||
		(len(s) == tokenLength && strings.Count(s, "-") == 4)
}
