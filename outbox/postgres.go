package outbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
)

// postgresSchema keeps the outbox apart from any other River client on the database. Clients in one schema elect
// one leader, which applies its own retention to every job and discards stuck jobs of kinds it does not know.
const postgresSchema = "govukpay_outbox"

// OpenPostgres opens the outbox kept in the schema govukpay_outbox, creating and migrating it as needed.
// Replicas may call it at the same moment. The pool remains the caller's to close, after [Outbox.Close].
func OpenPostgres(ctx context.Context, pool *pgxpool.Pool, config Config) (*Outbox[pgx.Tx], error) {
	if pool == nil {
		return nil, errors.New("outbox: the pool is nil")
	}
	config, err := config.checked()
	if err != nil {
		return nil, err
	}
	if err := migratePostgres(ctx, pool); err != nil {
		return nil, fmt.Errorf("outbox: migrating schema %s: %w", postgresSchema, err)
	}
	return open(riverpgxv5.New(pool), postgresSchema, config)
}

func migratePostgres(ctx context.Context, pool *pgxpool.Pool) error {
	pooled, err := pool.Acquire(ctx)
	if err != nil {
		return err
	}
	// Taking the connection out of the pool leaves room for the migration, even in a pool of one.
	conn := pooled.Hijack()
	defer conn.Close(context.WithoutCancel(ctx))

	// The lock belongs to a transaction, which ends with the connection, so it also holds behind a pooling proxy.
	lock, err := conn.Begin(ctx)
	if err != nil {
		return err
	}
	if _, err := lock.Exec(ctx, "SELECT pg_advisory_xact_lock(hashtext($1))", postgresSchema); err != nil {
		return err
	}

	// CREATE SCHEMA IF NOT EXISTS would demand the right to create schemas even when this one is there.
	const query = "SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1)"
	var exists bool
	if err := pool.QueryRow(ctx, query, postgresSchema).Scan(&exists); err != nil {
		return err
	}
	if !exists {
		if _, err := pool.Exec(ctx, "CREATE SCHEMA "+postgresSchema); err != nil {
			return err
		}
	}
	return migrate(ctx, riverpgxv5.New(pool), postgresSchema)
}
