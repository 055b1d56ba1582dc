package onepass

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"
)

type field struct {
	name  string
	index []int
	fill  filler
}

func structFiller(t reflect.Type) filler {
	fields := map[string]field{}
	if !collectFields(t, nil, fields) {
		return giveUp
	}
	// Few names share a length, so this finds one sooner than hashing would.
	var byLength [32][]field
	for name, f := range fields {
		byLength[len(name)%len(byLength)] = append(byLength[len(name)%len(byLength)], f)
	}
	names := slices.Collect(maps.Keys(fields))
	return func(s *scanner, v reflect.Value) bool {
		return s.object(func(name []byte) bool {
			for _, f := range byLength[len(name)%len(byLength)] {
				if f.name == string(name) {
					return f.fill(s, v.FieldByIndex(f.index))
				}
			}
			if slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(known, string(name)) }) {
				return false // encoding/json would match it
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
				fields[name] = field{name, index, fillerFor(f.Type)}
			}
		}
	}
	return true
}
