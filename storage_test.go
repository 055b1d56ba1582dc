package govukpay_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/webhook"
)

// savedResults reads results that the first release wrote as JSON, with every
// field set. The file must never be regenerated.
func savedResults(t *testing.T) (results []any, saved []string) {
	t.Helper()
	file, err := os.ReadFile("testdata/results-v1.jsonl")
	require.NoError(t, err)
	results = []any{
		new(govukpay.Page[govukpay.Payment]), new(govukpay.Refund), new(govukpay.Agreement), new(govukpay.DirectDebitAgreement),
		new(govukpay.Dispute), new(govukpay.PaymentEvent), new(govukpay.Notification), new(webhook.Event),
		new(connector.Charge), new(connector.Account), new(connector.EmailSettings),
	}
	saved = strings.Split(strings.TrimSpace(string(file)), "\n")
	require.Len(t, saved, len(results))
	for i, result := range results {
		require.NoError(t, json.Unmarshal([]byte(saved[i]), result), "%T", result)
	}
	return results, saved
}

func TestResultsSavedAsJSONByTheFirstReleaseOpenWhole(t *testing.T) {
	results, saved := savedResults(t)
	for i, result := range results {
		again, err := json.Marshal(result)
		require.NoError(t, err)
		assert.JSONEq(t, saved[i], string(again), "%T", result)
	}
}

// The first release wrote the file from the same results, apart from those with
// a Payment, which it could not encode. Giving any of the others, or a type in
// them, a GobDecode method would make such files unreadable.
func TestResultsSavedAsGobByTheFirstReleaseOpen(t *testing.T) {
	file, err := os.ReadFile("testdata/results-v1.gob")
	require.NoError(t, err)
	stored := gob.NewDecoder(bytes.NewReader(file))
	results, _ := savedResults(t)
	for _, want := range results {
		switch want := want.(type) { // gob stores a pointer to false as nil
		case *govukpay.Page[govukpay.Payment], *webhook.Event:
			continue
		case *govukpay.PaymentEvent:
			want.State.CanRetry = nil
		case *govukpay.Notification:
			want.State.CanRetry = nil
		case *connector.Charge:
			want.State.CanRetry = nil
		case *connector.EmailSettings:
			want.Enabled = nil
		}
		got := reflect.New(reflect.TypeOf(want).Elem()).Interface()
		require.NoError(t, stored.Decode(got), "%T", got)
		assert.Equal(t, want, got)
	}
}

func TestPaymentSurvivesGobWithACanRetryOfFalse(t *testing.T) {
	results, _ := savedResults(t)
	page := results[0].(*govukpay.Page[govukpay.Payment])
	require.Equal(t, new(bool), page.Results[0].State.CanRetry)

	var stored bytes.Buffer
	var back govukpay.Page[govukpay.Payment]
	require.NoError(t, gob.NewEncoder(&stored).Encode(page))
	require.NoError(t, gob.NewDecoder(&stored).Decode(&back))
	assert.Equal(t, page, &back)
}

func TestPlanStoredWithGobFindsItsRefund(t *testing.T) {
	inShop(t, func(s shop) {
		type job struct{ Plan govukpay.RefundPlan }
		var stored bytes.Buffer
		saved, loaded := job{s.plan(2000)}, job{}
		require.NoError(s, gob.NewEncoder(&stored).Encode(saved))
		require.NoError(s, gob.NewDecoder(&stored).Decode(&loaded))
		assert.Equal(s, s.apply(saved.Plan).ID, s.apply(loaded.Plan).ID)
		s.assertRefunds(1)
	})
}

func TestGobFormatHasAVersion(t *testing.T) {
	var value govukpay.MetadataValue
	require.NoError(t, value.GobDecode([]byte("\x01"+`{"text":"97.50","kind":1}`)))
	assert.Equal(t, govukpay.NumberValue("97.50"), value)

	for _, stored := range []string{"", "\x02{}", "\x01{", "\x01" + `{"kind":9}`} {
		assert.Error(t, value.GobDecode([]byte(stored)), "%q", stored)
	}
	assert.Equal(t, govukpay.NumberValue("97.50"), value)
}

func TestDateScansWhatDriversGive(t *testing.T) {
	day := govukpay.Date{Year: 2027, Month: 6, Day: 30}
	for _, src := range []any{"2027-06-30", []byte("2027-06-30"), "2027-06-30 00:00:00", day.In(time.FixedZone("BST", 3600))} {
		var got govukpay.Date
		require.NoError(t, got.Scan(src))
		assert.Equal(t, day, got, src)
	}
	assert.ErrorContains(t, day.Scan(int64(20270630)), "int64")
	assert.ErrorContains(t, day.Scan("30/06/2027"), "YYYY-MM-DD")
	assert.ErrorContains(t, errOf(govukpay.Date{Year: 2027, Month: 2, Day: 30}.Value()), "2027-02-30 is not a day")
}

func TestArrayOrObjectIsRefusedAsAMetadataValue(t *testing.T) {
	for value, want := range map[string]string{`["a"]`: "not an array", `{"a":1}`: "not an object"} {
		var req govukpay.CreatePaymentRequest
		assert.ErrorContains(t, json.Unmarshal([]byte(`{"metadata":{"tags":`+value+`}}`), &req), want)
	}
}
