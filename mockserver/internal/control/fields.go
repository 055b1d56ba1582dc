package control

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/strictjson"
)

// fieldError is a problem with the value at a path, not yet placed in its text.
type fieldError struct{ path, problem string }

func (e *fieldError) Error() string { return e.path + ": " + e.problem }

// within puts err, which may be nil, under a path.
func within(path string, err error) error {
	if err == nil {
		return nil
	}
	if inner := (*fieldError)(nil); errors.As(err, &inner) {
		return &fieldError{strictjson.Join(path, inner.path), inner.problem}
	}
	return &fieldError{path, err.Error()}
}

// place gives a field's error its line and column. Other errors pass through.
func place(document strictjson.Document, err error) error {
	if field := (*fieldError)(nil); errors.As(err, &field) {
		return document.ErrorAt(field.path, field.problem)
	}
	return err
}

// each stops at the first item of a list that f rejects.
func each[T any](key string, items []T, f func(T) error) error {
	for i, item := range items {
		if err := f(item); err != nil {
			return within(fmt.Sprintf("%s[%d]", key, i), err)
		}
	}
	return nil
}

// checkFields checks a struct and, if it is refused, names the field at fault. The
// rules live elsewhere and name no JSON keys, so it asks them: it puts fields
// back to base's, last first, until the answer changes. A struct therefore lists
// a field after those that it depends on, and check must change nothing.
func checkFields[T any](value, base T, check func(T) error) error {
	err := check(value)
	if field := (*fieldError)(nil); err == nil || errors.As(err, &field) {
		return err
	}
	changed := func() bool {
		now := check(value)
		return now == nil || now.Error() != err.Error()
	}
	path, _ := undo(reflect.ValueOf(&value).Elem(), reflect.ValueOf(base), changed)
	return within(path, err)
}

func undo(v, base reflect.Value, changed func() bool) (path string, found bool) {
	if v.Kind() == reflect.Slice {
		// Only the first bad item matters, and bisection finds it in a long list.
		whole := v.Slice(0, v.Len())
		first := sort.Search(whole.Len(), func(i int) bool {
			v.Set(whole.Slice(0, i+1))
			return !changed()
		})
		v.Set(whole.Slice(0, first))
		return fmt.Sprintf("[%d]", first), changed()
	}
	if v.Kind() == reflect.Struct {
		for _, field := range slices.Backward(reflect.VisibleFields(v.Type())) {
			key := strictjson.Key(field)
			if key == "" {
				continue
			}
			if inner, found := undo(v.FieldByIndex(field.Index), base.FieldByIndex(field.Index), changed); found {
				return strictjson.Join(key, inner), true
			}
		}
	}
	v.Set(base)
	return "", changed()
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
		return 0, &fieldError{key, "must be more than 0, or left out"}
	}
	return *n, nil
}
