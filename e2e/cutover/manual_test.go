// Package cutover runs the recipes in docs/switching.md, accounts.md and restore.md, with a
// hand-written service that moves onto the journal.
package cutover

import (
	"database/sql"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"
)

// samples returns the pages' code blocks that have the given words on their fence.
func samples(t *testing.T, fence string) string {
	t.Helper()
	var page []byte
	for _, name := range []string{"switching.md", "accounts.md", "restore.md"} {
		text, err := os.ReadFile("../../docs/" + name)
		require.NoError(t, err)
		page = append(page, text...)
	}
	var blocks []string
	for _, m := range regexp.MustCompile("(?ms)^```"+fence+"\n(.*?)^```").FindAllSubmatch(page, -1) {
		blocks = append(blocks, string(m[1]))
	}
	require.NotEmpty(t, blocks, fence)
	return strings.Join(blocks, "\n")
}

func TestManualShowsTheTestedSamples(t *testing.T) {
	source, err := os.ReadFile("sample_test.go")
	require.NoError(t, err)
	_, tested, _ := strings.Cut(string(source), "below this line.\n\n")
	assert.Equal(t, tested, samples(t, "go tested"))
}

// openDatabase returns the service's database, with the page's tables.
func openDatabase(t *testing.T) *sql.DB {
	t.Helper()
	const quick = "?_pragma=synchronous(OFF)&_pragma=journal_mode(MEMORY)"
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "service.db")+quick)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	db.SetMaxOpenConns(1)
	execute(t, db, samples(t, "sql existing")+samples(t, "sql added"))
	return db
}

func execute(t *testing.T, db *sql.DB, statement string, args ...any) {
	t.Helper()
	_, err := db.ExecContext(t.Context(), statement, args...)
	assert.NoError(t, err)
}

func count(t *testing.T, db *sql.DB, rows string) (n int) {
	t.Helper()
	assert.NoError(t, db.QueryRowContext(t.Context(), "SELECT COUNT(*) FROM "+rows).Scan(&n))
	return n
}
