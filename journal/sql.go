package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"
)

// SQLSchema creates the table and the index that [NewSQLStore] needs, in
// PostgreSQL or SQLite. Use it if you run your own migrations. The due column is
// in seconds since 1970. For MySQL and MariaDB, see [MySQLSchema].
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

// NewSQLStore returns a store on a PostgreSQL, MySQL, MariaDB or SQLite database,
// opened with the driver of your choice. It runs [SQLSchema] or [MySQLSchema] if the
// table is missing, which is safe when several processes start together. If the
// table is there, it needs only the rights to select, insert and update.
//
// Give it the primary database, not a read replica. With SQLite, set a busy
// timeout, so that one writer waits for another instead of failing. With pgx behind
// PgBouncer, add default_query_exec_mode=exec to the address.
//
// It refuses these, which would lose or confuse records, with an error that says
// what to change:
//
//   - an SQLite file whose synchronous setting is OFF, or is NORMAL in WAL mode, as it
//     is by default with github.com/mattn/go-sqlite3
//   - an SQLite database that the pool's other connections cannot see, such as
//     ":memory:" without [sql.DB.SetMaxOpenConns] set to 1
//   - a MySQL or MariaDB connection with autocommit off, or a table there whose
//     types, key or engine cannot do the work of those in [MySQLSchema]
func NewSQLStore(ctx context.Context, db *sql.DB) (Store, error) {
	var err error
	// Processes that create the table at once can clash. Whoever wins, the next try finds it.
	for pause := 10 * time.Millisecond; pause < 2*time.Second && ctx.Err() == nil; pause *= 2 {
		var store Store
		if store, err = prepareSQLStore(ctx, db); err == nil {
			return store, nil
		} else if errors.Is(err, errUnsafeDatabase) {
			return nil, fmt.Errorf("journal: %w", err)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
	return nil, fmt.Errorf("journal: preparing the table govukpay_journal: %w", errors.Join(err, ctx.Err()))
}

// errUnsafeDatabase marks a fault in the set-up, which trying again cannot mend.
var errUnsafeDatabase = errors.New("the database cannot keep records safely")

func prepareSQLStore(ctx context.Context, db *sql.DB) (Store, error) {
	product, err := identifySQL(ctx, db)
	if err != nil {
		return nil, err
	}
	s := sqlStore{db, &standardSQL}
	if product == productMySQL {
		s.dialect = &mySQL
	}
	if err := s.ensureTable(ctx); err != nil {
		if product == productUnknown {
			err = fmt.Errorf("the database is not PostgreSQL, MySQL, MariaDB or SQLite, "+
				"so it needs a Store of your own: %w", err)
		}
		return nil, err
	}
	switch product {
	case productMySQL:
		err = checkMySQL(ctx, db)
	case productSQLite:
		err = checkSQLite(ctx, db)
	}
	return s, err
}

type sqlProduct int

const (
	// productUnknown is given standardSQL, which some other databases understand.
	productUnknown sqlProduct = iota
	productPostgreSQL
	productMySQL // or MariaDB
	productSQLite
)

// identifySQL asks the database what it is, since a driver may be wrapped for tracing.
// The questions come in an order that puts no error in a supported server's log.
func identifySQL(ctx context.Context, db *sql.DB) (sqlProduct, error) {
	conn, err := db.Conn(ctx)
	if err != nil {
		return productUnknown, err
	}
	defer conn.Close()
	var answer string
	answers := func(query string) bool { return conn.QueryRowContext(ctx, query).Scan(&answer) == nil }
	switch {
	case answers(`SELECT version()`) && strings.HasPrefix(answer, "PostgreSQL"):
		return productPostgreSQL, nil
	case answers(`SELECT @@sql_mode`):
		return productMySQL, nil
	case answers(`SELECT sqlite_version()`):
		return productSQLite, nil
	}
	return productUnknown, conn.PingContext(ctx) // a broken connection answers nothing either
}

// sqlDialect is how one family of databases is spoken to.
type sqlDialect struct {
	schema string
	// load takes an account and a key, and due takes an account and a time.
	load, due string
	// insert and update take a record's due time, data, account, key and version.
	// They affect one row if the version is the next, and otherwise none.
	insert, update string
	// encode turns an account, a key or data into a statement's argument.
	encode func(string) string
	// maxName is the most bytes that an account or a key can have, or 0 for any number.
	maxName int
}

// standardSQL numbers its placeholders in order of first use, which SQLite needs.
var standardSQL = sqlDialect{
	schema: SQLSchema,
	load:   `SELECT version, due, data FROM govukpay_journal WHERE account = $1 AND record_key = $2`,
	due:    `SELECT record_key FROM govukpay_journal WHERE account = $1 AND due <= $2 ORDER BY due, record_key`,
	insert: `INSERT INTO govukpay_journal (due, data, account, record_key, version)
		VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING`,
	update: `UPDATE govukpay_journal SET version = version + 1, due = $1, data = $2
		WHERE account = $3 AND record_key = $4 AND version + 1 = $5`,
	encode: func(text string) string { return text },
}

type sqlStore struct {
	db      *sql.DB
	dialect *sqlDialect
}

func (s sqlStore) ensureTable(ctx context.Context) error {
	_, err := s.Load(ctx, "", "")
	if err == nil {
		return nil
	}
	if createErr := s.createTable(ctx); createErr != nil {
		return errors.Join(err, createErr)
	}
	_, err = s.Load(ctx, "", "")
	return err
}

// createTable uses a transaction so that the table never exists without its index.
func (s sqlStore) createTable(ctx context.Context) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, s.dialect.schema); err != nil {
		_ = tx.Rollback()
		return err
	}
	return tx.Commit()
}

func (s sqlStore) Load(ctx context.Context, account, key string) (Record, error) {
	record := Record{Account: account, Key: key}
	var due sql.NullInt64
	row := s.db.QueryRowContext(ctx, s.dialect.load, s.dialect.encode(account), s.dialect.encode(key))
	switch err := row.Scan(&record.Version, &due, &record.Data); {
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
	d := s.dialect
	if d.maxName > 0 && max(len(r.Account), len(r.Key)) > d.maxName {
		return false, fmt.Errorf("the account's name has %d bytes and the key has %d, but the table takes up to %d of each",
			len(r.Account), len(r.Key), d.maxName)
	}
	statement := d.update
	if r.Version == 1 {
		statement = d.insert
	}
	due := sql.NullInt64{Int64: r.Due.Unix(), Valid: !r.Due.IsZero()}
	result, err := s.db.ExecContext(ctx, statement, due, d.encode(r.Data), d.encode(r.Account), d.encode(r.Key), r.Version)
	if err != nil {
		return false, err
	}
	rows, err := result.RowsAffected()
	return rows == 1, err
}

func (s sqlStore) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	return queryStrings(ctx, s.db, s.dialect.due, s.dialect.encode(account), now.Unix())
}

// queryStrings returns the rows of a query that selects one column.
func queryStrings(ctx context.Context, db *sql.DB, query string, args ...any) ([]string, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var values []string
	for rows.Next() {
		var value string
		if err := rows.Scan(&value); err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, rows.Err()
}
