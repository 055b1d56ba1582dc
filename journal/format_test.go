package journal

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The file has every member of format 1, and must never change.
func TestRecordsInFormatOneOpenWhole(t *testing.T) {
	file, err := os.ReadFile("testdata/format1.txt")
	require.NoError(t, err)
	var states []string
	for line := range strings.Lines(string(file)) {
		key, data, _ := strings.Cut(line, " ")
		r, err := decode(key, Record{Version: 1, Data: data})
		require.NoError(t, err)
		again, err := json.Marshal(r.facts)
		require.NoError(t, err)
		assert.JSONEq(t, string(r.stored), string(again))

		if strings.HasPrefix(key, orderPrefix) {
			states = append(states, string(r.Order.state()))
		}
		for _, refund := range r.Refunds {
			refund.updateState()
			states = append(states, string(refund.State))
		}
	}
	assert.Equal(t, []string{"review", "paid", "done", "review", "refused"}, states)
}
