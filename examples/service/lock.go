package main

import (
	"context"
	"database/sql"
	"errors"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// withLock runs work while no other process holds the named lock. The lock is an
// open transaction that writes nothing, so it is freed the moment its holder dies.
// What work writes is committed as it goes, outside that transaction.
func (db *database) withLock(ctx context.Context, name string, work func(context.Context) error) error {
	if db.file != "" {
		return withFileLock(ctx, db.file+"."+name+".lock", work)
	}
	// PostgreSQL also frees the lock if this connection breaks or times out, so
	// keep idle_in_transaction_session_timeout above the length of a job.
	tx, err := db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // a failed rollback closes the connection, which frees the lock too
	if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock(hashtext($1))`, name); err != nil {
		return err
	}
	return work(ctx)
}

// withFileLock locks an empty database, since SQLite can lock only a whole file.
func withFileLock(ctx context.Context, path string, work func(context.Context) error) error {
	file, err := sql.Open("sqlite", path+"?_txlock=immediate&_pragma=busy_timeout(100)")
	if err != nil {
		return err
	}
	defer file.Close()
	for ctx.Err() == nil {
		tx, err := file.BeginTx(context.WithoutCancel(ctx), nil)
		if e, ok := errors.AsType[*sqlite.Error](err); ok && e.Code() == sqlite3.SQLITE_BUSY {
			continue
		}
		if err != nil {
			return err
		}
		return errors.Join(work(ctx), tx.Rollback())
	}
	return ctx.Err()
}
