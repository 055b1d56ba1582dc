// Probe fills a value of each type, and prints what logging or storing it gets wrong.
package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"log/slog"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

var (
	// private matches the names of fields that hold personal details or secrets.
	private = regexp.MustCompile(`Email$|Email\.To$|Name$|Address|Phone|Telephone|Postcode|UserIdentifier|` +
		`CardNumber|\.Card$|Digits|CVC|Expiry|` +
		`Token|Secret$|Password|APIKey|Href|Query|Body|Header$`)
	// harmless matches those among them that do not.
	harmless = regexp.MustCompile(`ServiceName$|APIError\.Header$|(Related|Event)Links|^(Refund|Dispute|PaymentEvent)\.Links\.`)
	marker   = regexp.MustCompile(`PRIVATE\w*?\.([\w.]+)`)
	// mayLoseFalse matches the pointers whose false gob reads back as nil. A GobDecode
	// method on their types would refuse what the first release stored.
	mayLoseFalse = regexp.MustCompile(`State\.CanRetry$|EmailSettings\.Enabled$`)
)

// Careless has neither LogValue nor GobEncode.
type Careless struct {
	Card struct{ BillingAddress struct{ City string } }
	Done *bool
}

func main() {
	for _, pointer := range append(values, new(Careless)) {
		v := reflect.ValueOf(pointer).Elem()
		name, _, _ := strings.Cut(v.Type().Name(), "[")
		plain := fill(v, name)
		if field := shown(v); field != "" {
			fmt.Println(v.Type(), "shows slog", field)
		}
		if plain && !survivesGob(v) {
			fmt.Println(v.Type(), "is changed by gob")
		}
	}
}

// fill sets every exported field, marking private text with its path. It
// reports whether v is plain data, as opposed to a handle or a function.
func fill(v reflect.Value, path string) (plain bool) {
	text := "text"
	if strings.Contains(path, ".") && private.MatchString(path) && !harmless.MatchString(path) {
		text = "PRIVATE" + path
	}
	switch into := v.Addr().Interface().(type) {
	case *time.Time:
		*into = time.Date(2027, 1, 2, 3, 4, 5, 0, time.UTC)
		return true
	case *govukpay.MetadataValue:
		*into = govukpay.NumberValue("97.50")
		return true
	case *[]byte:
		*into = []byte(text)
		return true
	}

	switch v.Kind() {
	case reflect.String:
		v.SetString(text)
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64:
		v.SetInt(1)
	case reflect.Pointer:
		if v.Type().Elem().Kind() != reflect.Struct {
			v.Set(reflect.New(v.Type().Elem())) // gob drops a pointer to a zero value
			return (v.Elem().Kind() != reflect.String && !mayLoseFalse.MatchString(path)) || fill(v.Elem(), path)
		}
		target := reflect.New(v.Type().Elem())
		if plain = fill(target.Elem(), path); plain {
			v.Set(target)
		}
		return plain
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		return fill(v.Index(0), path)
	case reflect.Map:
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		plain = fill(key, path) && fill(value, path)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, value)
		return plain
	case reflect.Struct:
		plain = v.NumField() > 0
		for i := range v.NumField() {
			field := v.Type().Field(i)
			plain = field.IsExported() && fill(v.Field(i), path+"."+field.Name) && plain
		}
		return plain
	case reflect.Func, reflect.Interface, reflect.Chan:
		return false
	}
	return true
}

// shown returns a private field that either of slog's handlers shows of v.
func shown(v reflect.Value) string {
	var out bytes.Buffer
	for _, handler := range []slog.Handler{slog.NewTextHandler(&out, nil), slog.NewJSONHandler(&out, nil)} {
		slog.New(handler).Info("", "value", v.Interface(), "pointer", v.Addr().Interface())
	}
	if m := marker.FindStringSubmatch(out.String()); m != nil {
		return m[1]
	}
	if strings.Contains(out.String(), "UFJJVkFU") { // the marker in base64, as JSON writes bytes
		return "its bytes"
	}
	return ""
}

func survivesGob(v reflect.Value) bool {
	var stored bytes.Buffer
	back := reflect.New(v.Type())
	return gob.NewEncoder(&stored).EncodeValue(v) == nil && gob.NewDecoder(&stored).DecodeValue(back) == nil &&
		reflect.DeepEqual(v.Interface(), back.Elem().Interface())
}
