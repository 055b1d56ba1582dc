package outbox

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/govukpay/govukpay"
)

// interrupted stands as an attempt's error until its real outcome is stored.
const interrupted = "no outcome was recorded for the last attempt"

// saveTimeout bounds one try at storing an attempt's outcome, which goes ahead even during shutdown.
const saveTimeout = 10 * time.Second

var errLeaseOver = errors.New("the job was fetched too long ago; check that this machine's clock agrees with the database's")

// attempt tries the notification once, and returns when to try again if it was not delivered. Its error is about
// the outbox; GOV.UK Pay's is kept in the progress.
func (d *delivery) attempt(ctx context.Context, now time.Time) (wake time.Time, err error) {
	client := d.Accounts[d.record.Account]
	if client == nil {
		return time.Time{}, errors.New("this process has no client for the account")
	}
	p := &d.Progress
	opened := p.First
	if opened.IsZero() {
		p.First = now
	}

	// Once the lease is over another worker may hold the job, so a process that was suspended must not send.
	deadline := d.leaseEnd()
	if !now.Before(deadline) {
		return time.Time{}, errLeaseOver
	}
	if end := p.First.Add(govukpay.NotificationRetryWindow); end.Before(deadline) {
		deadline = end
	}
	notification, sent, err := d.send(ctx, client, deadline)

	now = d.timing.now()
	wake = now.Add(d.timing.lease)
	if sent {
		p.Attempts++
		p.Last = now
		wake = d.due()
	}
	switch {
	case err == nil:
		p.Delivered, p.PaymentID, p.Error = true, notification.PaymentID, ""
	case !now.Before(d.leaseEnd().Add(d.timing.lease)):
		return time.Time{}, errLeaseOver // the job may have been rescued, and this failure be out of date
	case !sent && errors.Is(ctx.Err(), context.Canceled):
		p.First, wake = opened, now // a shutdown is no try, and the next process need not wait
	default:
		p.Error = strings.ReplaceAll(err.Error(), "\x00", "") // PostgreSQL cannot store NUL
		d.log.WarnContext(ctx, "govukpay: notification attempt failed", "attempt", p.Attempts, "error", err)
	}
	if err := errors.Join(river.MetadataSet(ctx, noteAttempted, d.lastSent()), d.saveOutcome(ctx)); err != nil {
		return time.Time{}, fmt.Errorf("recording the outcome: %w", err)
	}
	return wake, nil
}

func (d *delivery) leaseEnd() time.Time { return d.job.AttemptedAt.Add(d.timing.lease) }

// send also reports whether a request may have reached GOV.UK Pay, and so used up the hour.
func (d *delivery) send(
	ctx context.Context, client *govukpay.Client, deadline time.Time,
) (_ *govukpay.Notification, sent bool, _ error) {
	ctx, cancel := context.WithTimeout(ctx, deadline.Sub(d.timing.now()))
	defer cancel()

	var stored bool
	opts := govukpay.SendOptions{BeforeSend: func(ctx context.Context) error {
		if !d.timing.now().Before(deadline) {
			return errLeaseOver
		}
		// If the process dies from here on, the request may have reached GOV.UK Pay at any time up to the deadline.
		inFlight := d.Progress
		inFlight.Attempts++
		inFlight.Last, inFlight.Error = deadline, interrupted
		if err := inFlight.save(ctx, d.jobs, d.job.ID); err != nil {
			return fmt.Errorf("recording the attempt: %w", err)
		}
		stored = true
		return nil
	}}
	// Only the latest outcome is kept, so every earlier request counts as being in doubt.
	retry := !d.lastSent().IsZero()
	if retry {
		opts.InDoubtSince = d.record.EnqueuedAt
	}

	notification, err := client.Notifications.SendWith(ctx, d.record.Request, opts)
	unknown := errors.Is(err, govukpay.ErrOutcomeUnknown)
	if !stored {
		// A first try is in doubt unsent when it waited behind the client's other request with this provider ID.
		return notification, unknown && !retry, err
	}
	_, refused := errors.AsType[*govukpay.APIError](err)
	return notification, err == nil || unknown || refused, err
}

// saveOutcome keeps trying while the job is this worker's, since an outcome that is lost costs an hour.
func (d *delivery) saveOutcome(ctx context.Context) error {
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		saveCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveTimeout)
		err := d.Progress.save(saveCtx, d.jobs, d.job.ID)
		cancel()
		if err == nil || errors.Is(err, river.ErrNotFound) {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return err
		}
	}
}
