package databases

import (
	"database/sql"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

// sqliteCase is a way to open SQLite, and a part of the error that it should get, if any.
// FILE in the address stands for a new file, and a pool of 0 has no limit.
type sqliteCase struct {
	address string
	pool    int
	refusal string
}

func (c sqliteCase) run(t *testing.T, driver string) {
	t.Run(c.address, func(t *testing.T) {
		db := openWith(t, driver, strings.Replace(c.address, "FILE", filepath.Join(t.TempDir(), "journal.db"), 1))
		db.SetMaxOpenConns(c.pool)
		for range 2 { // the second finds the table there
			store, err := journal.NewSQLStore(t.Context(), db)
			if c.refusal != "" {
				assert.ErrorContains(t, err, c.refusal)
				continue
			}
			require.NoError(t, err)
			record, err := store.Load(t.Context(), "default", "order/1")
			require.NoError(t, err)
			next := journal.Record{Account: "default", Key: "order/1", Version: record.Version + 1}
			saved, err := store.Save(t.Context(), next)
			require.NoError(t, err)
			assert.True(t, saved)
		}
	})
}

// inMemory holds for both drivers.
var inMemory = []sqliteCase{
	{":memory:", 0, "db.SetMaxOpenConns(1)"},
	{":memory:", 2, "db.SetMaxOpenConns(1)"},
	{"file:private?mode=memory", 0, "db.SetMaxOpenConns(1)"},
	{"", 0, "db.SetMaxOpenConns(1)"},
	{":memory:", 1, ""},
	{"file::memory:?cache=shared", 0, ""},
	{"file:named?mode=memory&cache=shared", 0, ""},
	{"file:/named?vfs=memdb", 0, ""},
}

func TestSQLiteIsRefusedOnlyIfItWouldLoseSaves(t *testing.T) {
	for _, c := range append([]sqliteCase{
		{"file:FILE", 0, ""},
		{"file:FILE?_pragma=journal_mode(WAL)", 0, ""},
		{"file:FILE?_pragma=synchronous(NORMAL)", 0, ""},
		{"file:FILE?_pragma=locking_mode(EXCLUSIVE)", 0, ""},
		{"file:FILE?_pragma=journal_mode(WAL)&_pragma=synchronous(NORMAL)", 1, "synchronous=NORMAL in WAL mode"},
		{"file:FILE?_pragma=synchronous(OFF)", 0, "synchronous=OFF"},
		{"file::memory:?_pragma=synchronous(OFF)", 1, ""},
	}, inMemory...) {
		c.run(t, "sqlite")
	}
}

func TestSQLiteWithNoConnectionToSpareIsAccepted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, err := sql.Open("sqlite", "file:held?mode=memory&cache=shared")
		require.NoError(t, err)
		defer db.Close()
		db.SetMaxOpenConns(2)
		keepsItAlive, err := db.Conn(t.Context())
		require.NoError(t, err)
		defer keepsItAlive.Close()

		_, err = journal.NewSQLStore(t.Context(), db)
		assert.NoError(t, err)
	})
}
