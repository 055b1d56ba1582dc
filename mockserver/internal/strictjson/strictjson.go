// Package strictjson decodes JSON that a person wrote. It reads the encodings
// that editors save, and refuses with a line, a column and a path what
// encoding/json lets by: unknown keys, repeated keys and keys in the wrong case.
package strictjson

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

const space = " \t\r\n"

// Document is decoded text, kept so that a value found wanting later can be placed.
type Document struct {
	text []byte
	// offsets has where each value begins, by its path.
	offsets map[string]int
}

// Decode fills the struct that v points to, whose fields need json tags. A key
// that is absent or null leaves its field as it was.
func Decode(raw []byte, v any) (Document, error) {
	text, err := toUTF8(raw)
	if err != nil {
		return Document{}, err
	}
	if len(bytes.Trim(text, space)) == 0 {
		return Document{}, errors.New("expected a JSON object, but found nothing")
	}
	if !json.Valid(text) {
		return Document{}, syntaxError(text)
	}
	w := Document{text, map[string]int{}}.walkFrom(0)
	return w.Document, w.value(reflect.ValueOf(v).Elem(), "")
}

// ErrorAt places a problem at the value with that path or, if it was left out,
// at the nearest object around it.
func (d Document) ErrorAt(path, problem string) *Error {
	for around := path; ; around = around[:max(strings.LastIndexAny(around, ".["), 0)] {
		if offset, found := d.offsets[around]; found || around == "" {
			return errorAt(d.text, offset, path, problem)
		}
	}
}

// walker reads text that is known to be valid JSON, so its decoder cannot fail.
type walker struct {
	Document
	// start is the offset at which the decoder began.
	start   int
	decoder *json.Decoder
}

func (d Document) walkFrom(start int) *walker {
	return &walker{d, start, json.NewDecoder(bytes.NewReader(d.text[start:]))}
}

// next returns the offset of the coming key or value.
func (w *walker) next() int {
	return len(w.text) - len(bytes.TrimLeft(w.text[w.start+int(w.decoder.InputOffset()):], space+",:"))
}

func (w *walker) value(v reflect.Value, path string) error {
	at := w.next()
	w.offsets[path] = at
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	opening, wanted := expectation(v)
	if opening != "" && !strings.Contains(opening, string(w.text[at])) {
		return errorAt(w.text, at, path, "must be "+wanted)
	}
	switch opening {
	case "{":
		return w.object(v, path)
	case "[":
		return w.list(v, path)
	}
	if w.text[at] == '{' { // its type decodes it whole, and would miss a repeated key
		ahead := w.walkFrom(at)
		if err := ahead.members(path, ahead.skip); err != nil {
			return err
		}
	}
	err := w.decoder.Decode(v.Addr().Interface())
	if mismatch := (*json.UnmarshalTypeError)(nil); errors.As(err, &mismatch) {
		return errorAt(w.text, at, path, "must be "+wanted)
	}
	if err != nil {
		return errorAt(w.text, at, path, err.Error())
	}
	return nil
}

// expectation returns the characters with which v's JSON may begin (none for
// any), and what to call it.
func expectation(v reflect.Value) (opening, wanted string) {
	switch v.Addr().Interface().(type) {
	case json.Unmarshaler:
		return "", "another type of value"
	case encoding.TextUnmarshaler:
		return `"`, "a string"
	}
	switch v.Kind() {
	case reflect.Struct:
		return "{", "an object"
	case reflect.Slice:
		return "[", "a list"
	case reflect.String:
		return `"`, "a string"
	case reflect.Bool:
		return "tf", "true or false, without quotation marks"
	case reflect.Float64:
		return "-0123456789", "a number, without quotation marks"
	default:
		return "-0123456789", "a whole number of up to 18 digits, without quotation marks or a decimal point"
	}
}

func (w *walker) object(v reflect.Value, path string) error {
	keys, fields := fieldsOf(v)
	return w.members(path, func(at int, key string) error {
		switch i := slices.Index(keys, key); {
		case i < 0:
			return errorAt(w.text, at, Join(path, printable(key)), unknownKey(printable(key), keys))
		case w.text[w.next()] == 'n':
			return w.skip(at, key)
		default:
			return w.value(fields[i], Join(path, key))
		}
	})
}

// members refuses a repeated key, and has read take the value of any other.
func (w *walker) members(path string, read func(at int, key string) error) error {
	seen := map[string]bool{}
	_, _ = w.decoder.Token()
	for w.decoder.More() {
		at := w.next()
		token, _ := w.decoder.Token()
		key, _ := token.(string)
		if seen[key] {
			return errorAt(w.text, at, Join(path, printable(key)), "this key appears twice")
		}
		seen[key] = true
		if err := read(at, key); err != nil {
			return err
		}
	}
	_, _ = w.decoder.Token()
	return nil
}

func (w *walker) skip(int, string) error { return w.decoder.Decode(new(json.RawMessage)) }

func (w *walker) list(v reflect.Value, path string) error {
	v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	_, _ = w.decoder.Token()
	for i := 0; w.decoder.More(); i++ {
		v.Grow(1)
		v.SetLen(i + 1)
		if err := w.value(v.Index(i), fmt.Sprintf("%s[%d]", path, i)); err != nil {
			return err
		}
	}
	_, _ = w.decoder.Token()
	return nil
}

// fieldsOf returns a struct's keys, and the field behind each.
func fieldsOf(v reflect.Value) (keys []string, fields []reflect.Value) {
	for _, field := range reflect.VisibleFields(v.Type()) {
		if key := Key(field); key != "" {
			keys, fields = append(keys, key), append(fields, v.FieldByIndex(field.Index))
		}
	}
	return keys, fields
}

// Key returns a field's JSON key, or "" if it has none.
func Key(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return key
}

// Join puts two paths together. Either may be empty.
func Join(outer, inner string) string {
	if outer == "" || inner == "" || inner[0] == '[' {
		return outer + inner
	}
	return outer + "." + inner
}
