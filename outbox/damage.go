package outbox

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// checkFile refuses a damaged database without writing to it. Left alone, SQLite reads missing bytes as zeros and
// passes over the rows that were there, and the next scrub would make the loss final.
func checkFile(ctx context.Context, path string) error {
	// The log is looked at first, because a process that is creating the file writes to that before its log.
	log, logErr := os.Stat(path + "-wal")
	file, err := os.Stat(path)
	switch {
	case err != nil || !file.Mode().IsRegular():
		return nil // openFile creates the file, or says what is wrong with the path
	case file.Size() == 0 && logErr == nil && log.Size() > 0:
		return damaged("it is empty, but has a write-ahead log")
	case file.Size() == 0:
		return nil
	}

	// Closing a writable connection folds a log into the file, and a read-only one leaves a new log behind.
	mode := "rw"
	if logErr == nil {
		mode = "ro"
	}
	db, err := connect(path, url.Values{"mode": {mode}, "_pragma": {busyTimeout}})
	if err != nil {
		return err
	}
	defer db.Close()

	var verdict string
	err = db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&verdict)
	var code int
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		code = failure.Code() & 0xff // the rest gives detail
	}
	var pageSize int64
	switch {
	case code == sqlite3.SQLITE_CORRUPT, code == sqlite3.SQLITE_NOTADB:
		return damaged(err.Error())
	case code == sqlite3.SQLITE_ERROR:
		verdict = "ok" // a table of the user's own needs an extension that this driver lacks
	case err != nil:
		return err
	}
	if err := db.QueryRowContext(ctx, "PRAGMA page_size").Scan(&pageSize); err != nil {
		return err
	}
	switch {
	case file.Size()%pageSize != 0:
		return damaged(fmt.Sprintf("it is truncated at byte %d, part of the way through a page", file.Size()))
	case verdict != "ok":
		return damaged("it fails SQLite's integrity check: " + strings.Join(strings.Fields(verdict), " "))
	}
	return nil
}

func damaged(cause string) error {
	return fmt.Errorf("the file is damaged, and has been left as it is: %s; "+
		"restore a backup, or salvage a copy with the sqlite3 program's .recover", cause)
}
