package wire

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Unmarshal returns what json.Unmarshal makes of data, in about half the time.
// It refuses data with more than [MaxItems] list items.
//
// encoding/json goes over its input twice, once to check it and once to decode
// it, and that is most of the cost of reading a page of payments. This tries a
// single pass that knows only well-formed JSON which fits T exactly. At anything
// else it gives up and encoding/json starts afresh, so every error and every
// corner of the format is still the standard library's.
func Unmarshal[T any](data []byte) (*T, error) {
	v := new(T)
	if unmarshalQuickly(data, reflect.ValueOf(v).Elem()) {
		return v, nil
	}
	v = new(T)
	if err := CheckItems(data, MaxItems); err != nil {
		return v, err
	}
	return v, json.Unmarshal(data, v)
}

// filler reads the next value into v, or reports that it has given up.
type filler func(s *scanner, v reflect.Value) bool

var fillers sync.Map // of reflect.Type to filler

func unmarshalQuickly(data []byte, v reflect.Value) bool {
	fill, ok := fillers.Load(v.Type())
	if !ok {
		fill, _ = fillers.LoadOrStore(v.Type(), fillerFor(v.Type()))
	}
	s := &scanner{data: data}
	return fill.(filler)(s, v) && s.atEnd()
}

// fillerFor must not be given a type that contains itself.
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
			v.SetString(string(text))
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

// maxGuess is enough for a page of results.
const maxGuess = 512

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
					v.Grow(1 + min((len(s.data)-s.at)/((s.at-start)/n), maxGuess))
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

type field struct {
	index []int
	fill  filler
}

func structFiller(t reflect.Type) filler {
	fields := map[string]field{}
	if !collectFields(t, nil, fields) {
		return giveUp
	}
	return func(s *scanner, v reflect.Value) bool {
		return s.object(func(name []byte) bool {
			if f, ok := fields[string(name)]; ok {
				return f.fill(s, v.FieldByIndex(f.index))
			}
			for known := range fields {
				if strings.EqualFold(known, string(name)) { // encoding/json would match it
					return false
				}
			}
			_, ok := s.skip()
			return ok
		})
	}
}

// collectFields finds the members of t, where a field hides one of the same name
// in an embedded struct. It reports false for a struct that needs subtler rules.
func collectFields(t reflect.Type, parent []int, fields map[string]field) bool {
	for i := range t.NumField() {
		f, index := t.Field(i), append(slices.Clone(parent), i)
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		switch {
		case f.Anonymous:
			if name != "" || f.Type.Kind() != reflect.Struct || !collectFields(f.Type, index, fields) {
				return false
			}
		case name == "-" || strings.Contains(options, "string"):
			return false
		case f.IsExported():
			name = cmp.Or(name, f.Name)
			rival, taken := fields[name]
			if taken && len(rival.index) == len(index) {
				return false
			}
			if !taken || len(index) < len(rival.index) {
				fields[name] = field{index, fillerFor(f.Type)}
			}
		}
	}
	return true
}
