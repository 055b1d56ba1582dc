package replay_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// decode keeps each number's digits, so that 1.0 is not 1.
func decode(body []byte) (value any) {
	if len(body) > 0 && !json.Valid(body) {
		return "<not JSON>"
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	_ = decoder.Decode(&value) // an empty body is recorded as null
	return value
}

// member follows a path such as "api_keys.0", and returns nil if it leads nowhere.
func member(value any, path string) any {
	for name := range strings.SplitSeq(path, ".") {
		object, _ := value.(map[string]any)
		list, _ := value.([]any)
		if i, err := strconv.Atoi(name); err == nil && i < len(list) {
			value = list[i]
		} else {
			value = object[name]
		}
	}
	return value
}

// mismatches treats a recorded value as a pattern, and lists where the mock's does not fit it.
func (s *session) mismatches(path string, recorded, got any) (found []string) {
	switch want := recorded.(type) {
	case map[string]any:
		object, ok := got.(map[string]any)
		if !ok {
			break
		}
		for name := range object {
			if _, ok := want[name]; !ok {
				found = append(found, path+"."+name+" was not recorded")
			}
		}
		for name, value := range want {
			if inner, ok := object[name]; ok {
				found = append(found, s.mismatches(path+"."+name, value, inner)...)
			} else if value != "<any>" {
				found = append(found, path+"."+name+" is missing")
			}
		}
		slices.Sort(found)
		return found
	case []any:
		list, ok := got.([]any)
		if !ok || len(list) != len(want) {
			break
		}
		for i := range want {
			found = append(found, s.mismatches(path+"."+strconv.Itoa(i), want[i], list[i])...)
		}
		return found
	case string:
		if s.fits(want, got, strings.HasSuffix(path, ".href")) {
			return nil
		}
	default:
		if got == want {
			return nil
		}
	}
	return []string{fmt.Sprintf("%s is %#v, but was recorded as %#v", path, got, recorded)}
}

func (s *session) fits(pattern string, got any, isLink bool) bool {
	switch value := got.(type) {
	case json.Number:
		if _, err := value.Int64(); err == nil && pattern == "<pence>" {
			return true
		}
	case string:
		if isLink {
			value = plainLink(value)
		}
		if s.textFits(strings.ReplaceAll(s.expand(pattern), "<base>", s.mock.URL()), value) {
			return true
		}
	}
	return pattern == "<any>"
}

// plainLink writes a link's query as the recordings do.
func plainLink(link string) string {
	address, query, ok := strings.Cut(link, "?")
	if !ok {
		return link
	}
	query, _ = url.PathUnescape(query)
	parameters := strings.Split(strings.ReplaceAll(query, "+", " "), "&")
	slices.Sort(parameters)
	return address + "?" + strings.Join(parameters, "&")
}

var (
	placeholder = regexp.MustCompile(`<(id|uuid|intent|time|date)>`)
	forms       = map[string]*regexp.Regexp{
		"<id>":     regexp.MustCompile(`^[0-9a-v]{24,26}`),
		"<uuid>":   regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`),
		"<intent>": regexp.MustCompile(`^pi_\w+`),
		"<time>":   regexp.MustCompile(`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z`),
		"<date>":   regexp.MustCompile(`^\d{4}-\d\d-\d\d`),
	}
)

// textFits walks along text, taking a value of the right form for each placeholder in pattern.
func (s *session) textFits(pattern, text string) bool {
	name := placeholder.FindString(pattern)
	if name == "" {
		return text == pattern
	}
	before, after, _ := strings.Cut(pattern, name)
	text, ok := strings.CutPrefix(text, before)
	value := forms[name].FindString(text)
	switch {
	case !ok || value == "":
		return false
	case name == "<id>" && slices.Contains(slices.Collect(maps.Values(s.saved)), value):
		return false // it would have been recorded by its name
	case (name == "<time>" || name == "<date>") && value < epoch.Format(time.DateOnly):
		return false // it is not from the mock's clock
	}
	return s.textFits(after, text[len(value):])
}
