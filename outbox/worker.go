package outbox

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/govukpay/govukpay"
)

// interrupted stands as an attempt's error until its real outcome is stored.
const interrupted = "no outcome was recorded for the last attempt"

// saveTimeout bounds storing an attempt's outcome, which goes ahead even during shutdown.
const saveTimeout = 10 * time.Second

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
		} else if err := d.attempt(ctx, now); err != nil {
			return time.Time{}, err
		}
	}

	switch {
	case p.Delivered:
		if !d.tell(ctx, "OnDelivered", d.OnDelivered) {
			return d.anIntervalFromNow(), nil
		}
		return time.Time{}, nil
	case p.Expired:
		if !d.Reported.Equal(p.Last) && d.tell(ctx, "OnExpired", d.OnExpired) {
			err = river.MetadataSet(ctx, noteReported, p.Last)
		}
		// Waking now and then picks up a Requeue that came while the job was running.
		return d.anIntervalFromNow(), err
	}
	return d.due(), nil
}

// due is the earliest time for the next attempt. Expiry waits for it too, so that whatever is done about an
// expired record cannot lead to two attempts within the interval.
func (d *delivery) due() time.Time {
	last := d.Progress.Last
	if d.Attempted.After(last) {
		last = d.Attempted
	}
	return last.Add(d.timing.interval)
}

func (d *delivery) outOfTime(now time.Time) bool {
	p := d.Progress
	if p.Attempts == 0 {
		return false
	}
	_, ok := govukpay.NextNotificationAttempt(p.First, p.Last)
	return !ok || !now.Before(p.First.Add(govukpay.NotificationRetryWindow))
}

// attempt sends the notification once. Its error is about the outbox; the service's is kept in the progress.
func (d *delivery) attempt(ctx context.Context, now time.Time) error {
	client := d.Accounts[d.record.Account]
	if client == nil {
		return errors.New("this process has no client for the account")
	}
	p := &d.Progress
	if p.Attempts == 0 {
		p.First = now
	}

	// Once the lease is over another worker may hold the job, so a process that was suspended must not send.
	deadline := d.job.AttemptedAt.Add(d.timing.lease)
	if !now.Before(deadline) {
		return errors.New("the job was fetched too long ago; check that this machine's clock agrees with the database's")
	}
	if end := p.First.Add(govukpay.NotificationRetryWindow); end.Before(deadline) {
		deadline = end
	}
	sendCtx, cancel := context.WithTimeout(ctx, deadline.Sub(now))
	defer cancel()

	// If the process dies from here on, the request may have reached the service at any time up to the deadline.
	p.Attempts++
	p.Last, p.Error = deadline, interrupted
	if err := p.save(sendCtx, d.jobs, d.job.ID); err != nil {
		return fmt.Errorf("recording the attempt: %w", err)
	}

	notification, err := client.Notifications.Send(sendCtx, d.record.Request)
	p.Last = d.timing.now()
	if err != nil {
		p.Error = strings.ReplaceAll(err.Error(), "\x00", "") // PostgreSQL cannot store NUL
		d.log.WarnContext(ctx, "govukpay: notification attempt failed", "attempt", p.Attempts, "error", err)
	} else {
		p.Delivered, p.PaymentID, p.Error = true, notification.PaymentID, ""
	}

	saveCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveTimeout)
	defer cancel()
	if err := errors.Join(river.MetadataSet(ctx, noteAttempted, p.Last), p.save(saveCtx, d.jobs, d.job.ID)); err != nil {
		return fmt.Errorf("recording the outcome: %w", err)
	}
	return nil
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
