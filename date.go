package govukpay

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"time"

	"github.com/govukpay/govukpay/internal/wire"
)

// Date is a calendar day, as used for capture and settlement. GOV.UK Pay's
// days are in UTC. The zero Date means none.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// DateOf returns the day on which t falls in its own time zone.
func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date{year, month, day}
}

// IsZero reports whether d is the zero Date.
func (d Date) IsZero() bool { return d == Date{} }

// In returns the moment at which d starts in loc, or the zero time for the zero Date.
func (d Date) In(loc *time.Location) time.Time {
	if d.IsZero() {
		return time.Time{}
	}
	return time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, loc)
}

// String returns d as YYYY-MM-DD, or "" for the zero Date.
func (d Date) String() string {
	if d.IsZero() {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day)
}

// MarshalText returns what [Date.String] does.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads YYYY-MM-DD. It takes a timestamp as its day in UTC, and
// empty text as the zero Date.
func (d *Date) UnmarshalText(text []byte) error {
	if len(text) == 0 {
		*d = Date{}
		return nil
	}
	t, err := time.Parse(time.DateOnly, string(text))
	if err != nil {
		if t, err = wire.ParseTime(string(text)); err != nil {
			return errors.New("a date is not in the form YYYY-MM-DD")
		}
	}
	*d = DateOf(t)
	return nil
}

// Value writes d to a database as YYYY-MM-DD, which no time zone can shift, or
// as NULL for the zero Date.
func (d Date) Value() (driver.Value, error) {
	switch {
	case d.IsZero():
		return nil, nil
	case !d.valid():
		return nil, fmt.Errorf("govukpay: %s is not a day of the calendar", d)
	default:
		return d.String(), nil
	}
}

// Scan reads a date, or text as [Date.UnmarshalText] does, from a database. It
// takes a time as its day in its own zone, and NULL as the zero Date.
func (d *Date) Scan(src any) error {
	switch src := src.(type) {
	case nil:
		*d = Date{}
	case time.Time:
		*d = DateOf(src)
	case string:
		return d.UnmarshalText([]byte(src))
	case []byte:
		return d.UnmarshalText(src)
	default:
		return fmt.Errorf("govukpay: a Date cannot be read from a column of Go type %T", src)
	}
	return nil
}

func (d Date) valid() bool {
	return d.IsZero() || (d.Year >= 1 && d.Year <= 9999 && DateOf(d.In(time.UTC)) == d)
}
