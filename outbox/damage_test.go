package outbox

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const sqlitePage = 4096

// filesIn returns the content of the database and of anything beside it, except SQLite's disposable index.
func filesIn(t *testing.T, path string) map[string][]byte {
	t.Helper()
	names, err := filepath.Glob(path + "*")
	require.NoError(t, err)
	files := map[string][]byte{}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == path+"-shm" }) {
		files[name], err = os.ReadFile(name)
		require.NoError(t, err)
	}
	return files
}

func TestADamagedFileIsRefusedAndLeftAsItWas(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t)).open()
	r.enqueuePayers(67)
	r.open().enqueue("in-the-log")
	killed := filesIn(t, r.database)
	whole, log := killed[r.database], killed[r.database+"-wal"]

	zeroed := bytes.Clone(whole)
	row := bytes.Index(whole, []byte("payer33@")) / sqlitePage * sqlitePage
	clear(zeroed[row+sqlitePage/2 : row+sqlitePage])
	for name, c := range map[string]struct {
		file, log []byte
		want      string
	}{
		"100 bytes short":            {whole[:len(whole)-100], nil, "part of the way through a page"},
		"100 bytes short after kill": {whole[:len(whole)-100], log, "part of the way through a page"},
		"one byte left":              {whole[:1], nil, "part of the way through a page"},
		"a page short":               {whole[:len(whole)-sqlitePage], nil, "malformed"},
		"rows overwritten":           {zeroed, nil, "integrity check"},
		"empty beside its log":       {[]byte{}, log, "write-ahead log"},
	} {
		path := newSQLite(t)
		require.NoError(t, os.WriteFile(path, c.file, 0o600))
		if c.log != nil {
			require.NoError(t, os.WriteFile(path+"-wal", c.log, 0o600))
		}
		before := filesIn(t, path)
		_, err := OpenSQLite(t.Context(), path, enqueueOnly)
		assert.ErrorContains(t, err, "damaged", name)
		assert.ErrorContains(t, err, c.want, name)
		assert.True(t, assert.ObjectsAreEqual(before, filesIn(t, path)), "%s: the files changed", name)
	}

	path := newSQLite(t)
	require.NoError(t, os.WriteFile(path, whole, 0o600))
	require.NoError(t, os.WriteFile(path+"-wal", log, 0o600))
	box, _ := openDatabase(t, path, enqueueOnly)
	assert.Len(t, records(t, box, StatePending), 68, "what a kill leaves is not damage")
}

func TestAUsersOwnTableWithAnUnknownCollationIsNotDamage(t *testing.T) {
	t.Parallel()
	path := newSQLite(t)
	db, err := openFile(path)
	require.NoError(t, err)
	_, err = db.ExecContext(t.Context(), `CREATE TABLE calls (name TEXT COLLATE NOCASE UNIQUE); PRAGMA writable_schema = ON;
		UPDATE sqlite_schema SET sql = replace(sql, 'NOCASE', 'welsh')`)
	require.NoError(t, err)
	require.NoError(t, db.Close())
	box, _ := openDatabase(t, path, enqueueOnly)
	assert.NoError(t, box.Enqueue(t.Context(), account, notification("order-1")))
}
