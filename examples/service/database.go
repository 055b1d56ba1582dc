package main

import (
	"context"
	"database/sql"
	_ "embed"
	"fmt"
	"log/slog"
	"net/url"
	"strings"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/govukpay/govukpay/journal"
)

//go:embed schema.sql
var schema string

// open connects the replica to a postgres:// URL or a SQLite file.
func (s *service) open(ctx context.Context, database string) (err error) {
	driver, source, script := "sqlite", "file:"+url.PathEscape(database)+"?_pragma=busy_timeout(10000)", schema
	if strings.HasPrefix(database, "postgres://") || strings.HasPrefix(database, "postgresql://") {
		// The lock stops replicas that start together from clashing over the tables.
		driver, source, script = "pgx", database, "SELECT pg_advisory_xact_lock(1);"+schema
	}
	if s.db, err = sql.Open(driver, source); err != nil {
		return err
	}
	s.db.SetMaxOpenConns(10)
	if _, err := s.db.ExecContext(ctx, script); err != nil {
		return fmt.Errorf("preparing the database: %w", err)
	}
	var version int
	if err := s.db.QueryRowContext(ctx, `SELECT MAX(version) FROM schema_version`).Scan(&version); err != nil {
		return err
	} else if version != 2 {
		return fmt.Errorf("the database has version %d: finish its work with the program that made it, "+
			"and give this one a new database", version)
	}
	store, err := journal.NewSQLStore(ctx, s.db)
	// Staff also refund in the admin tool, where a refund that shows an error may have reached the card.
	s.journal = journal.New(s.client, store, journal.WithDuplicateReview())
	return err
}

// record is the sweep's callback, and the place to act on a change. It can hear of one twice, so it overwrites.
func (s *service) record(ctx context.Context, change journal.Change) (err error) {
	// It compares revisions because a slow replica's report can come late.
	const upsert = `INSERT INTO statuses VALUES ($1, $2, $3, $4, $5) ON CONFLICT (id, refund_key)
		DO UPDATE SET state = $3, detail = $4, revision = $5 WHERE statuses.revision <= $5`
	if o := change.Order; o != nil {
		detail := string(o.Code)
		if o.CloseRequested { // so nothing is provided for it, even if it is paid
			detail = "close_requested"
		}
		_, err = s.db.ExecContext(ctx, upsert, o.Key, "", o.State, detail, o.Revision)
		return err
	}
	r := change.Refund
	// A refusal is final, so the pages for staff do not list it: alert on this line.
	if r.State == journal.RefundRefused && r.Code != journal.ReasonOrderRefunded {
		slog.Error("a refund will not be made: tell whoever asked for it", "payment", r.PaymentID, "refund", r.Key, "reason", r.Code)
	}
	_, err = s.db.ExecContext(ctx, upsert, r.PaymentID, r.Key, r.State, r.Code, r.Revision)
	return err
}
