package control

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/strictjson"
)

// within puts err, which may be nil, under a path.
func within(path string, err error) error {
	if err == nil {
		return nil
	}
	return engine.BadField(strictjson.Join(path, engine.AsRefusal(err).Field), "%v", err)
}

// place gives a field's error its line and column. Other errors pass through.
func place(document strictjson.Document, err error) error {
	if err == nil || engine.AsRefusal(err).Field == "" {
		return err
	}
	return document.ErrorAt(engine.AsRefusal(err).Field, err.Error())
}

// each stops at the first item of a list that f rejects.
func each[T any](key string, items []T, f func(int, T) error) error {
	for i, item := range items {
		if err := f(i, item); err != nil {
			return within(fmt.Sprintf("%s[%d]", key, i), err)
		}
	}
	return nil
}

// duration is written as Go writes it, such as "1h30m".
type duration time.Duration

func (d duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

func (d *duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if err != nil || parsed <= 0 {
		return errors.New(`must be a positive duration in ms, s, m or h, such as "91m" or "48h"`)
	}
	*d = duration(parsed)
	return nil
}

// instant needs a zone: without one it could be an hour out.
type instant time.Time

func (t *instant) UnmarshalText(text []byte) error {
	// Databases write a space for the T, and strftime leaves the colon out of the zone.
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
		if parsed, err := time.Parse(layout, strings.Replace(string(text), " ", "T", 1)); err == nil {
			*t = instant(parsed)
			return nil
		}
	}
	return errors.New(`must be a date and time with a zone, such as "2026-01-31T09:30:00Z"`)
}

type metadata engine.Metadata

func (m *metadata) UnmarshalJSON(raw []byte) error {
	parsed, err := engine.ParseMetadata(raw)
	*m = metadata(parsed)
	return err
}

// orZero reads a number whose zero would mean "use the default" further in. It
// refuses a zero that was written out, which cannot have meant that.
func orZero[N int64 | float64](key string, n *N) (N, error) {
	switch {
	case n == nil:
		return 0, nil
	case *n == 0:
		return 0, engine.BadField(key, "must be more than 0, or left out")
	}
	return *n, nil
}
