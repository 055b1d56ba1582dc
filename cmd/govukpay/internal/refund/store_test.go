package refund

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/journaltest"
)

func TestTheFileStoreKeepsTheContract(t *testing.T) {
	assert.NoError(t, journaltest.TestStore(t.Context(), fileStore(t.TempDir())))
}

// The names and the text here are what users have on disk.
func TestAStoredJournalOpensAndAKilledRunsDraftIsIgnored(t *testing.T) {
	store := fileStore(t.TempDir())
	folder := filepath.Join(string(store), "8d50c07bb3d56728db8a6bed48f898a8")
	require.NoError(t, os.Mkdir(folder, 0o700))
	for name, text := range map[string]string{
		"9":       `{"Format":1,"Account":"live","Key":"refunds/a","Version":9,"Data":"old"}`,
		"10":      `{"Format":1,"Account":"live","Key":"refunds/a","Version":10,"Data":"new"}`,
		"draft-1": `{"Format":1,"Acc`,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	record, err := store.Load(t.Context(), "live", "refunds/a")
	require.NoError(t, err)
	assert.Equal(t, journal.Record{Account: "live", Key: "refunds/a", Version: 10, Data: "new"}, record)

	var r row
	r.Amount = 1050
	assert.Equal(t, "amount:1050", r.key())
	r.Key = "Item-1"
	assert.Equal(t, "key:item-1", r.key())
}

// recording answers reads from a table, in place of a network. Any other request fails the test.
type recording struct {
	t       *testing.T
	answers map[string]json.RawMessage
}

func (r recording) RoundTrip(request *http.Request) (*http.Response, error) {
	assert.Equal(r.t, http.MethodGet, request.Method, request.URL.Path)
	w := httptest.NewRecorder()
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Date", "Thu, 02 Jul 2026 09:00:00 GMT")
	if answer, ok := r.answers[request.URL.Path]; ok {
		_, _ = w.Write(answer)
	} else {
		w.WriteHeader(http.StatusNotFound)
	}
	return w.Result(), nil
}

// The program at c8b3eab wrote testdata/released/journal, of which each record's last version is kept.
// answers.json is what its mock then said. The rows are, in order: three that were sent; three held
// behind a colleague's refund, and resolved with drop, made and send; one still held; and one whose request was lost.
func TestAReleasedJournalOpensAndNothingIsRefundedAgain(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS("testdata/released/journal")))
	service := recording{t: t}
	answers, err := os.ReadFile("testdata/released/answers.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(answers, &service.answers))

	vars := map[string]string{"GOVUK_PAY_API_KEY": "api_test_a", "GOVUK_PAY_BASE_URL": "http://127.0.0.1:18432"}
	for range 2 {
		var out, progress strings.Builder
		j := job{
			env:     cli.Env{Stdout: &out, Stderr: &progress, Getenv: func(name string) string { return vars[name] }},
			pause:   time.Millisecond,
			options: []govukpay.Option{govukpay.WithHTTPClient(&http.Client{Transport: service})},
		}
		require.ErrorIs(t, j.run(t.Context(), []string{"testdata/released/refunds.csv", "-yes", "-journal", folder}),
			cli.ErrAttention)
		got := result{out: out.String()}
		assert.Equal(t, "done done done skipped done done review review", got.outcomes())
		assert.Contains(t, got.column("note")[0], "this refund was made on 2026-06-02")
		assert.Contains(t, progress.String(), "up to £0.00 to refund")
	}
}
