package wire

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strconv"
	"sync"
)

// Unmarshal calls use with what json.Unmarshal makes of data, in under half the
// time. The T is reused afterwards, so use must copy what it wants, but may keep
// anything that the T points to. Data with more than [MaxItems] list items is refused.
//
// encoding/json goes over its input twice, once to check it and once to decode
// it, and that is most of the cost of reading a page of payments. This tries a
// single pass that knows only well-formed JSON which fits T exactly. At anything
// else it gives up and encoding/json starts afresh, so every error and every
// corner of the format is still the standard library's.
func Unmarshal[T any](data []byte, use func(*T) error) error {
	pool := poolFor[T]()
	d := pool.Get().(*decoder[T])
	defer func() {
		*d = decoder[T]{fill: d.fill}
		pool.Put(d)
	}()
	if !d.quickly(data) {
		d.value = *new(T)
		if err := CheckItems(data, MaxItems); err != nil {
			return err
		}
		if err := json.Unmarshal(data, &d.value); err != nil {
			return err
		}
	}
	return use(&d.value)
}

// decoder is the working space for reading one T.
type decoder[T any] struct {
	fill    filler
	scanner scanner
	value   T
}

func (d *decoder[T]) quickly(data []byte) bool {
	d.scanner.data = data
	return d.fill(&d.scanner, reflect.ValueOf(&d.value).Elem()) && d.scanner.atEnd()
}

var pools sync.Map // of reflect.Type to a *sync.Pool of its decoders

func poolFor[T any]() *sync.Pool {
	t := reflect.TypeFor[T]()
	pool, ok := pools.Load(t)
	if !ok {
		fill := fillerFor(t)
		pool, _ = pools.LoadOrStore(t, &sync.Pool{New: func() any { return &decoder[T]{fill: fill} }})
	}
	return pool.(*sync.Pool)
}

// filler reads the next value into v, or reports that it has given up.
type filler func(s *scanner, v reflect.Value) bool

// fillerFor must not be given a type that contains itself.
func fillerFor(t reflect.Type) filler {
	if reflect.PointerTo(t).Implements(reflect.TypeFor[Stream]()) {
		return streamFiller(t)
	}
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

// guessMore is how many more items the rest of the input could hold, if they are
// like the count that have been read since start.
func (s *scanner) guessMore(start, count int) int {
	const enoughForAPage = 512
	return min((len(s.data)-s.at)/((s.at-start)/count), enoughForAPage)
}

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
				if n == v.Cap() {
					v.Grow(1 + s.guessMore(start, n))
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
