package govukpay_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// step is a request, and the answer that the service's published code gave.
type step struct {
	name string
	// afterFault means that a part of the service had been made to fail.
	afterFault bool

	Send    string
	Body    json.RawMessage
	Headers map[string]*string
	Answer  *struct {
		Status int
		Body   json.RawMessage
	}
}

var (
	placeholder = regexp.MustCompile(`\$\{\w+\}|<(base|id|uuid|intent|time|date)>|"<(pence|any)>"`)
	idSegment   = regexp.MustCompile(`/(payments|refunds|agreements)/[^/]+`)
)

// recordedSteps returns the steps that have an answer. Each placeholder gets a
// value of its own, so that two fields cannot be mistaken for one another.
func recordedSteps(t *testing.T) []step {
	t.Helper()
	file, err := os.ReadFile("testdata/recorded/answers.jsonl")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the recordings are in the repository, but not in the downloaded module")
	}
	require.NoError(t, err)

	n := 0
	file = placeholder.ReplaceAllFunc(file, func(name []byte) []byte {
		n++
		switch string(name) {
		case "<base>":
			return []byte(testBase)
		case "<time>":
			return utc("2027-06-01T09:00:00.123Z").Add(time.Duration(n)*time.Second).AppendFormat(nil, time.RFC3339Nano)
		case "<date>":
			return utc("2027-06-01T00:00:00Z").AddDate(0, 0, n).AppendFormat(nil, time.DateOnly)
		case `"<pence>"`:
			return fmt.Append(nil, n)
		case `"<any>"`:
			return []byte("null")
		}
		return fmt.Appendf(nil, "id%024d", n)
	})

	var steps []step
	for line := range bytes.Lines(file) {
		var recording struct {
			ID    string
			Steps []step
		}
		require.NoError(t, json.Unmarshal(line, &recording))
		afterFault := false
		for i, s := range recording.Steps {
			afterFault = afterFault || s.Send == "POST /_mock/faults"
			if s.Answer != nil {
				s.name, s.afterFault = fmt.Sprintf("%s, step %d", recording.ID, i+1), afterFault
				steps = append(steps, s)
			}
		}
	}
	return steps
}

// route returns the method and path, with * for each ID.
func (s step) route() string {
	route, _, _ := strings.Cut(s.Send, "?")
	return idSegment.ReplaceAllString(strings.TrimSuffix(route, "/"), "/$1/*")
}

func (s step) query() (url.Values, error) {
	_, query, _ := strings.Cut(s.Send, "?")
	return url.ParseQuery(query)
}

func (s step) succeeded() bool { return s.Answer.Status/100 == 2 }

// refusal returns the members of an error answer, which are empty for any other.
func (s step) refusal() (body struct{ Code, Description, Field, Header string }) {
	_ = json.Unmarshal(s.Answer.Body, &body) // some are not JSON objects
	return body
}

// leaves returns every string, number, boolean and null in the JSON of v, by path.
func leaves(t *testing.T, v any) map[string]any {
	t.Helper()
	data, err := json.Marshal(v)
	require.NoError(t, err)
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	var root any
	require.NoError(t, dec.Decode(&root))

	found := map[string]any{}
	var walk func(path string, v any)
	walk = func(path string, v any) {
		switch v := v.(type) {
		case map[string]any:
			for name, member := range v {
				walk(path+"/"+name, member)
			}
		case []any:
			for i, item := range v {
				walk(fmt.Sprint(path, "/", i), item)
			}
		default:
			found[path] = v
		}
	}
	walk("", root)
	return found
}
