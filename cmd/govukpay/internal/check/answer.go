package check

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay"
)

// answer is what one side said, less what is bound to differ.
type answer struct {
	// outcome is the status and error code, or the pages that the payer saw.
	outcome string
	// fields holds the body's values by path, such as "state.status".
	fields map[string]field
}

// field has a value to compare, and what a report may say of it.
type field struct{ value, shown string }

var (
	// providerFields come and go with the provider's own checks and timetable.
	providerFields = []string{"fee", "net_amount", "settled_date", "authorisation_summary", "exemption"}

	// publicFields are the only ones whose text or number a report shows, with an error's description.
	publicFields = []string{
		"status", "code", "message", "field", "method", "type", "language", "payment_provider", "authorisation_mode",
		"card_brand", "card_type", "amount", "amount_available", "amount_submitted", "count", "total", "page",
	}

	// fresh matches the values that are new in every run. A group's name stands in for its value.
	fresh = regexp.MustCompile(`(?P<time>^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$)|(?P<date>^\d{4}-\d\d-\d\d$)|` +
		`(?P<uuid>` + uuid + `)|(?P<id>\b[0-9a-v]{24,26}\b)`)
)

const uuid = `[[:xdigit:]]{8}-(?:[[:xdigit:]]{4}-){3}[[:xdigit:]]{12}`

func (s *side) readAnswer(resp govukpay.Response, ignore []string) answer {
	a := answer{outcome: fmt.Sprint("status ", resp.StatusCode), fields: map[string]field{}}
	var walk func(path, name string, value any)
	walk = func(path, name string, value any) {
		if slices.Contains(providerFields, name) || slices.Contains(ignore, path) {
			return
		}
		public := slices.Contains(publicFields, name) || path == "description" && resp.StatusCode >= 400
		a.fields[cmp.Or(path, "the body")] = s.readField(name, value, public)
		switch value := value.(type) {
		case map[string]any:
			for name, member := range value {
				walk(strings.TrimPrefix(path+"."+name, "."), name, member)
			}
		case []any:
			for i, item := range slices.DeleteFunc(value, s.belongsToAnother) {
				walk(path+"."+strconv.Itoa(i), "", item)
			}
		}
	}
	var body any
	if json.Unmarshal(resp.Body, &body) != nil && len(resp.Body) > 0 {
		body = "not JSON"
	}
	walk("", "", body)
	return a
}

// belongsToAnother spots the results of a search that are from the account's other users.
func (s *side) belongsToAnother(item any) bool {
	object, _ := item.(map[string]any)
	id, ok := object["payment_id"].(string)
	return ok && id != s.payment.ID
}

func (s *side) readField(name string, value any, public bool) field {
	text := "null"
	switch value := value.(type) {
	case map[string]any:
		text, public = "an object", true
	case []any:
		text, public = "a list", true
	case string:
		text = strconv.Quote(s.generalise(name, value))
	case float64:
		text = strconv.FormatFloat(value, 'f', -1, 64)
	case bool:
		text, public = strconv.FormatBool(value), true
	}
	if public || value == nil {
		return field{text, text}
	}
	return field{text, "a value that is not shown"}
}

// generalise replaces whatever belongs to one run or one host with its form.
func (s *side) generalise(name, text string) string {
	if name == "provider_id" {
		return "<the provider's ID>"
	}
	if link, err := url.Parse(text); name == "href" && err == nil {
		text = strings.TrimSuffix(link.Path+"?"+link.Query().Encode(), "?")
	}
	if s.payment.ID != "" {
		text = strings.ReplaceAll(text, s.payment.ID, "<this payment>")
	}
	return fresh.ReplaceAllStringFunc(text, func(value string) string {
		return "<" + fresh.SubexpNames()[1+slices.Index(fresh.FindStringSubmatch(value)[1:], value)] + ">"
	})
}

// differences describes each way in which the account's answer is not the mock's.
func differences(account, mock answer) []string {
	const format = "%s: the account gave %s, and the mock %s"
	if account.outcome != mock.outcome {
		found := []string{fmt.Sprintf(format, "outcome", account.outcome, mock.outcome)}
		if why, ok := account.fields["description"]; ok && why.shown == why.value {
			found = append(found, "the account's description: "+why.shown)
		}
		return found
	}
	paths := slices.Concat(slices.Collect(maps.Keys(account.fields)), slices.Collect(maps.Keys(mock.fields)))
	slices.Sort(paths)
	var found []string
	parent := "" // the latest difference, whose members need no lines of their own
	for _, path := range slices.Compact(paths) {
		got, want := account.fields[path], mock.fields[path]
		if got.value == want.value || strings.HasPrefix(path, parent+".") {
			continue
		}
		if parent = path; got.shown == want.shown {
			found = append(found, path+": the two values differ, and are not shown")
		} else {
			found = append(found, fmt.Sprintf(format, path, cmp.Or(got.shown, "nothing"), cmp.Or(want.shown, "nothing")))
		}
	}
	return found
}
