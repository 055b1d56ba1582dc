package outbox

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const day = 24 * time.Hour

// startHost replaces the rig's outbox with one attached to a River client that the test configures.
func startHost[Tx any](r *rig, driver riverdriver.Driver[Tx], riverConfig *river.Config) {
	r.t.Helper()
	riverConfig.Logger = r.config.Logger
	require.NoError(r.t, Register[Tx](riverConfig, r.config))
	client, err := river.NewClient(driver, riverConfig)
	require.NoError(r.t, err)
	require.NoError(r.t, client.Start(context.Background()))
	r.t.Cleanup(func() { assert.NoError(r.t, client.Stop(context.Background())) })
	r.jobs = client
	r.box, err = Attach(client, r.config)
	require.NoError(r.t, err)
}

func sqliteDriver(t *testing.T, path string) *riversqlite.Driver {
	t.Helper()
	db, err := openFile(path)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return riversqlite.New(db)
}

func TestAServiceThatRunsRiverDeliversThroughItsOwnClient(t *testing.T) {
	t.Parallel()
	r := newRig(t, newPostgres(t))
	driver := riverpgxv5.New(newPool(t, r.database, 3))
	require.NoError(t, migrate(t.Context(), driver, ""))
	riverConfig := &river.Config{Queues: map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: 1}}}
	r.config.tune(riverConfig)
	startHost(r, driver, riverConfig)

	r.enqueue("order-1")
	r.settle()
	assert.Equal(t, r.service.payments(t)[0].ID, r.only(StateDelivered).PaymentID)
	assert.Contains(t, riverConfig.Queues, river.QueueDefault)
	assert.ErrorContains(t, r.box.Run(t.Context()), "attached")
}

// River's cleaner follows the real clock, so these records are made in the past.
func TestDeliveredRecordsAreDeletedAndExpiredOnesKeptWhateverRiverRetains(t *testing.T) {
	for name, host := range map[string]*river.Config{
		"its own client":               nil,
		"a host that keeps everything": {CompletedJobRetentionPeriod: forever},
		"a host that drops failures": {
			CompletedJobRetentionPeriod: 365 * day,
			CancelledJobRetentionPeriod: time.Second,
			DiscardedJobRetentionPeriod: time.Second,
		},
	} {
		t.Run(name, func(t *testing.T) {
			onBothDatabases(t, func(t *testing.T, database string) {
				r := newRig(t, database)
				r.config.Retention = 10 * day
				r.clock.add(-30 * day)
				r.start().expire("expired")
				r.enqueue("old")
				r.advance(0)
				r.advance(20 * day)
				r.enqueue("recent")
				r.settle()
				require.Len(t, records(t, r.box, StateDelivered), 2)
				require.NoError(t, r.box.Close())

				r.config.timing, r.config.tune = nil, nil
				switch {
				case host == nil:
					r.start()
				case isPostgres(database):
					riverConfig := *host
					riverConfig.Schema = postgresSchema
					startHost(r, riverpgxv5.New(newPool(t, database, 3)), &riverConfig)
				default:
					startHost(r, sqliteDriver(t, database), new(*host))
				}
				eventually(t, "the old record is deleted", func() bool { return len(records(t, r.box, StateDelivered)) < 2 })
				assert.Equal(t, "recent", r.only(StateDelivered).Request.ProviderID)
				assert.Equal(t, "expired", r.only(StateExpired).Request.ProviderID)
				assert.Nil(t, r.allJobs()[0].FinalizedAt, "River deletes only what is finalised")
			})
		})
	}
}

func TestTheWrongTransactionTypeIsLoggedAndLosesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t))
	tune := r.config.tune
	r.config.tune = func(c *river.Config) {
		tune(c)
		c.Workers = nil
		require.NoError(t, Register[pgx.Tx](c, r.config))
	}
	r.start().enqueue("order-1")
	r.settle()
	assert.Zero(t, r.only(StatePending).Attempts)
	assert.Contains(t, r.log.String(), "transaction type")
}

func TestRegisterAndAttachRefuseBadInput(t *testing.T) {
	t.Parallel()
	config, riverConfig := newRig(t, "").config, &river.Config{}
	assert.ErrorContains(t, Register[*sql.Tx](nil, config), "configuration is nil")
	assert.ErrorContains(t, Register[*sql.Tx](riverConfig, enqueueOnly), "has no client")
	require.NoError(t, Register[*sql.Tx](riverConfig, config))
	assert.ErrorContains(t, Register[*sql.Tx](riverConfig, config), "already registered")

	_, err := Attach[*sql.Tx](nil, config)
	assert.ErrorContains(t, err, "client is nil")
	_, err = OpenPostgres(t.Context(), nil, config)
	assert.ErrorContains(t, err, "pool is nil")
}
