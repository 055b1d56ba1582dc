package publicapi

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

func upTo(limit int) func(string) bool {
	return func(s string) bool { return engine.Length(s) <= limit }
}

func digits(count int) func(string) bool {
	return func(s string) bool { return len(s) == count && engine.Digits(s) }
}

func oneOf(allowed ...string) func(string) bool {
	return func(s string) bool { return slices.Contains(allowed, s) }
}

func parses(parse func(string) (time.Time, bool)) func(string) bool {
	return func(s string) bool {
		_, ok := parse(s)
		return ok
	}
}

// zonedPattern is Java's ISO_ZONED_DATE_TIME. Its groups are the time to the
// minute, the seconds, their fraction, and the offset's sign, hours, minutes and seconds.
var zonedPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\d{4}-\d\d-\d\d[Tt]\d\d:\d\d)(?:(:\d\d)(?:\.(\d{0,9}))?)?` +
		`(?:[Zz]|([+-])(\d\d)(?::([0-5]\d)(?::([0-5]\d))?)?)(?:\[[A-Z][\w+:/-]*\])?$`)
})

// parseZoned reads a time with its zone as the service does. A region in
// brackets may follow the offset, but is not looked up.
func parseZoned(s string) (time.Time, bool) {
	part := zonedPattern().FindStringSubmatch(s)
	if part == nil {
		return time.Time{}, false
	}
	t, err := time.Parse("2006-01-02T15:04:05", strings.ToUpper(part[1])+cmp.Or(part[2], ":00")+"."+cmp.Or(part[3], "0"))
	offset, _ := time.ParseDuration(part[4] + "0" + part[5] + "h0" + part[6] + "m0" + part[7] + "s") // all digits
	if err != nil || offset.Abs() > 18*time.Hour {
		return time.Time{}, false
	}
	return t.Add(-offset), true
}

func parseDay(s string) (time.Time, bool) {
	t, err := time.Parse(time.DateOnly, s)
	return t, err == nil
}
