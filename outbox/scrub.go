package outbox

import (
	"context"
	"database/sql"
	"errors"
	"sync/atomic"
)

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
