//go:build cgo

package databases

import (
	"path/filepath"
	"testing"

	_ "github.com/mattn/go-sqlite3"
	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/journaltest"
)

func TestMattnIsRefusedOnlyIfItWouldLoseSaves(t *testing.T) {
	for _, c := range append([]sqliteCase{
		{"file:FILE", 0, ""},
		{"file:FILE?_journal_mode=WAL", 0, "_synchronous=FULL"},
		{"file::memory:?_journal_mode=WAL", 1, ""},
	}, inMemory...) {
		c.run(t, "sqlite3")
	}
}

func TestASettingMadeOnOneConnectionIsNotEnough(t *testing.T) {
	db := openWith(t, "sqlite3", filepath.Join(t.TempDir(), "journal.db"))
	execute(t, db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
	_, err := journal.NewSQLStore(t.Context(), db)
	assert.ErrorContains(t, err, "_synchronous=FULL")
}

func TestMattnPassesTheStoreTest(t *testing.T) {
	const settings = "?_busy_timeout=10000&_journal_mode=WAL&_synchronous=FULL"
	db := openWith(t, "sqlite3", "file:"+filepath.Join(t.TempDir(), "journal.db")+settings)
	assert.NoError(t, journaltest.TestStore(t.Context(), newStore(t, db)))
}
