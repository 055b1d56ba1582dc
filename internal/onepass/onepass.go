// Package onepass decodes JSON in one pass. encoding/json goes over its input twice,
// once to check it and once to decode it, and that is most of the cost of reading a
// page of payments.
//
// It knows only well-formed JSON that fits its target exactly, and gives up at
// anything else. The caller then starts afresh with encoding/json, so every error
// and every corner of the format is still the standard library's.
package onepass

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strconv"
	"sync"
)

var fillers sync.Map // of reflect.Type to filler

// Decode fills into, which must be zero, as json.Unmarshal would. If it reports
// false it has given up, and may have filled part. T must not contain itself.
func Decode[T any](data []byte, into *T) bool {
	v := reflect.ValueOf(into).Elem()
	fill, ok := fillers.Load(v.Type())
	if !ok {
		fill, _ = fillers.LoadOrStore(v.Type(), fillerFor(v.Type()))
	}
	s := scanner{data: data}
	return fill.(filler)(&s, v) && s.atEnd()
}

// filler reads the next value into v, or reports that it has given up.
type filler func(s *scanner, v reflect.Value) bool

func fillerFor(t reflect.Type) filler {
	if reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()) {
		return func(s *scanner, v reflect.Value) bool {
			raw, ok := s.skip()
			return ok && v.Addr().Interface().(json.Unmarshaler).UnmarshalJSON(raw) == nil
		}
	}
	fill := valueFiller(t)
	return func(s *scanner, v reflect.Value) bool {
		if s.peek() == 'n' { // null leaves a value alone, unless a repeated member has set it
			return s.word("null") && v.IsZero()
		}
		return fill(s, v)
	}
}

func valueFiller(t reflect.Type) filler {
	if reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return func(s *scanner, v reflect.Value) bool {
			text, ok := s.text()
			return ok && v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText(text) == nil
		}
	}
	switch kind := t.Kind(); {
	case kind == reflect.String && t != reflect.TypeFor[json.Number]():
		return func(s *scanner, v reflect.Value) bool {
			text, ok := s.text()
			v.SetString(s.intern(text))
			return ok
		}
	case kind == reflect.Bool:
		return func(s *scanner, v reflect.Value) bool {
			v.SetBool(s.word("true"))
			return v.Bool() || s.word("false")
		}
	case kind == reflect.Int || kind == reflect.Int64:
		return func(s *scanner, v reflect.Value) bool {
			n, err := strconv.ParseInt(string(s.number()), 10, t.Bits())
			v.SetInt(n)
			return err == nil
		}
	case kind == reflect.Struct:
		return structFiller(t)
	case kind == reflect.Pointer || kind == reflect.Slice || (kind == reflect.Map && t.Key() == reflect.TypeFor[string]()):
		fill := containerFiller(t, fillerFor(t.Elem()))
		return func(s *scanner, v reflect.Value) bool { return v.IsNil() && fill(s, v) }
	default:
		return giveUp
	}
}

func giveUp(*scanner, reflect.Value) bool { return false }

func containerFiller(t reflect.Type, element filler) filler {
	switch t.Kind() {
	case reflect.Pointer:
		return func(s *scanner, v reflect.Value) bool {
			v.Set(reflect.New(t.Elem()))
			return element(s, v.Elem())
		}
	case reflect.Slice:
		return func(s *scanner, v reflect.Value) bool {
			v.Set(reflect.MakeSlice(t, 0, 1))
			start := s.at
			return s.array(func() bool {
				n := v.Len()
				if n == v.Cap() { // make room for as many more as the rest of the input could hold
					v.Grow(1 + min((len(s.data)-s.at)/((s.at-start)/n), maxItems))
				}
				v.SetLen(n + 1)
				return element(s, v.Index(n))
			})
		}
	default:
		return func(s *scanner, v reflect.Value) bool {
			v.Set(reflect.MakeMap(t))
			key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
			return s.object(func(name []byte) bool {
				key.SetString(string(name))
				value.SetZero()
				ok := element(s, value)
				v.SetMapIndex(key, value)
				return ok
			})
		}
	}
}
