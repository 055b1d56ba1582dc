package outbox

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

// workersPerAccount keeps GOV.UK Pay's 15 requests a second in use while each takes up to half a second.
const workersPerAccount = 8

// Register adds the outbox to the configuration of a River client that you run yourself. Call it once, before
// [river.NewClient], then pass the client to [Attach]. Tx must be that client's transaction type, such as pgx.Tx.
//
// It adds the worker, and for each account the queue govukpay_<name> with eight workers unless you have configured
// that queue. If the client keeps completed jobs for longer than Config.Retention, it also adds an hourly job that
// deletes delivered records. Expired records are safe whatever the client's retention periods are.
func Register[Tx any](riverConfig *river.Config, config Config) error {
	if riverConfig == nil {
		return errors.New("outbox: the River configuration is nil")
	}
	config, err := config.checked()
	if err != nil {
		return err
	}
	if err := config.requireClients(); err != nil {
		return err
	}
	return register[Tx](riverConfig, config)
}

// Attach returns an Outbox that stores notifications through your River client. They are delivered by whichever
// started clients on that database were configured with [Register].
func Attach[Tx any](client *river.Client[Tx], config Config) (*Outbox[Tx], error) {
	if client == nil {
		return nil, errors.New("outbox: the River client is nil")
	}
	config, err := config.checked()
	if err != nil {
		return nil, err
	}
	o := newOutbox(client, config)
	o.attached = true
	return o, nil
}

func register[Tx any](riverConfig *river.Config, config Config) error {
	if riverConfig.Workers == nil {
		riverConfig.Workers = river.NewWorkers()
	}
	if err := errors.Join(
		river.AddWorkerSafely(riverConfig.Workers, &worker[Tx]{config: config}),
		river.AddWorkerSafely(riverConfig.Workers, &sweeper[Tx]{config: config}),
	); err != nil {
		return fmt.Errorf("outbox: %w", err)
	}
	if riverConfig.Queues == nil {
		riverConfig.Queues = map[string]river.QueueConfig{}
	}
	for account := range config.Accounts {
		if _, ok := riverConfig.Queues[queueName(account)]; !ok {
			riverConfig.Queues[queueName(account)] = river.QueueConfig{MaxWorkers: workersPerAccount}
		}
	}
	kept := riverConfig.WithDefaults().CompletedJobRetentionPeriod
	if (kept == forever || kept > config.Retention) && !riverConfig.LeaderElectionDisabled {
		sweep := river.NewPeriodicJob(river.PeriodicInterval(time.Hour), func() (river.JobArgs, *river.InsertOpts) {
			return sweepArgs{}, &river.InsertOpts{Queue: queueName(config.accountNames()[0])}
		}, &river.PeriodicJobOpts{RunOnStart: true})
		riverConfig.PeriodicJobs = append(riverConfig.PeriodicJobs, sweep)
	}
	return nil
}

// queueName gives each account its own queue, so a process fetches only what it has a client for.
func queueName(account string) string {
	return "govukpay_" + account
}

type sweepArgs struct{}

func (sweepArgs) Kind() string { return "govukpay_sweep" }

// sweeper enforces Config.Retention under a River client whose own cleaner would keep personal details for longer.
type sweeper[Tx any] struct {
	river.WorkerDefaults[sweepArgs]
	config Config
}

func (s *sweeper[Tx]) Work(ctx context.Context, _ *river.Job[sweepArgs]) error {
	client, err := river.ClientFromContextSafely[Tx](ctx)
	if err != nil {
		return err
	}
	horizon := s.config.timing.now().Add(-s.config.Retention)
	oldest := river.NewJobListParams().Kinds(jobKind, sweepArgs{}.Kind()).States(rivertype.JobStateCompleted).
		OrderBy(river.JobListOrderByFinalizedAt, river.SortOrderAsc).First(pageSize)
	for {
		page, err := client.JobList(ctx, oldest)
		if err != nil {
			return err
		}
		var ids []int64
		for _, job := range page.Jobs {
			if job.FinalizedAt.Before(horizon) {
				ids = append(ids, job.ID)
			}
		}
		if len(ids) == 0 {
			return nil
		}
		if _, err := client.JobDeleteMany(ctx, river.NewJobDeleteManyParams().IDs(ids...).First(pageSize)); err != nil {
			return err
		}
	}
}
