package journal

import (
	"encoding/json"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// storedRecords opens the records in a file that has a key and its data on each line.
func storedRecords(t *testing.T, path string) (records []*record, data []string) {
	t.Helper()
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	for line := range strings.Lines(string(file)) {
		key, text, _ := strings.Cut(line, " ")
		r, err := decode(key, Record{Version: 1, Data: text})
		require.NoError(t, err)
		records, data = append(records, r), append(data, text)
	}
	return records, data
}

func states(records []*record) (found []string) {
	for _, r := range records {
		if r.Order.exists() {
			order := r.Order.describe("")
			found = append(found, strings.TrimSpace(string(order.State)+" "+string(order.Code)))
		}
		for _, facts := range r.Refunds {
			refund := facts.describe("")
			found = append(found, strings.TrimSpace(string(refund.State)+" "+string(refund.Code)))
		}
	}
	return found
}

// asFirstReleaseSaves drops what the first release does not know of a refund.
func asFirstReleaseSaves(t *testing.T, r *record) *record {
	t.Helper()
	var copied facts
	require.NoError(t, json.Unmarshal(r.encodeFacts(), &copied))
	for _, f := range copied.Refunds {
		f.Asked, f.AskedRoughly, f.Held, f.Refused, f.Overruled = moment{}, false, reason{}, reason{}, nil
	}
	old := &record{facts: copied}
	again, err := decode("k", Record{Version: 1, Data: old.encode("k", old.encodeFacts())})
	require.NoError(t, err)
	return again
}

// The files have every member of their formats, and must never change.
func TestStoredRecordsOpenWhole(t *testing.T) {
	for path, want := range map[string][]string{
		"testdata/format1.txt": {
			"review capture_contested", "paid", "done", "review payment_unreadable", "refused too_little_left",
		},
		"testdata/format2-spare.txt":     {"review order_left_short"},
		"testdata/format2-refunding.txt": {"review not_given_back", "pending queued"},
		"testdata/format2.txt": {
			"closed", "review paid_twice", "review paid_twice", "pending unlisted_refund", "refused dropped",
		},
	} {
		records, data := storedRecords(t, path)
		assert.Equal(t, want, states(records))
		for i, r := range records {
			var e envelope
			require.NoError(t, json.Unmarshal([]byte(data[i]), &e))
			assert.Equal(t, e.Format, r.format())
			assert.Equal(t, e.Trouble, r.trouble)
			if e.Format == firstFormat { // opening adds the codes, and nothing else
				for _, f := range r.Refunds {
					f.Held, f.Refused, f.Overruled = reason{}, reason{}, nil
				}
			}
			assert.JSONEq(t, string(e.Facts), string(r.encodeFacts()))
		}
	}
}

func TestEveryReasonSurvivesASaveByTheFirstRelease(t *testing.T) {
	for code, template := range wording {
		if _, old := firstWording[code]; !old && strings.Contains(template, "{detail}") {
			continue // these describe attempts, and are never stored
		}
		why := reason{Code: code}
		if strings.Contains(template, "{about}") {
			why.About = "r1, r2"
		}
		r := &record{facts: facts{Refunds: []*refundFacts{{Held: why}, {Refused: why}, {Overruled: []reason{why}}}}}
		r.updateStates()
		again := asFirstReleaseSaves(t, r).Refunds
		assert.Equal(t, []reason{why, why, why}, []reason{again[0].Held, again[1].Refused, again[2].Overruled[0]})
	}
}

func TestADoubtThatIsStillInReviewIsNotTakenAsOverruled(t *testing.T) {
	r := &record{facts: facts{Refunds: []*refundFacts{{Held: reason{Code: ReasonEqualRefund, About: "r1"}, Stuck: true}}}}
	r.updateStates()
	assert.Equal(t, r.Refunds[0].HeldText, r.Refunds[0].QueriedText, "so that the first release can take a finding on it")
	assert.Empty(t, asFirstReleaseSaves(t, r).Refunds[0].Overruled)
}

func TestRewordingReopensNothing(t *testing.T) {
	doubt := reason{Code: ReasonEqualRefund, About: "r1"}
	current := &record{facts: facts{Refunds: []*refundFacts{
		{Held: doubt, Stuck: true}, {Overruled: []reason{doubt}}, {Refused: reason{Code: ReasonDropped}},
		{Attempts: []*attempt{{Overdue: true}}},
	}}}
	current.updateStates()
	saved := current.encode("k", current.encodeFacts())

	original := maps.Clone(wording)
	t.Cleanup(func() { wording = original })
	for code := range wording {
		wording[code] = "in other words: " + string(code) + " {about}"
	}
	reworded, err := decode("k", Record{Version: 1, Data: saved})
	require.NoError(t, err)
	for _, r := range []*record{reworded, asFirstReleaseSaves(t, current)} {
		r.updateStates()
		for i, refund := range r.Refunds {
			was := current.Refunds[i]
			assert.Equal(t, []any{was.Revision, was.Held, was.Refused, was.Overruled},
				[]any{refund.Revision, refund.Held, refund.Refused, refund.Overruled})
		}
	}
}
