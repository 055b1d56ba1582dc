package journal

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"time"
)

// checkSQLite refuses settings that lose saves. They belong to a connection, not to the
// database, so it looks at two connections if the pool will give it two.
func checkSQLite(ctx context.Context, db *sql.DB) error {
	first, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer first.Close()
	if err := checkSQLiteConn(ctx, first); err != nil || db.Stats().MaxOpenConnections == 1 {
		return err
	}
	// The rest of a small pool may be held for good, or by callers who are waiting here too.
	// Having no second connection is no fault.
	brief, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	second, err := db.Conn(brief)
	if err != nil {
		return ctx.Err()
	}
	defer second.Close()
	return checkSQLiteConn(ctx, second)
}

// The values of PRAGMA synchronous that are below FULL.
const (
	synchronousOff    = "0"
	synchronousNormal = "1"
)

// checkSQLiteConn refuses only what it sees. A question that goes unanswered, as one
// may in a locked or a hosted database, proves nothing.
func checkSQLiteConn(ctx context.Context, conn *sql.Conn) error {
	err := conn.QueryRowContext(ctx, `SELECT 1 FROM govukpay_journal WHERE 0`).Scan()
	if err != nil && strings.Contains(err.Error(), "no such table") {
		return fmt.Errorf(`%w: each SQLite connection has a database of its own, as with ":memory:": `+
			"use a file, or in a test first call db.SetMaxOpenConns(1)", errUnsafeDatabase)
	}
	ask := func(query string) (answer string) {
		_ = conn.QueryRowContext(ctx, query).Scan(&answer)
		return answer
	}
	if ask(`SELECT file FROM pragma_database_list WHERE name = 'main'`) == "" {
		return ctx.Err() // nobody expects a database in memory to last
	}
	var fault string
	switch synchronous := ask(`PRAGMA synchronous`); {
	case synchronous == synchronousOff:
		fault = "synchronous=OFF"
	case synchronous == synchronousNormal && ask(`PRAGMA journal_mode`) == "wal":
		fault = "synchronous=NORMAL in WAL mode"
	default:
		return ctx.Err()
	}
	return fmt.Errorf("%w: SQLite has %s, so a power cut could undo a save and repeat a refund: put _synchronous=FULL "+
		"in the address for mattn/go-sqlite3, or _pragma=synchronous(FULL) for modernc.org/sqlite", errUnsafeDatabase, fault)
}
