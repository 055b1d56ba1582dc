// Package outbox delivers telephone payment notifications to GOV.UK Pay durably, so that neither an outage nor a
// restart loses the record of a payment already taken.
//
// [Outbox.Enqueue] stores a notification and [Outbox.Run] sends it, on GOV.UK Pay's schedule: at most once an
// hour, for 72 hours. Each attempt is recorded before it is made, so the schedule holds even if the process is
// killed. Each retry looks for the payment first. A notification that runs out of time is kept until you call
// [Outbox.Requeue] or [Outbox.Remove].
//
// The queue is River (https://riverqueue.com). Use [OpenSQLite] on one machine, [OpenPostgres] on several, or
// [Register] and [Attach] in a service that already runs River.
package outbox

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"

	"github.com/govukpay/govukpay"
)

var (
	// ErrExpired means that a notification was not queued, because the outbox holds an expired record with the same
	// account and provider ID. [Outbox.Requeue] that record, or [Outbox.Remove] it and enqueue again.
	ErrExpired = errors.New("outbox: an expired record has this provider ID; requeue or remove it")
	// ErrNotExpired means that an ID does not belong to an expired record.
	ErrNotExpired = errors.New("outbox: no expired record has this ID")

	errClosed = errors.New("outbox: closed")
)

// Outbox stores notifications and delivers them. It is safe for concurrent use.
// Tx is the database's transaction type, as taken by [Outbox.EnqueueTx].
type Outbox[Tx any] struct {
	river    *river.Client[Tx]
	config   Config
	attached bool        // the River client is the host's to start and stop
	file     *sqliteFile // nil when the database is the caller's

	running sync.Mutex
	serving chan struct{}   // held until River has stopped, which can be after Run returns
	closed  context.Context // done once Close is called
	close   context.CancelFunc
}

func newOutbox[Tx any](client *river.Client[Tx], config Config) *Outbox[Tx] {
	o := &Outbox[Tx]{river: client, config: config, serving: make(chan struct{}, 1)}
	o.closed, o.close = context.WithCancel(context.Background())
	return o
}

// open builds an Outbox around a River client of its own. The config has its defaults.
func open[Tx any](driver riverdriver.Driver[Tx], schema string, config Config) (*Outbox[Tx], error) {
	riverConfig := &river.Config{
		Schema:                      schema,
		Logger:                      config.Logger,
		CompletedJobRetentionPeriod: config.Retention,
		CancelledJobRetentionPeriod: forever,
		DiscardedJobRetentionPeriod: forever,
		JobTimeout:                  config.timing.lease,
		RescueStuckJobsAfter:        2 * config.timing.lease,
		SoftStopTimeout:             config.timing.grace * 9 / 10, // the rest is for storing outcomes
	}
	if err := register[Tx](riverConfig, config); err != nil {
		return nil, err
	}
	if config.tune != nil {
		config.tune(riverConfig)
	}
	client, err := river.NewClient(driver, riverConfig)
	if err != nil {
		return nil, fmt.Errorf("outbox: %w", err)
	}
	return newOutbox(client, config), nil
}

// Enqueue validates a notification and stores it for delivery to the named account. It does not contact GOV.UK Pay.
// Whether it validates depends on Config.SkipValidation, not on the account's client.
//
// If the account already has a pending or delivered record with this provider ID, Enqueue changes nothing and
// returns nil. If it has an expired one, the error is [ErrExpired].
func (o *Outbox[Tx]) Enqueue(ctx context.Context, account string, request govukpay.NotificationRequest) error {
	return o.enqueue(ctx, account, request, o.river.Insert)
}

// EnqueueTx is [Outbox.Enqueue] inside a transaction on the outbox's database:
// the notification is delivered only if the transaction commits.
func (o *Outbox[Tx]) EnqueueTx(ctx context.Context, tx Tx, account string, request govukpay.NotificationRequest) error {
	insert := func(ctx context.Context, args river.JobArgs, opts *river.InsertOpts) (*rivertype.JobInsertResult, error) {
		return o.river.InsertTx(ctx, tx, args, opts)
	}
	return o.enqueue(ctx, account, request, insert)
}

// inserter stores a job, as [river.Client.Insert] does.
type inserter func(context.Context, river.JobArgs, *river.InsertOpts) (*rivertype.JobInsertResult, error)

func (o *Outbox[Tx]) enqueue(ctx context.Context, account string, request govukpay.NotificationRequest, insert inserter) error {
	if _, ok := o.config.Accounts[account]; !ok {
		// The name is not quoted, in case it is an API key.
		return fmt.Errorf("outbox: unknown account; Config.Accounts has %q", o.config.accountNames())
	}
	if err := request.Validate(); err != nil && !o.config.SkipValidation {
		return err
	}
	args, err := encode(account, request)
	if err != nil {
		return err
	}
	result, err := insert(ctx, args, nil)
	if err != nil {
		return fmt.Errorf("outbox: storing the notification: %w", err)
	}
	if result.UniqueSkippedAsDuplicate && readRecord(result.Job).State == StateExpired {
		return fmt.Errorf("%w (record %d)", ErrExpired, result.Job.ID)
	}
	return nil
}
