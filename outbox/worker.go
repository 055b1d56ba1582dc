package outbox

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/riverqueue/river"

	"github.com/govukpay/govukpay"
)

// worker decides what is due from the stored progress alone, never from the fact that River ran the job: a rescue,
// a shutdown or an operator's "retry now" can each do that early.
//
// It snoozes instead of failing, so a job is finalised only by delivery. That leaves River nothing to discard and
// later delete, and keeps its retry policy and a host's error handler out of the schedule.
type worker[Tx any] struct {
	river.WorkerDefaults[jobArgs]
	config Config
}

func (w *worker[Tx]) Timeout(*river.Job[jobArgs]) time.Duration { return w.config.timing.lease }

// NextRetry is consulted only when River rescues a job from a dead process.
func (w *worker[Tx]) NextRetry(*river.Job[jobArgs]) time.Time {
	return w.config.timing.now().Add(w.config.timing.lease)
}

func (w *worker[Tx]) Work(ctx context.Context, job *river.Job[jobArgs]) error {
	d := delivery{Config: w.config, job: job, log: w.config.Logger.With("account", job.Args.Account, "record", job.ID)}
	client, err := river.ClientFromContextSafely[Tx](ctx)
	if err != nil {
		d.log.ErrorContext(ctx, "govukpay: outbox.Register was given a transaction type that is not the River client's")
		return river.JobSnooze(d.timing.lease)
	}
	d.jobs = client

	wake, err := d.advance(ctx)
	switch {
	case err != nil:
		d.log.ErrorContext(ctx, "govukpay: notification postponed", "error", err)
		return river.JobSnooze(d.timing.lease)
	case wake.IsZero():
		return nil
	}
	return river.JobSnooze(max(wake.Sub(d.timing.now()), 0))
}

// delivery is one run of one job.
type delivery struct {
	Config
	job  *river.Job[jobArgs]
	jobs jobUpdater
	log  *slog.Logger

	record Record
	metadata
}

// advance takes whatever step is due. It returns when to look again, or the zero time if nothing is left to do.
func (d *delivery) advance(ctx context.Context) (wake time.Time, err error) {
	if d.record, d.metadata, err = decodeJob(d.job.JobRow); err != nil {
		// A later release may be able to read it.
		d.log.ErrorContext(ctx, "govukpay: notification kept unsent", "error", err)
		return d.anIntervalFromNow(), nil
	}
	p := &d.Progress

	if !p.Delivered && !p.Expired {
		now := d.timing.now()
		if due := d.due(); now.Before(due) {
			return due, nil
		}
		if d.outOfTime(now) {
			p.Expired = true
			if err := p.save(ctx, d.jobs, d.job.ID); err != nil {
				return time.Time{}, fmt.Errorf("recording expiry: %w", err)
			}
			d.log.ErrorContext(ctx, "govukpay: notification expired", "attempts", p.Attempts, "error", p.Error)
		} else if wake, err := d.attempt(ctx, now); err != nil || !p.Delivered {
			return wake, err
		}
	}

	if p.Delivered {
		if !d.tell(ctx, "OnDelivered", d.OnDelivered) {
			return d.anIntervalFromNow(), nil
		}
		return time.Time{}, nil
	}
	if mark := later(p.First, p.Last); !d.Reported.Equal(mark) && d.tell(ctx, "OnExpired", d.OnExpired) {
		err = river.MetadataSet(ctx, noteReported, mark)
	}
	// Waking now and then picks up a Requeue that came while the job was running.
	return d.anIntervalFromNow(), err
}

// due is the earliest time for the next attempt. Expiry waits for it too, so that whatever is done about an
// expired record cannot lead to two attempts within the interval.
func (d *delivery) due() time.Time { return d.lastSent().Add(d.timing.interval) }

// lastSent is zero if no request can have reached GOV.UK Pay, before or since a Requeue.
func (d *delivery) lastSent() time.Time { return later(d.Progress.Last, d.Attempted) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func (d *delivery) outOfTime(now time.Time) bool {
	p := d.Progress
	if p.First.IsZero() {
		return false
	}
	_, ok := govukpay.NextNotificationAttempt(p.First, p.Last)
	return !ok || !now.Before(p.First.Add(govukpay.NotificationRetryWindow))
}

// tell reports whether the callback, if there is one, succeeded.
func (d *delivery) tell(ctx context.Context, name string, callback func(context.Context, Record) error) (ok bool) {
	if callback == nil {
		return true
	}
	defer func() {
		if cause := recover(); cause != nil {
			d.log.ErrorContext(ctx, "govukpay: outbox callback panicked", "callback", name, "panic", cause)
		}
	}()
	if err := callback(ctx, d.record.with(d.Progress)); err != nil {
		d.log.ErrorContext(ctx, "govukpay: outbox callback failed", "callback", name, "error", err)
		return false
	}
	return true
}

func (d *delivery) anIntervalFromNow() time.Time {
	return d.timing.now().Add(d.timing.interval)
}
