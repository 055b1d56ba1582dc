package journal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// Change is an order or a refund whose state has changed. Exactly one field is set.
type Change struct {
	Order  *Order
	Refund *Refund
}

// LogValue keeps an order's link and the payer's details out of package slog.
func (c Change) LogValue() slog.Value {
	if c.Order != nil {
		return c.Order.LogValue()
	}
	return slog.AnyValue(c.Refund)
}

// Sweep carries on with whatever is due. It sends refunds that were waiting, follows
// those that were sent, and notices orders that were paid by users who never came
// back. For 30 days it also looks, less and less often, for a provider's late change.
// Call it every minute or so, from one process or from several.
//
// It calls onChange for each order or refund whose state has changed, even if
// Pay, Order or Refund has already returned that state. It passes the state as it is
// now, so two quick changes can arrive as one. A change is reported at least once: it
// comes again if onChange fails or the process dies. The callback may use the journal.
//
// If several processes sweep, a slow one can deliver its report after a newer one.
// So keep the highest Revision that you have acted on, and ignore any that is lower.
//
// Sweep goes on after a record fails, and returns the errors together. It makes one
// search to learn GOV.UK Pay's time, and otherwise costs nothing when nothing is due.
func (j *Journal) Sweep(ctx context.Context, onChange func(context.Context, Change) error) error {
	if onChange == nil {
		return invalid("onChange", "is required")
	}
	clock := session{Journal: j}
	_, err := j.client.Payments.Search(govukpay.RecordResponse(ctx, &clock.answer), govukpay.PaymentFilter{Reference: "govukpay-journal-clock", PageSize: 1})
	if clock.now().IsZero() { // any answer gives the time, even an error
		return fmt.Errorf("journal: sweep: %w", err)
	}
	keys, err := j.store.Due(ctx, j.account, clock.now())
	if err != nil {
		return fmt.Errorf("journal: sweep: listing the records that are due: %w", err)
	}
	var failures []error
	for _, key := range keys {
		if ctx.Err() != nil {
			failures = append(failures, ctx.Err())
			break
		}
		if err := j.sweepRecord(ctx, key, clock.now(), onChange); err != nil {
			failures = append(failures, err)
		}
	}
	return joinSome(failures)
}

// joinSome keeps an outage from making an error with a line for every record.
func joinSome(errs []error) error {
	const most = 20
	if more := len(errs) - most; more > 1 {
		errs = append(errs[:most], fmt.Errorf("journal: sweep: and %d more, ending with: %w", more, errs[len(errs)-1]))
	}
	return errors.Join(errs...)
}

func (j *Journal) sweepRecord(ctx context.Context, key string, now time.Time, onChange func(context.Context, Change) error) error {
	var reports []Change
	s := &session{Journal: j, key: key, heard: now}
	failure := s.run(ctx, func(ctx context.Context, s *session) (err error) {
		if strings.HasPrefix(key, orderPrefix) {
			reports, err = s.sweepOrder(ctx)
		} else {
			reports, err = s.sweepRefunds(ctx)
		}
		return err
	})
	if len(s.known) == 0 || errors.Is(failure, ErrUnreadable) {
		return failure
	}

	var delivered []Change
	var undelivered error
	for _, report := range reports {
		if err := onChange(ctx, report); err != nil {
			undelivered = errors.Join(undelivered, fmt.Errorf("journal: %s: reporting a change: %w", key, err))
			continue
		}
		delivered = append(delivered, report)
	}
	// A record that used up the caller's time must still go to the back of the queue.
	ctx, cancel := detach(ctx)
	defer cancel()
	failure = errors.Join(failure, undelivered)
	return errors.Join(failure, s.run(ctx, func(ctx context.Context, s *session) error {
		return s.finishSweep(ctx, delivered, failure != nil)
	}))
}

func (s *session) sweepOrder(ctx context.Context) ([]Change, error) {
	order, r, err := s.readOrder(ctx)
	if err != nil || !r.Order.unreported() {
		return nil, err
	}
	return []Change{{Order: &order}}, nil
}

func (s *session) sweepRefunds(ctx context.Context) (reports []Change, err error) {
	r, err := s.load(ctx)
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, refund := range r.Refunds {
		if refund.unsent() {
			keys = append(keys, refund.Key)
		}
	}
	if len(keys) == 0 {
		keys = []string{""} // which names no refund, so the others are only followed
	}
	for _, key := range keys {
		var failure error
		r, failure = s.advanceRefund(ctx, key)
		if err = errors.Join(err, failure); r == nil {
			return nil, err
		}
	}
	for _, known := range r.Refunds {
		if known.unreported() {
			refund := known.describe(s.paymentID())
			reports = append(reports, Change{Refund: &refund})
		}
	}
	return reports, err
}

// finishSweep notes what was reported, and sets when the record is next due. A
// report that was slow may have arrived after a newer one. Noting its older revision
// makes the newer one be reported again.
func (s *session) finishSweep(ctx context.Context, delivered []Change, failed bool) error {
	r, err := s.update(ctx, func(r *record) error {
		for _, report := range delivered {
			if report.Order != nil {
				r.Order.Reported = report.Order.Revision
			} else {
				r.refund(report.Refund.Key).Reported = report.Refund.Revision
			}
		}
		return nil
	})
	if err != nil || len(delivered) > 0 { // in which case that save has set it
		return err
	}
	if r.changed.IsZero() {
		r.changed = s.now()
	}
	if err := s.write(ctx, r, r.due(s.now(), failed)); !errors.Is(err, errOvertaken) {
		return err
	}
	return nil // whoever saved first has set it
}

// atOnce is the due time of a record that must not wait for any clock.
var atOnce = time.Unix(1, 0).UTC()

// due returns when to sweep the record next. The pause grows with the time since the
// record last changed. failed says that it was just swept, and something went wrong.
func (r *record) due(now time.Time, failed bool) time.Time {
	const watchFor = 30 * 24 * time.Hour
	unreported := r.Order.unreported()
	unfinished := r.Order.has(stageOpen) || r.Order.has(stageCapturable) || r.Order.has(stageApproved)
	mayChange := len(r.Order.counted()) > 0
	for _, refund := range r.Refunds {
		unreported = unreported || refund.unreported()
		unfinished = unfinished || refund.State == RefundPending
		mayChange = mayChange || len(refund.Attempts) > 0
	}
	switch quiet := max(now.Sub(r.changed), 0); {
	case now.IsZero(), unreported && !failed:
		return atOnce
	case unfinished, failed:
		return now.Add(min(quiet/8, time.Hour)).Truncate(time.Second)
	case mayChange && quiet < watchFor:
		return now.Add(min(quiet, 48*time.Hour))
	default:
		return time.Time{}
	}
}
