package refund

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
