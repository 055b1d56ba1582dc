package main

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"strings"

	_ "github.com/jackc/pgx/v5/stdlib" // the PostgreSQL driver
)

//go:embed schema.sql
var schema string

// database is SQLite or PostgreSQL. Only opening and locking differ.
type database struct {
	*sql.DB
	// file is the path of a SQLite database, and empty for PostgreSQL.
	file string
}

// openDatabase opens a postgres:// URL or a SQLite file, and makes its tables.
func openDatabase(ctx context.Context, name string) (db *database, err error) {
	db = new(database)
	switch {
	case strings.HasPrefix(name, "postgres://"), strings.HasPrefix(name, "postgresql://"):
		db.DB, err = sql.Open("pgx", name)
	case name == "" || strings.ContainsRune(name, '?'):
		err = errors.New("want a postgres:// URL, or the path of a file with no ? in it")
	default:
		db.file = name
		db.DB, err = sql.Open("sqlite", name+"?_pragma=busy_timeout(10000)&_pragma=synchronous(FULL)")
	}
	if err != nil {
		return nil, fmt.Errorf("opening the database: %w", err)
	}
	db.SetMaxOpenConns(10) // more than the locks that can be held at once
	if err := db.withLock(ctx, "schema", db.migrate); err != nil {
		return nil, errors.Join(fmt.Errorf("preparing the database: %w", err), db.Close())
	}
	return db, nil
}

func (db *database) migrate(ctx context.Context) error {
	script := schema
	if db.file != "" {
		script = "PRAGMA journal_mode = WAL;" + script // so that readers need not wait for a writer
	}
	if _, err := db.ExecContext(ctx, script); err != nil {
		return err
	}
	var version int
	err := db.QueryRowContext(ctx, `SELECT MAX(version) FROM schema_version`).Scan(&version)
	if err == nil && version != 1 {
		return fmt.Errorf("it has version %d, and this program knows only version 1", version)
	}
	return err
}

// change runs a statement, and reports whether it changed any row.
func (db *database) change(ctx context.Context, statement string, args ...any) (bool, error) {
	result, err := db.ExecContext(ctx, statement, args...)
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}

// list returns the rows of a query. fields says where each column goes.
func list[T any](ctx context.Context, db *database, fields func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		var row T
		if err := rows.Scan(fields(&row)...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}
