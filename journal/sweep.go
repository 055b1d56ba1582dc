package journal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/time/rate"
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
// Call it every minute or so, from one process or from several, which share the work.
//
// It calls onChange for each order or refund whose state has changed, even if
// Pay, Order or Refund has already returned that state. It passes the state as it is
// now, so two quick changes can arrive as one. A change is reported at least once: it
// comes again if onChange fails or panics, and a minute later if the process dies.
//
// Sweep reads several records at once, and reports them in no fixed order. But it calls
// onChange for one at a time, on the caller's goroutine. The callback may use the journal.
// If several processes sweep, a slow one can deliver its report after a newer one.
// So keep the highest Revision that you have acted on, and ignore any that is lower.
//
// Whatever is unreported or unfinished goes first. If ctx ends, Sweep returns within a few
// seconds with an error that matches the context's, and the next sweep takes up the rest.
//
// Sweep goes on after a record fails, and returns the errors together. A record that keeps
// failing is listed by [Journal.Problems]. Sweep makes one search to learn GOV.UK Pay's
// time, and otherwise costs nothing when nothing is due.
func (j *Journal) Sweep(ctx context.Context, onChange func(context.Context, Change) error) error {
	if onChange == nil {
		return invalid("onChange", "is required")
	}
	w := &sweep{Journal: j, onChange: onChange, pace: rate.NewLimiter(rate.Inf, 0)}
	if j.sweepRate > 0 {
		w.pace = rate.NewLimiter(rate.Limit(j.sweepRate), sweepBurst)
	}
	if err := w.run(ctx); err != nil {
		w.fail(fmt.Errorf("journal: sweep: %w", err))
	}
	return joinSome(w.failures)
}

const (
	// sweepBurst is how many reads it may make before it keeps to its rate.
	sweepBurst = 5
	// stint is how long it spends on retries and second looks before checking for more urgent work.
	stint = 20 * time.Second
)

// sweep is one call to [Journal.Sweep].
type sweep struct {
	*Journal
	onChange func(context.Context, Change) error
	pace     *rate.Limiter
	// time is GOV.UK Pay's, and listed is when the sweep last listed what was due.
	time   reading
	listed time.Time

	mu       sync.Mutex
	failures []error
}

func (w *sweep) fail(err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.failures = append(w.failures, err)
}

func (w *sweep) run(ctx context.Context) error {
	keys, err := w.start(ctx)
	if err != nil {
		return err
	}
	later := w.visitUrgent(ctx, keys)
	for len(later) > 0 && ctx.Err() == nil {
		later = w.visitForAStint(ctx, later)
		if len(later) == 0 || ctx.Err() != nil {
			break
		}
		// After an outage the second looks can take an hour, and users go on paying meanwhile.
		if keys, err = w.listBesides(ctx, later); err != nil {
			return err
		}
		w.visitUrgent(ctx, keys)
	}
	return ctx.Err()
}

// start learns the time, and lists what is due. Every record is scheduled from that time, and
// one wrong date could put them all off for a year. So a surprising one must be given twice.
func (w *sweep) start(ctx context.Context) (keys []string, err error) {
	const tries = 3
	expected := w.clock.estimate()
	for range tries {
		if w.time, err = w.askTime(ctx); err != nil {
			return nil, err
		}
		if keys, err = w.list(ctx); err != nil || len(keys) == 0 || agree(w.listed, expected) {
			return keys, err
		}
		expected = w.listed
	}
	return nil, errors.New("GOV.UK Pay's answers disagree about the time")
}

func (w *sweep) list(ctx context.Context) ([]string, error) {
	w.listed = w.time.now()
	return w.dueKeys(ctx, w.listed)
}

func (j *Journal) dueKeys(ctx context.Context, now time.Time) ([]string, error) {
	keys, err := j.store.Due(ctx, j.account, now)
	if err != nil {
		return nil, fmt.Errorf("listing the records that are due: %w", err)
	}
	return keys, nil
}

// joinSome keeps an outage from making an error with a line for every record.
func joinSome(errs []error) error {
	const most = 20
	if more := len(errs) - most; more > 1 {
		errs = append(errs[:most], fmt.Errorf("journal: sweep: and %d more, ending with: %w", more, errs[len(errs)-1]))
	}
	return errors.Join(errs...)
}
