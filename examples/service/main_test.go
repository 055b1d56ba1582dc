package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestReplicaNeedsATestKey(t *testing.T) {
	mock := mockserver.Start(t)
	for key, want := range map[string]string{
		"": "a replica needs", "api_live_abc": "refuse a live key", "oldkeywithnoprefix": "refuse a live key",
	} {
		out, err := program(t, key, mock.URL(), "-addr", "127.0.0.1:0", "-db", newSQLite(t)).CombinedOutput()
		assert.Error(t, err)
		assert.Contains(t, string(out), want)
	}
}

func TestDatabaseOfAnotherVersionIsRefused(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		for _, version := range []string{"1", "3"} {
			_, err := f.a.db.Exec(`UPDATE schema_version SET version = ` + version)
			require.NoError(t, err)
			var s service
			assert.ErrorContains(t, s.open(t.Context(), f.database), "has version "+version)
			assert.NoError(t, s.db.Close())
		}
	})
}

func TestFileThatIsNoDatabaseIsRefusedAndLeftAlone(t *testing.T) {
	path, content := filepath.Join(t.TempDir(), "50% #1.db"), strings.Repeat("a shopping list\n", 100)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	var s service
	assert.ErrorContains(t, s.open(t.Context(), path), "not a database")
	assert.NoError(t, s.db.Close())
	after, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, content, string(after))
}
