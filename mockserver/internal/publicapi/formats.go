package publicapi

import (
	"slices"
	"strings"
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

func cardExpiry(s string) bool {
	_, ok := engine.ParseExpiry(s)
	return ok
}

func zonedTime(s string) bool {
	_, ok := parseZoned(s)
	return ok
}

// parseZoned reads a time with its zone as Java does: the seconds may be left
// out, but Go's one-digit hour and decimal comma will not do.
func parseZoned(s string) (time.Time, bool) {
	t, err := time.Parse(time.RFC3339, s)
	if err != nil {
		t, err = time.Parse("2006-01-02T15:04Z07:00", s)
	}
	return t, err == nil && s[len("2006-01-02T15")] == ':' && !strings.Contains(s, ",")
}

func parseDay(s string) (time.Time, bool) {
	t, err := time.Parse(time.DateOnly, s)
	return t, err == nil
}
