package outbox

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/govukpay/govukpay"
)

const pageSize = 200

// State says how far a [Record] has got.
type State string

// The states of a [Record].
const (
	// StatePending is waiting for an attempt, or in the middle of one.
	StatePending State = "pending"
	// StateDelivered was accepted by GOV.UK Pay, and is deleted Config.Retention after OnDelivered succeeds.
	StateDelivered State = "delivered"
	// StateExpired ran out of time, and is kept until it is requeued or removed.
	// A job cancelled or discarded through River also counts as expired.
	StateExpired State = "expired"
)

// Record is a stored notification and what has become of it. It holds personal details.
type Record struct {
	ID      int64
	Account string
	// Request has only its ProviderID if this release cannot read the record. LastError then says why.
	Request govukpay.NotificationRequest
	State   State
	// PaymentID is set once the notification is delivered.
	PaymentID  string
	EnqueuedAt time.Time

	// These describe the attempts since the record was enqueued or last requeued. Attempts counts only requests
	// that may have been sent, while FirstAttemptAt and LastError also cover tries that sent nothing.
	Attempts       int
	FirstAttemptAt time.Time
	// LastAttemptAt is when the last attempt ended. Until its outcome is recorded, this is its deadline.
	LastAttemptAt time.Time
	LastError     string
}

// LogValue keeps the payer's details out of package slog.
func (r Record) LogValue() slog.Value {
	return slog.GroupValue(slog.Int64("id", r.ID), slog.String("account", r.Account), slog.String("state", string(r.State)),
		slog.Int("attempts", r.Attempts), slog.String("payment_id", r.PaymentID), slog.Any("request", r.Request))
}

func (r Record) with(p progress) Record {
	r.Attempts, r.FirstAttemptAt, r.LastAttemptAt, r.LastError, r.PaymentID = p.Attempts, p.First, p.Last, p.Error, p.PaymentID
	switch {
	case p.Delivered:
		r.State = StateDelivered
	case p.Expired:
		r.State = StateExpired
	default:
		r.State = StatePending
	}
	return r
}

// decodeJob returns as much of the record as can be read, even with an error.
func decodeJob(job *rivertype.JobRow) (Record, metadata, error) {
	account, request, err := decode(job.EncodedArgs)
	var m metadata
	if json.Unmarshal(job.Metadata, &m) != nil {
		m, err = metadata{}, errors.Join(err, errors.New("the record's progress cannot be read"))
	}
	record := Record{ID: job.ID, Account: account, Request: request, EnqueuedAt: job.CreatedAt}
	return record.with(m.Progress), m, err
}

func readRecord(job *rivertype.JobRow) Record {
	record, _, err := decodeJob(job)
	if err != nil {
		record.LastError = err.Error()
	}
	if record.State == StatePending && (job.State == rivertype.JobStateCancelled || job.State == rivertype.JobStateDiscarded) {
		record.State = StateExpired
		if record.LastError == "" {
			record.LastError = fmt.Sprintf("the job was %s through River", job.State)
		}
	}
	return record
}

// RecordFilter selects records. Zero fields are ignored, and a record must match all the others.
type RecordFilter struct {
	State      State
	Account    string
	ProviderID string
}

func (f RecordFilter) matches(r Record) bool {
	return (f.State == "" || f.State == r.State) && (f.Account == "" || f.Account == r.Account) &&
		(f.ProviderID == "" || f.ProviderID == r.Request.ProviderID)
}

// Records lists the records that match filter, oldest first. It scans the outbox a page at a time,
// and stops after yielding an error.
func (o *Outbox[Tx]) Records(ctx context.Context, filter RecordFilter) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		params := river.NewJobListParams().Kinds(jobKind).First(pageSize)
		switch filter.State {
		case "", StateDelivered: // not always completed: OnDelivered may be outstanding
		case StatePending, StateExpired:
			params = params.States(
				rivertype.JobStateAvailable, rivertype.JobStateScheduled, rivertype.JobStateRunning, rivertype.JobStateRetryable,
				rivertype.JobStatePending, rivertype.JobStateCancelled, rivertype.JobStateDiscarded,
			)
		default:
			yield(Record{}, fmt.Errorf("outbox: unknown state %q", filter.State))
			return
		}
		for {
			page, err := o.river.JobList(ctx, params)
			if err != nil {
				yield(Record{}, fmt.Errorf("outbox: listing records: %w", err))
				return
			}
			for _, job := range page.Jobs {
				if record := readRecord(job); filter.matches(record) && !yield(record, nil) {
					return
				}
			}
			if len(page.Jobs) < pageSize {
				return
			}
			params = params.After(page.LastCursor)
		}
	}
}

// Requeue gives an expired record another 72 hours. For any other ID the error matches [ErrNotExpired].
// Do not requeue one record from two places at once: the later call can erase the count of an attempt.
// The first attempt is made at once, or within an hour if OnExpired is still running. Like any retry, it looks
// for the payment before sending.
func (o *Outbox[Tx]) Requeue(ctx context.Context, id int64) error {
	record, err := o.expired(ctx, id)
	if err != nil {
		return err
	}
	if err := (progress{Last: record.LastAttemptAt}).save(ctx, o.river, id); err != nil {
		return fmt.Errorf("outbox: requeueing record %d: %w", id, err)
	}
	if _, err := o.river.JobRetry(ctx, id); err != nil {
		return fmt.Errorf("outbox: waking record %d: %w", id, err)
	}
	return nil
}

// Remove deletes an expired record for good. For any other ID the error matches [ErrNotExpired].
// It fails while a worker holds the record, so it cannot be called from OnExpired.
//
// The outbox forgets that it was ever sent, so search the account's payments before you enqueue it again.
func (o *Outbox[Tx]) Remove(ctx context.Context, id int64) error {
	if _, err := o.expired(ctx, id); err != nil {
		return err
	}
	_, err := o.river.JobDelete(ctx, id)
	switch {
	case errors.Is(err, rivertype.ErrJobRunning):
		return fmt.Errorf("outbox: a worker holds record %d; try again shortly", id)
	case err != nil:
		return fmt.Errorf("outbox: removing record %d: %w", id, err)
	}
	if o.file != nil {
		o.file.deleting.Store(true)
	}
	return nil
}

func (o *Outbox[Tx]) expired(ctx context.Context, id int64) (Record, error) {
	job, err := o.river.JobGet(ctx, id)
	switch {
	case errors.Is(err, rivertype.ErrNotFound), err == nil && job.Kind != jobKind:
		return Record{}, fmt.Errorf("%w: there is no record %d", ErrNotExpired, id)
	case err != nil:
		return Record{}, fmt.Errorf("outbox: reading record %d: %w", id, err)
	}
	record := readRecord(job)
	if record.State != StateExpired {
		return Record{}, fmt.Errorf("%w: record %d is %s", ErrNotExpired, id, record.State)
	}
	return record, nil
}
