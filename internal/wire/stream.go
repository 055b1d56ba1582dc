package wire

import "reflect"

// Stream is a list that converts each item as it is read. That saves building a
// slice of wire forms only to copy it.
// It must also be a json.Unmarshaler, for the input that is left to encoding/json.
type Stream interface {
	// Begin empties the list, and returns a pointer to where each item is to be read.
	Begin() (item any)
	// Keep takes the item just read. About more items are still to come.
	Keep(more int)
}

func streamFiller(t reflect.Type) filler {
	begin := func(v reflect.Value) (Stream, reflect.Value) {
		stream := v.Interface().(Stream)
		return stream, reflect.ValueOf(stream.Begin()).Elem()
	}
	_, sample := begin(reflect.New(t))
	fill := fillerFor(sample.Type())
	return func(s *scanner, v reflect.Value) bool {
		stream, item := begin(v.Addr())
		start, count := s.at, 0
		return s.array(func() bool {
			item.SetZero()
			if !fill(s, item) {
				return false
			}
			count++
			stream.Keep(s.guessMore(start, count))
			return true
		})
	}
}
