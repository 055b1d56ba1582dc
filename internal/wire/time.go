// Package wire holds the JSON conventions that both clients share.
package wire

import (
	"errors"
	"time"
)

// timeLayouts are the spellings found in GOV.UK Pay's answers and documents,
// commonest first. One without a zone is in UTC.
var timeLayouts = [...]string{
	time.RFC3339,
	time.DateTime,
	"2006-01-02T15:04:05",
	"2006-01-02T15:04Z07:00",     // Java leaves out zero seconds
	"2006-01-02T15:04:000Z07:00", // the API reference's own sample
	"2006-01-02T15:04:05Z0700",
	"02-01-2006 15:04:05", // the connector's events
}

// ParseTime reads a timestamp in any known spelling and returns it in UTC.
func ParseTime(s string) (time.Time, error) {
	for _, layout := range timeLayouts {
		t, err := time.Parse(layout, s)
		// An offset can carry a time out of the years that JSON can hold.
		if t = t.UTC(); err == nil && t.Year() >= 0 && t.Year() <= 9999 {
			return t, nil
		}
	}
	return time.Time{}, errors.New("a timestamp is in no known format")
}

// Time is a time.Time that reads with [ParseTime]. Null and "" are the zero time.
type Time time.Time

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Time) UnmarshalText(text []byte) error {
	if len(text) == 0 {
		*t = Time{}
		return nil
	}
	parsed, err := ParseTime(string(text))
	*t = Time(parsed)
	return err
}
