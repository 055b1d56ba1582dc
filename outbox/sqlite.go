package outbox

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
	_ "modernc.org/sqlite" // the driver, which needs no cgo
)

// OpenSQLite opens the outbox kept in the file at path, creating and migrating it as needed. The file must be on a
// local disk and used by no other River client. A new file is readable by its owner alone. Call [Outbox.Close] when done.
// A damaged file is refused, and left as it is.
//
// Deleted records leave traces in the file and its write-ahead log, so the file is rebuilt when Run starts, every
// hour while it runs, and on Close. Enqueue waits during a rebuild. A long read by another process postpones
// the clearing, with a warning.
//
// River describes its SQLite driver as being in early testing.
func OpenSQLite(ctx context.Context, path string, config Config) (*Outbox[*sql.Tx], error) {
	config, err := config.checked()
	if err != nil {
		return nil, err
	}
	if err := checkFile(ctx, path); err != nil {
		return nil, fmt.Errorf("outbox: opening %q: %w", path, err)
	}
	db, err := openFile(path)
	if err != nil {
		return nil, fmt.Errorf("outbox: opening %q: %w", path, err)
	}
	driver := riversqlite.New(db)
	if err := migrateSQLite(ctx, driver); err != nil {
		return nil, errors.Join(fmt.Errorf("outbox: migrating %q: %w", path, err), db.Close())
	}
	o, err := open(driver, "", config)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	o.file = &sqliteFile{db: db}
	return o, nil
}

func openFile(path string) (*sql.DB, error) {
	if path == "" || path == ":memory:" || strings.HasPrefix(path, "file:") {
		return nil, errors.New("want the path of a file")
	}
	// Only a new file is opened here: closing a descriptor would drop the locks that SQLite holds on an open one.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err == nil {
		err = file.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	return connect(path, url.Values{
		"_txlock": {"immediate"}, // a transaction that starts as a read fails at once if another process writes
		"_pragma": {
			busyTimeout,
			"journal_mode(WAL)",
			"synchronous(FULL)",  // what Enqueue has stored survives a power cut
			"secure_delete(ON)",  // most of what is deleted is overwritten at once
			"temp_store(MEMORY)", // a scrub copies nothing to a temporary file
		},
	})
}

func connect(path string, settings url.Values) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: settings.Encode()}
	db, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1) // River's services write concurrently, and SQLite has one writer
	return db, nil
}

// migrateSQLite tries several times because processes that start together race to apply each step.
// The loser's step rolls back, and its next try finds that step done.
func migrateSQLite(ctx context.Context, driver *riversqlite.Driver) error {
	const tries = 10
	for try := 1; ; try++ {
		err := migrate(ctx, driver, "")
		if err == nil || try == tries || ctx.Err() != nil {
			return err
		}
		time.Sleep(time.Duration(try) * 10 * time.Millisecond)
	}
}

func migrate[Tx any](ctx context.Context, driver riverdriver.Driver[Tx], schema string) error {
	migrator, err := rivermigrate.New(driver, &rivermigrate.Config{Schema: schema, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	return err
}

// busyTimeout is how long a statement waits for another process to finish writing.
const busyTimeout = "busy_timeout(30000)"

// sqliteFile is a database that the outbox opened, and so has to look after.
type sqliteFile struct {
	db       *sql.DB
	deleting atomic.Bool // whether this process may have deleted a record
}

// scrub leaves nothing of deleted records on disk. secure_delete alone does not: it misses the copies left when
// rows move between pages, and every earlier version of a page in the write-ahead log.
func (f *sqliteFile) scrub() error {
	ctx := context.Background() // the connection must not be left with the short timeout
	conn, err := f.db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := conn.ExecContext(ctx, "VACUUM"); err != nil {
		return err
	}

	// Writers wait while the checkpoint does, and a reader such as a backup could keep it waiting for long.
	if _, err := conn.ExecContext(ctx, "PRAGMA busy_timeout(1000)"); err != nil {
		return err
	}
	var blocked bool
	err = conn.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&blocked, new(int), new(int))
	if blocked {
		err = errors.New("another connection is using the write-ahead log")
	}
	_, restoreErr := conn.ExecContext(ctx, "PRAGMA "+busyTimeout)
	return errors.Join(err, restoreErr)
}
