// Package databases tests the journal's SQL store on real SQLite, PostgreSQL and MariaDB.
// It also measures the sweep in simulated time, and holds it to its targets.
// To try MySQL itself, put its address in GOVUKPAY_TEST_MYSQL_DSN.
package databases

import (
	"context"
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/journaltest"
	"github.com/govukpay/govukpay/mockserver"
)

// kinds makes an empty database of each kind, and returns its address.
var kinds = map[string]func(testing.TB) string{"SQLite": newSQLite, "PostgreSQL": newPostgres, "MariaDB": newMySQL}

func onEach(t *testing.T, test func(t *testing.T, address string)) {
	t.Helper()
	for name, create := range kinds {
		t.Run(name, func(t *testing.T) { test(t, create(t)) })
	}
}

func newSQLite(tb testing.TB) string {
	tb.Helper()
	const settings = "_pragma=busy_timeout(10000)&_pragma=journal_mode(WAL)"
	address := url.URL{Scheme: "file", Path: filepath.Join(tb.TempDir(), "journal.db"), RawQuery: settings}
	return address.String()
}

// serverIn returns the address that .ci/services put in an environment variable.
func serverIn(tb testing.TB, variable string) string {
	tb.Helper()
	server := os.Getenv(variable)
	if server == "" {
		reason := variable + " is not set; source .ci/services to start the databases"
		if os.Getenv("CI") == "true" {
			tb.Fatal(reason)
		}
		tb.Skip(reason)
	}
	return server
}

func newPostgres(tb testing.TB) string {
	tb.Helper()
	server := serverIn(tb, "GOVUKPAY_TEST_POSTGRES_URL")
	admin, name := open(tb, server), "journal_"+strings.ToLower(rand.Text())
	execute(tb, admin, "CREATE DATABASE "+name)
	tb.Cleanup(func() { execute(tb, admin, "DROP DATABASE "+name+" WITH (FORCE)") })
	u, err := url.Parse(server)
	require.NoError(tb, err)
	u.Path = "/" + name
	return u.String()
}

func driver(address string) string {
	switch {
	case strings.HasPrefix(address, "postgres"):
		return "pgx"
	case strings.Contains(address, "@tcp("):
		return "mysql"
	}
	return "sqlite"
}

func open(tb testing.TB, address string) *sql.DB {
	tb.Helper()
	return openWith(tb, driver(address), address)
}

func openWith(tb testing.TB, driver, address string) *sql.DB {
	tb.Helper()
	db, err := sql.Open(driver, address)
	require.NoError(tb, err)
	db.SetMaxIdleConns(20)
	tb.Cleanup(func() { _ = db.Close() })
	return db
}

func execute(tb testing.TB, db *sql.DB, statement string) {
	tb.Helper()
	_, err := db.ExecContext(context.Background(), statement)
	require.NoError(tb, err)
}

func newStore(tb testing.TB, db *sql.DB) journal.Store {
	tb.Helper()
	store, err := journal.NewSQLStore(tb.Context(), db)
	require.NoError(tb, err)
	return store
}

func TestTheSQLStorePassesTheStoreTest(t *testing.T) {
	onEach(t, func(t *testing.T, address string) {
		assert.NoError(t, journaltest.TestStore(t.Context(), newStore(t, open(t, address))))
	})
}

func TestReplicasCanStartTogether(t *testing.T) {
	for range 5 {
		onEach(t, func(t *testing.T, address string) {
			var replicas sync.WaitGroup
			for range 12 {
				db := open(t, address)
				replicas.Go(func() {
					_, err := journal.NewSQLStore(t.Context(), db)
					assert.NoError(t, err)
				})
			}
			replicas.Wait()
			drop := "DROP INDEX govukpay_journal_due" // which fails if there is none
			if driver(address) == "mysql" {
				drop += " ON govukpay_journal"
			}
			execute(t, open(t, address), drop)
		})
	}
}

func TestATeamThatRunsItsOwnMigrationsNeedsNoRightToCreate(t *testing.T) {
	u, err := url.Parse(newPostgres(t))
	require.NoError(t, err)
	owner, role := open(t, u.String()), "service_"+strings.ToLower(rand.Text())
	execute(t, owner, "CREATE ROLE "+role+" LOGIN PASSWORD 'test'")
	t.Cleanup(func() { execute(t, owner, "DROP OWNED BY "+role+"; DROP ROLE "+role) })
	execute(t, owner, "REVOKE CREATE ON SCHEMA public FROM PUBLIC;"+journal.SQLSchema)
	execute(t, owner, "GRANT SELECT, INSERT, UPDATE ON govukpay_journal TO "+role)

	u.User = url.UserPassword(role, "test")
	assert.NoError(t, journaltest.TestStore(t.Context(), newStore(t, open(t, u.String()))))
}

func TestAnotherTableOfThatNameIsRefused(t *testing.T) {
	onEach(t, func(t *testing.T, address string) {
		t.Parallel()
		db := open(t, address)
		execute(t, db, "CREATE TABLE govukpay_journal (account TEXT, due BIGINT)")
		_, err := journal.NewSQLStore(t.Context(), db)
		assert.ErrorContains(t, err, "preparing the table govukpay_journal")
	})
}

func TestNothingIsSentWhileTheDatabaseIsDown(t *testing.T) {
	onEach(t, func(t *testing.T, address string) {
		srv, db := mockserver.Start(t), open(t, address)
		ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess})
		require.NoError(t, err)
		j := journal.New(srv.Client(), newStore(t, db))
		require.NoError(t, db.Close())

		_, err = j.Refund(t.Context(), ids[0], "a", 100)
		require.ErrorContains(t, err, "database is closed")
		order, err := j.Pay(t.Context(), "17", orderRequest("17"))
		require.ErrorContains(t, err, "database is closed")
		assert.Empty(t, order.NextURL)
		assert.Empty(t, srv.Requests())
	})
}

func orderRequest(key string) govukpay.CreatePaymentRequest {
	return govukpay.CreatePaymentRequest{
		Amount:      4500,
		Reference:   key,
		Description: "Garden waste",
		ReturnURL:   "https://service.example.org/orders/" + key,
	}
}
