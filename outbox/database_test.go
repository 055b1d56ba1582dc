package outbox

import (
	"context"
	"crypto/rand"
	"iter"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// anyOutbox is an Outbox of either transaction type.
type anyOutbox interface {
	Enqueue(context.Context, string, govukpay.NotificationRequest) error
	Records(context.Context, RecordFilter) iter.Seq2[Record, error]
	Requeue(context.Context, int64) error
	Remove(context.Context, int64) error
	Run(context.Context) error
	Close() error
}

// anyRiver is what an operator can do to the jobs behind an outbox.
type anyRiver interface {
	jobUpdater
	Insert(context.Context, river.JobArgs, *river.InsertOpts) (*rivertype.JobInsertResult, error)
	JobList(context.Context, *river.JobListParams) (*river.JobListResult, error)
	JobDelete(context.Context, int64) (*rivertype.JobRow, error)
	JobRetry(context.Context, int64) (*rivertype.JobRow, error)
	JobCancel(context.Context, int64) (*rivertype.JobRow, error)
}

// onBothDatabases runs test against an empty database of each kind, named by a path or a URL.
func onBothDatabases(t *testing.T, test func(t *testing.T, database string)) {
	t.Helper()
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) {
		t.Parallel()
		test(t, newSQLite(t))
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		t.Parallel()
		test(t, newPostgres(t))
	})
}

func isPostgres(database string) bool { return strings.HasPrefix(database, "postgres") }

func newSQLite(tb testing.TB) string {
	tb.Helper()
	return filepath.Join(tb.TempDir(), "outbox.db")
}

func newPostgres(tb testing.TB) string {
	tb.Helper()
	server := os.Getenv("GOVUKPAY_TEST_POSTGRES_URL")
	if server == "" {
		const reason = "GOVUKPAY_TEST_POSTGRES_URL is not set; source .ci/services to start PostgreSQL"
		if os.Getenv("CI") == "true" {
			tb.Fatal(reason)
		}
		tb.Skip(reason)
	}
	admin := func(sql string) {
		conn, err := pgx.Connect(context.Background(), server)
		require.NoError(tb, err)
		defer conn.Close(context.Background())
		_, err = conn.Exec(context.Background(), sql)
		require.NoError(tb, err)
	}
	name := "outbox_" + strings.ToLower(rand.Text())
	admin("CREATE DATABASE " + name)
	tb.Cleanup(func() { admin("DROP DATABASE " + name + " WITH (FORCE)") })

	u, err := url.Parse(server)
	require.NoError(tb, err)
	u.Path = "/" + name
	return u.String()
}

// newPool is small, so that many parallel tests fit PostgreSQL's default connection limit.
func newPool(tb testing.TB, database string, size int32) *pgxpool.Pool {
	tb.Helper()
	config, err := pgxpool.ParseConfig(database)
	require.NoError(tb, err)
	config.MaxConns = size
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	require.NoError(tb, err)
	tb.Cleanup(pool.Close)
	return pool
}

func openDatabase(tb testing.TB, database string, config Config) (anyOutbox, anyRiver) {
	tb.Helper()
	if isPostgres(database) {
		o, err := OpenPostgres(tb.Context(), newPool(tb, database, 3), config)
		require.NoError(tb, err)
		tb.Cleanup(func() { assert.NoError(tb, o.Close()) })
		return o, o.river
	}
	o, err := OpenSQLite(tb.Context(), database, config)
	require.NoError(tb, err)
	tb.Cleanup(func() { assert.NoError(tb, o.Close()) })
	return o, o.river
}

func records(t *testing.T, o anyOutbox, state State) []Record {
	t.Helper()
	var all []Record
	for record, err := range o.Records(t.Context(), RecordFilter{State: state}) {
		require.NoError(t, err)
		all = append(all, record)
	}
	return all
}
