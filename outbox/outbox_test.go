package outbox

import (
	"context"
	"errors"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

var enqueueOnly = Config{Accounts: map[string]*govukpay.Client{account: nil}}

func TestEnqueueRefusesBadInputAndStoresNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t)).open()
	invalid := notification("order-1")
	invalid.Amount = -1
	assert.ErrorIs(t, r.box.Enqueue(t.Context(), account, invalid), govukpay.ErrInvalid)

	// PostgreSQL would abort the caller's transaction over a NUL.
	invalid = notification("order-1")
	invalid.CardholderName = "A\x00Payer"
	assert.ErrorIs(t, r.box.Enqueue(t.Context(), account, invalid), govukpay.ErrInvalid)

	err := r.box.Enqueue(t.Context(), "api_test_secret", notification("order-1"))
	assert.EqualError(t, err, `outbox: unknown account; Config.Accounts has ["telephone"]`)
	assert.Empty(t, r.allJobs())
}

func TestSkipValidationStoresAnAgreedExceptionButNotWhatCannotBeStored(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		client, err := govukpay.NewClient(r.service.mock.APIKey(),
			govukpay.WithBaseURL(r.service.url), govukpay.WithoutValidation())
		require.NoError(t, err)
		r.config.Accounts[account], r.config.SkipValidation = client, true
		r.start()

		for name, spoil := range map[string]func(*govukpay.NotificationRequest){
			"no provider ID":     func(n *govukpay.NotificationRequest) { n.ProviderID = "" },
			"a garbled one":      func(n *govukpay.NotificationRequest) { n.ProviderID = "order-\xff" },
			"NUL in it":          func(n *govukpay.NotificationRequest) { n.ProviderID = "order-\x00" },
			"NUL in other text":  func(n *govukpay.NotificationRequest) { n.CardholderName = "A\\\x00Payer" },
			"an unwritable date": func(n *govukpay.NotificationRequest) { n.CreatedDate = time.Unix(1<<40, 0) },
		} {
			n := notification("order-1")
			spoil(&n)
			assert.ErrorIs(t, r.box.Enqueue(t.Context(), account, n), govukpay.ErrInvalid, name)
		}
		require.Empty(t, r.allJobs())

		exception := notification("order-1")
		exception.Amount, exception.Description = 250_000_00, `spelt \u0000`
		require.NoError(t, r.box.Enqueue(t.Context(), account, exception))
		r.settle()
		assert.Len(t, r.service.attempts("order-1"), 1)
		assert.Equal(t, exception, readRecord(r.allJobs()[0]).Request)
	})
}

func TestThereIsOneRecordPerAccountAndProviderID(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		second := newService(t, r.clock.Now)
		r.config.Accounts["second"] = newClient(t, second.url, second.mock.APIKey())
		r.open()
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() { assert.NoError(t, r.box.Enqueue(t.Context(), account, notification("order-1"))) })
		}
		wg.Wait()
		changed := notification("order-1")
		changed.Amount = 200
		require.NoError(t, r.box.Enqueue(t.Context(), account, changed))
		require.NoError(t, r.box.Enqueue(t.Context(), "second", changed))

		r.start().settle()
		r.enqueue("order-1")
		assert.Len(t, r.allJobs(), 2)
		assert.Len(t, r.service.attempts("order-1"), 1)
		assert.EqualValues(t, 14500, r.service.payments(t)[0].Amount)
		assert.EqualValues(t, 200, second.payments(t)[0].Amount)
	})
}

func TestEnqueueTxFollowsTheCallersTransaction(t *testing.T) {
	t.Parallel()
	pool := newPool(t, newPostgres(t), 2)
	box, err := OpenPostgres(t.Context(), pool, enqueueOnly)
	require.NoError(t, err)
	for _, providerID := range []string{"rolled-back", "committed"} {
		tx, err := pool.Begin(t.Context())
		require.NoError(t, err)
		assert.NoError(t, box.EnqueueTx(t.Context(), tx, account, notification(providerID)))
		assert.NoError(t, box.EnqueueTx(t.Context(), tx, account, notification(providerID)),
			"a repeat leaves the transaction usable")
		assert.Empty(t, records(t, box, StatePending))
		if providerID == "committed" {
			require.NoError(t, tx.Commit(t.Context()))
		} else {
			require.NoError(t, tx.Rollback(t.Context()))
		}
	}
	pending := records(t, box, StatePending)
	require.Len(t, pending, 1)
	assert.Equal(t, "committed", pending[0].Request.ProviderID)
}

