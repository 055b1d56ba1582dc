package outbox

import (
	"context"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

type sweepArgs struct{}

func (sweepArgs) Kind() string { return "govukpay_sweep" }

func hourlySweep(config Config) *river.PeriodicJob {
	return river.NewPeriodicJob(river.PeriodicInterval(time.Hour), func() (river.JobArgs, *river.InsertOpts) {
		return sweepArgs{}, &river.InsertOpts{Queue: queueName(config.accountNames()[0])}
	}, &river.PeriodicJobOpts{RunOnStart: true})
}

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
