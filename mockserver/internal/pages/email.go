package pages

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

var emailShape = sync.OnceValue(func() *regexp.Regexp {
	const (
		mailbox = "[\\w.!#$%&'*+/=?^`{|}~-]+"
		label   = `[\pL\pM0-9]+(?:--?[\pL\pM0-9]+)*`
	)
	return regexp.MustCompile(`^` + mailbox + `@(?:` + label + `\.)+(?:[\pL\pM]{2,}|xn--` + label + `)$`)
})

// isEmail follows the real form, which takes accents after the @ but not before it.
func isEmail(text string) bool {
	const longestLabel = 62
	_, domain, _ := strings.Cut(text, "@")
	return len(text) <= engine.MaxEmailLength && emailShape().MatchString(text) && !strings.Contains(text, "..") &&
		!slices.ContainsFunc(strings.Split(domain, "."), func(label string) bool { return len(label) > longestLabel })
}

// The real form queries a domain that is close to one of these, or whose first
// part or ending is. Of two that are equally close, the earlier is suggested.
const (
	knownDomains = "live.com live.co.uk live.com.au gmail.com gmail.co.uk ymail.com mail.com hotmail.com"
	knownNames   = "yahoo outlook hotmail"
	knownEndings = "com ca co.nz co.uk de fr it ru net org edu gov jp nl kr se eu ie im co.il us at be dk hk es gr ch no cz in " +
		"net.au info biz mil co.jp sg hu uk ac.uk gov.uk judiciary.uk ltd.uk me.uk mod.uk net.uk nhs.uk nic.uk org.uk plc.uk " +
		"police.uk sch.uk ae net.ae pl kw co aero co.in io bz bg sk sx dm bm om me qa coop fm cc mc my vc"
)

// suggestEmail returns what a valid address was probably meant to be, or "" if it looks right.
func suggestEmail(address string) string {
	mailbox, domain, _ := strings.Cut(strings.ToLower(address), "@")
	if strings.ContainsFunc(domain, func(r rune) bool { return r > unicode.MaxASCII }) {
		return ""
	}
	name, ending, _ := strings.Cut(domain, ".")
	nearName, nameIsNear := nearest(name, knownNames, 2)
	nearEnding, endingIsNear := nearest(ending, knownEndings, 1)
	meant := nearName + "." + nearEnding
	if nameIsNear && endingIsNear && meant == domain {
		return "" // such as hotmail.co, for all that it is close to hotmail.com
	}
	if whole, isNear := nearest(domain, knownDomains, 2); isNear {
		meant = whole
	}
	if meant == domain {
		return ""
	}
	return mailbox + "@" + meant
}

// nearest returns the closest word of a list that is within the limit, or else the text itself.
func nearest(text, list string, limit float64) (best string, found bool) {
	best = text
	for word := range strings.FieldsSeq(list) {
		if d := distance(text, word); d < limit || (d == limit && !found) {
			best, found, limit = word, true, d
		}
	}
	return best, found
}

// distance is the Sift3 measure, by which the real form judges: the mean length
// less the letters that agree. After a mismatch it looks a short way ahead in
// either text to get back in step. An edit distance would query other addresses.
func distance(a, b string) float64 {
	const reach = 5
	agree, aheadA, aheadB := 0, 0, 0
	for i := 0; i+aheadA < len(a) && i+aheadB < len(b); i++ {
		if a[i+aheadA] == b[i+aheadB] {
			agree++
			continue
		}
		inA := strings.IndexByte(a[i:min(i+reach, len(a))], b[i])
		inB := strings.IndexByte(b[i:min(i+reach, len(b))], a[i])
		if inA >= 0 && (inB < 0 || inA <= inB) {
			aheadA, aheadB = inA, 0
		} else {
			aheadA, aheadB = 0, max(inB, 0)
		}
	}
	return float64(len(a)+len(b))/2 - float64(agree)
}