func TestReplicasMayOpenANewDatabaseTogether(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		var wg sync.WaitGroup
		for range 4 {
			open := func() (anyOutbox, error) { return OpenSQLite(t.Context(), database, enqueueOnly) }
			if isPostgres(database) {
				pool := newPool(t, database, 1)
				open = func() (anyOutbox, error) { return OpenPostgres(t.Context(), pool, enqueueOnly) }
			}
			wg.Go(func() {
				if box, err := open(); assert.NoError(t, err) {
					assert.NoError(t, box.Enqueue(t.Context(), account, notification("order-1")))
					assert.NoError(t, box.Close())
				}
			})
		}
		wg.Wait()
	})
}

func TestStoppingLetsAnAttemptInFlightFinish(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).open()
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		r.service.setIntercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
			assert.ErrorContains(t, r.box.Run(ctx), "already running")
			stop()
			next.ServeHTTP(w, req)
		})
		r.enqueue("order-1")
		require.NoError(t, r.box.Run(ctx))
		assert.NotEmpty(t, r.only(StateDelivered).PaymentID)

		ctx, stop = context.WithCancel(t.Context())
		defer stop()
		r.enqueue("order-2")
		require.NoError(t, r.box.Run(ctx), "it can be run again")
		assert.Len(t, records(t, r.box, StateDelivered), 2)

		require.NoError(t, r.box.Close())
		assert.ErrorIs(t, r.box.Run(t.Context()), errClosed)
	})
}

func TestRunCanBeStoppedWhileTheDatabaseHangs(t *testing.T) {
	t.Parallel()
	for _, how := range []string{"context", "Close"} {
		silent, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		config, err := newRig(t, "").config.checked()
		require.NoError(t, err)
		pool := newPool(t, "postgres://nobody@"+silent.Addr().String()+"/none?sslmode=disable", 1)
		box, err := open(riverpgxv5.New(pool), postgresSchema, config)
		require.NoError(t, err)

		ctx, stop := context.WithCancel(t.Context())
		done := make(chan error, 1)
		go func() { done <- box.Run(ctx) }()
		conn, err := silent.Accept()
		require.NoError(t, err)
		if how == "Close" {
			go box.Close()
		} else {
			stop()
		}
		eventually(t, "Run returns", func() bool { return len(done) > 0 })
		assert.NoError(t, <-done, how)
		stop()
		assert.NoError(t, errors.Join(conn.Close(), silent.Close()))
	}
}

func TestRunNeedsAClientForEveryAccount(t *testing.T) {
	t.Parallel()
	box, _ := openDatabase(t, newSQLite(t), enqueueOnly)
	assert.ErrorContains(t, box.Run(t.Context()), `account "telephone" has no client`)
}

func TestTheSQLiteFileIsPrivateAndHoldsNoAPIKey(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "50% of #1 & more.db")
	r := newRig(t, path).start()
	id := r.expire("order-1").ID
	require.NoError(t, r.box.Close())

	info, err := os.Stat(path)
	require.NoError(t, err)
	if runtime.GOOS != "windows" {
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	}
	holds := func(text string) bool {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.Contains(string(content), text)
	}
	assert.True(t, holds("payer@example.com"))
	assert.False(t, holds(r.service.mock.APIKey()))

	require.NoError(t, r.open().box.Remove(t.Context(), id))
	require.NoError(t, r.box.Close())
	assert.False(t, holds("payer@example.com"), "deleted details are overwritten")
}

func TestOpenSQLiteRefusesWhatCannotHoldAnOutbox(t *testing.T) {
	t.Parallel()
	letter, content := filepath.Join(t.TempDir(), "letter.txt"), strings.Repeat("not a database\n", 100)
	require.NoError(t, os.WriteFile(letter, []byte(content), 0o600))
	for path, want := range map[string]string{
		"":         "want the path of a file",
		":memory:": "want the path of a file",
		letter:     "not a database",
		filepath.Join(t.TempDir(), "missing", "outbox.db"): "missing",
	} {
		_, err := OpenSQLite(t.Context(), path, enqueueOnly)
		assert.ErrorContains(t, err, want)
	}
	after, err := os.ReadFile(letter)
	require.NoError(t, err)
	assert.Equal(t, content, string(after))
}

func TestABadConfigIsRefusedWithoutQuotingAnAccountName(t *testing.T) {
	t.Parallel()
	named := func(name string) map[string]*govukpay.Client { return map[string]*govukpay.Client{name: nil} }
	for _, c := range []struct {
		config Config
		want   string
	}{
		{Config{}, "Accounts is empty"},
		{Config{Accounts: named("Council Tax")}, "account name must be"},
		{Config{Accounts: named("api_live_abcdef")}, "looks like an API key"},
		{Config{Accounts: named(strings.Repeat("abcdef", 9))}, "account name must be"},
		{Config{Accounts: named(account), Retention: -time.Hour}, "must not be negative"},
	} {
		_, err := OpenSQLite(t.Context(), newSQLite(t), c.config)
		require.ErrorContains(t, err, c.want)
		assert.NotContains(t, err.Error(), "abcdef")
	}
}
