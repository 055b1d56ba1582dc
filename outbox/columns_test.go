package outbox

import (
	"database/sql"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// These test the root module's types, here because this module has the drivers.

type scanner interface{ Scan(...any) error }

func checkColumns(t *testing.T, queryRow func(query string, args ...any) scanner) {
	t.Helper()
	for _, day := range []govukpay.Date{{Year: 2027, Month: 6, Day: 30}, {}} {
		var (
			pence, total govukpay.Pence
			text         string
			date, asText govukpay.Date
			null         bool
		)
		row := queryRow(`INSERT INTO takings VALUES ($1, $2, $3, $4, $5)
			RETURNING pence, total, CAST(total AS text), day, note, day IS NULL`,
			govukpay.Pence(4500), govukpay.Pence(-123456), govukpay.Pence(4500), day, day)
		require.NoError(t, row.Scan(&pence, &total, &text, &date, &asText, &null))
		assert.Equal(t, []any{govukpay.Pence(4500), govukpay.Pence(-123456), "-123456", day, day, day.IsZero()},
			[]any{pence, total, text, date, asText, null})
	}

	// Where text is expected, pgx would use Pence's String method. It must treat
	// Pence as it does an int64, which in some modes means refusing it.
	var got, want string
	err := queryRow(`SELECT CAST($1 AS text)`, govukpay.Pence(4500)).Scan(&got)
	wantErr := queryRow(`SELECT CAST($1 AS text)`, int64(4500)).Scan(&want)
	assert.Equal(t, wantErr == nil, err == nil, err)
	assert.Equal(t, want, got)
}

const takings = `CREATE TABLE takings (pence bigint, total numeric, small integer, day date, note text)`

func TestPenceAndDatesThroughPgx(t *testing.T) {
	t.Parallel()
	database := newPostgres(t)
	_, err := newPool(t, database, 1).Exec(t.Context(), takings)
	require.NoError(t, err)
	for _, mode := range []pgx.QueryExecMode{
		pgx.QueryExecModeCacheStatement, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol,
	} {
		t.Run(mode.String(), func(t *testing.T) {
			config, err := pgx.ParseConfig(database)
			require.NoError(t, err)
			config.DefaultQueryExecMode = mode
			config.RuntimeParams["timezone"] = "America/Los_Angeles"

			conn, err := pgx.ConnectConfig(t.Context(), config)
			require.NoError(t, err)
			defer conn.Close(t.Context())
			checkColumns(t, func(query string, args ...any) scanner { return conn.QueryRow(t.Context(), query, args...) })

			db := stdlib.OpenDB(*config)
			defer db.Close()
			checkColumns(t, func(query string, args ...any) scanner { return db.QueryRowContext(t.Context(), query, args...) })
		})
	}
}

func TestPenceAndDatesThroughSQLite(t *testing.T) {
	t.Parallel()
	db, err := sql.Open("sqlite", newSQLite(t))
	require.NoError(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), takings)
	require.NoError(t, err)
	checkColumns(t, func(query string, args ...any) scanner { return db.QueryRowContext(t.Context(), query, args...) })
}
