package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// SQLSchema creates the table and the index that [NewSQLStore] needs, in
// PostgreSQL or SQLite. Use it if you run your own migrations. The due column is
// in seconds since 1970.
const SQLSchema = `CREATE TABLE IF NOT EXISTS govukpay_journal (
	account    TEXT NOT NULL,
	record_key TEXT NOT NULL,
	version    BIGINT NOT NULL,
	due        BIGINT,
	data       TEXT NOT NULL,
	PRIMARY KEY (account, record_key)
);
CREATE INDEX IF NOT EXISTS govukpay_journal_due ON govukpay_journal (account, due) WHERE due IS NOT NULL;
`

// NewSQLStore returns a store on a PostgreSQL or SQLite database, opened with the
// driver of your choice. It runs [SQLSchema] if the table is missing, which is safe
// when several processes start together. If the table is there, it needs only the
// rights to select, insert and update.
//
// Give it the primary database, not a read replica. With SQLite, set a busy
// timeout, so that one writer waits for another instead of failing.
func NewSQLStore(ctx context.Context, db *sql.DB) (Store, error) {
	s := sqlStore{db}
	var err error
	// Processes that create the table at once can clash. Whoever wins, the next try finds it.
	for pause := 10 * time.Millisecond; pause < 2*time.Second && ctx.Err() == nil; pause *= 2 {
		if _, err = s.Load(ctx, "", ""); err == nil {
			return s, nil
		}
		err = errors.Join(err, s.createTable(ctx))
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
	return nil, fmt.Errorf("journal: preparing the table govukpay_journal: %w", errors.Join(err, ctx.Err()))
}

// sqlStore numbers its placeholders in order of first use, which SQLite needs.
type sqlStore struct{ db *sql.DB }

// createTable uses a transaction so that the table never exists without its index.
func (s sqlStore) createTable(ctx context.Context) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, SQLSchema); err != nil {
		_ = tx.Rollback()
		return err
	}
	return tx.Commit()
}

func (s sqlStore) Load(ctx context.Context, account, key string) (Record, error) {
	const query = `SELECT version, due, data FROM govukpay_journal WHERE account = $1 AND record_key = $2`
	record := Record{Account: account, Key: key}
	var due sql.NullInt64
	switch err := s.db.QueryRowContext(ctx, query, account, key).Scan(&record.Version, &due, &record.Data); {
	case errors.Is(err, sql.ErrNoRows):
		return Record{}, nil
	case err != nil:
		return Record{}, err
	case due.Valid:
		record.Due = time.Unix(due.Int64, 0).UTC()
	}
	return record, nil
}

func (s sqlStore) Save(ctx context.Context, r Record) (bool, error) {
	statement := `UPDATE govukpay_journal SET version = $1, due = $2, data = $3 WHERE account = $4 AND record_key = $5 AND version + 1 = $1`
	if r.Version == 1 {
		statement = `INSERT INTO govukpay_journal (version, due, data, account, record_key) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING`
	}
	due := sql.NullInt64{Int64: r.Due.Unix(), Valid: !r.Due.IsZero()}
	result, err := s.db.ExecContext(ctx, statement, r.Version, due, r.Data, r.Account, r.Key)
	if err != nil {
		return false, err
	}
	rows, err := result.RowsAffected()
	return rows == 1, err
}

func (s sqlStore) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	const query = `SELECT record_key FROM govukpay_journal WHERE account = $1 AND due <= $2 ORDER BY due`
	rows, err := s.db.QueryContext(ctx, query, account, now.Unix())
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var keys []string
	for rows.Next() {
		var key string
		if err := rows.Scan(&key); err != nil {
			return nil, err
		}
		keys = append(keys, key)
	}
	return keys, rows.Err()
}
