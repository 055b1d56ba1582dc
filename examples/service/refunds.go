package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/govukpay/govukpay"
)

// refundJob is a row of the refund queue. It goes from queued to done, to refused
// (no money moved), or to review (money may have moved, and a person must look).
type refundJob struct {
	id, paymentID string
	amount        govukpay.Pence
	plan          []byte
}

// queueRefund asks for a refund. Make id from the decision to refund, such as a
// case number: an id that is already in the queue is ignored.
func (s *service) queueRefund(ctx context.Context, id, paymentID string, amount govukpay.Pence) error {
	_, err := s.db.ExecContext(ctx, `INSERT INTO refunds (id, payment_id, amount) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, id, paymentID, amount)
	return err
}

// runRefunds advances one job of each payment. Refunds carry no reference, so a
// job waits while another of the same payment has begun or is under review.
//
// The lock is what stops two replicas refunding a payment at the same instant:
// GOV.UK Pay would accept both. One lock on the queue covers every payment.
func (s *service) runRefunds(ctx context.Context) error {
	return s.db.withLock(ctx, "refunds", func(ctx context.Context) error {
		jobs, err := list(ctx, s.db, func(j *refundJob) []any { return []any{&j.id, &j.paymentID, &j.amount, &j.plan} }, `
			SELECT id, payment_id, amount, plan FROM (
				SELECT *, ROW_NUMBER() OVER (PARTITION BY payment_id ORDER BY plan IS NULL, id) AS place
				FROM refunds WHERE state IN ('queued', 'review')
			) AS unfinished WHERE place = 1 AND state = 'queued'`)
		if err != nil {
			return err
		}
		return forEach(ctx, jobs, s.advanceRefund)
	})
}

func (s *service) advanceRefund(ctx context.Context, job refundJob) error {
	refund, err := s.refund(ctx, job)
	_, malformed := errors.AsType[*govukpay.ValidationError](err)
	switch {
	case errors.Is(err, govukpay.ErrNeedsReview):
		return s.stopRefund(ctx, job, "review", err)
	case errors.Is(err, govukpay.ErrRefundExhausted), errors.Is(err, govukpay.ErrRefundBlocked), malformed:
		return s.stopRefund(ctx, job, "refused", err)
	case err != nil:
		return fmt.Errorf("refund %s: %w", job.id, err) // the next run applies the same plan
	}
	state := "queued" // a submitted refund can still fail, so the next run looks again
	if refund.Status == govukpay.RefundSuccess {
		state = "done"
	}
	own, err := s.db.change(ctx, `UPDATE refunds SET state = $1, refund_id = $2
		WHERE id = $3 AND NOT EXISTS (SELECT 1 FROM refunds WHERE refund_id = $2 AND id <> $3)`, state, refund.ID, job.id)
	if err == nil && !own {
		return s.stopRefund(ctx, job, "review", fmt.Errorf("refund %s belongs to another job", refund.ID))
	}
	return err
}

// refund applies the job's plan, first making and saving one if it has none.
func (s *service) refund(ctx context.Context, job refundJob) (*govukpay.Refund, error) {
	if job.plan != nil {
		var plan govukpay.RefundPlan
		if err := json.Unmarshal(job.plan, &plan); err != nil {
			return nil, fmt.Errorf("%w: %w", err, govukpay.ErrNeedsReview)
		}
		return s.client.Refunds.Apply(ctx, plan)
	}
	plan, err := s.client.Refunds.Plan(ctx, job.paymentID, job.amount)
	if err != nil {
		return nil, err
	}
	saved, err := json.Marshal(plan)
	if err != nil {
		return nil, err
	}
	// The plan must be committed before it is applied, and never replaced.
	first, err := s.db.change(ctx, `UPDATE refunds SET plan = $1 WHERE id = $2 AND plan IS NULL`, string(saved), job.id)
	if !first {
		return nil, errors.Join(errors.New("its plan was not saved"), err)
	}
	return s.client.Refunds.Apply(ctx, plan)
}

func (s *service) stopRefund(ctx context.Context, job refundJob, state string, reason error) error {
	s.logger.WarnContext(ctx, "refund stopped", "id", job.id, "state", state, "reason", reason)
	_, err := s.db.ExecContext(ctx, `UPDATE refunds SET state = $1, reason = $2 WHERE id = $3`, state, reason.Error(), job.id)
	return err
}
