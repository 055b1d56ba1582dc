// Package replay_test sends the requests in testdata/recorded to the mock, and
// holds it to the answers that GOV.UK Pay's published code gave.
package replay_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// recordedAnswers is the figure that the README and docs/fidelity.md give.
const recordedAnswers = 2270

// recording is a line of answers.jsonl, whose format testdata/recorded/README.md describes.
type recording struct {
	ID      string
	Account json.RawMessage
	Steps   []step
}

type step struct {
	Send         string
	Body         json.RawMessage
	Raw          *string
	Headers      map[string]*string
	Save         map[string]string
	CheckHeaders bool `json:"check_headers"`
	Answer       json.RawMessage
}

func recordings(t *testing.T) (all []recording) {
	t.Helper()
	const folder = "../../testdata/recorded"
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		t.Skip("the recordings are in the repository, but not in the downloaded module")
	}
	file, err := os.Open(folder + "/answers.jsonl")
	require.NoError(t, err)
	defer file.Close()
	decoder := json.NewDecoder(file)
	decoder.DisallowUnknownFields()
	for decoder.More() {
		var r recording
		require.NoError(t, decoder.Decode(&r))
		all = append(all, r)
	}
	return all
}

func TestTheMockGivesEveryRecordedAnswer(t *testing.T) {
	matched := 0
	for _, r := range recordings(t) {
		n, mismatches := replay(t, r, nil)
		matched += n
		for _, mismatch := range mismatches {
			t.Errorf("%s: %s", r.ID, mismatch)
		}
	}
	t.Logf("%d of %d answers match", matched, recordedAnswers)
	assert.Equal(t, recordedAnswers, matched)
}

func TestTheReplayCatchesABrokenMock(t *testing.T) {
	body := func(old, replacement string) damage {
		return func(resp *http.Response) {
			text, _ := io.ReadAll(resp.Body)
			resp.Body = io.NopCloser(bytes.NewReader(bytes.ReplaceAll(text, []byte(old), []byte(replacement))))
		}
	}
	all := recordings(t)
	for name, c := range map[string]struct {
		mentions string // picks the recordings to try, to keep this quick
		damage   damage
	}{
		"a wrong amount":            {"amount_available", body(`"amount_available":4200`, `"amount_available":4201`)},
		"a number as text":          {"amount", body(`"amount":4200`, `"amount":"4200"`)},
		"an extra member":           {"moto", body(`"moto":false`, `"moto":false,"extra":null`)},
		"a missing null":            {"wallet_type", body(`,"wallet_type":null`, ``)},
		"null for an empty object":  {"settlement_summary", body(`"settlement_summary":{}`, `"settlement_summary":null`)},
		"an extra item":             {`"events":[`, body(`"events":[`, `"events":[{},`)},
		"a reworded message":        {"Not found", body("Not found", "Not Found")},
		"a time in another form":    {"<time>", body(`Z"`, `+00:00"`)},
		"a time from another clock": {"<time>", body(`"created_date":"2026`, `"created_date":"2025`)},
		"a fee that is not whole":   {"<pence>", body(`"fee":`, `"fee":0.`)},
		"a link's parameter":        {"display_size=", body("display_size=", "size=")},
		"a missing header":          {"Pragma", func(resp *http.Response) { resp.Header.Del("Pragma") }},
		"a wrong status": {`"status":202`, func(resp *http.Response) {
			if resp.StatusCode == http.StatusAccepted {
				resp.StatusCode = http.StatusOK
			}
		}},
	} {
		caught := slices.ContainsFunc(all, func(r recording) bool {
			if !slices.ContainsFunc(r.Steps, func(s step) bool { return strings.Contains(string(s.Answer), c.mentions) }) {
				return false
			}
			_, mismatches := replay(t, r, c.damage)
			return len(mismatches) > 0
		})
		assert.True(t, caught, name)
	}
}
