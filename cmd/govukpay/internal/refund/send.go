package refund

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/journal"
)

// maxFailures ends a run whose requests are plainly refused, as with a revoked key. Requests
// that are left in doubt are far fewer, because the journal pauses after a few.
const maxFailures = 20

// send takes each payment's rows as far as they will go. It returns why it stopped early.
func (j *job) send(ctx context.Context, payments [][]*row) error {
	progress := cli.NewProgress(j.env, "Refunding payments", len(payments))
	defer progress.Clear()
	var following sync.WaitGroup
	defer following.Wait()
	var failures atomic.Int64
	var paused atomic.Bool
	var underWay sync.RWMutex
	return cli.Each(ctx, payments, func(rows []*row) error {
		defer progress.Add(1)
		if paused.Load() && !slices.ContainsFunc(rows, (*row).hasHistory) {
			return nil // other payments may still have news, or findings to record
		}
		underWay.RLock()
		j.advance(ctx, j.journal, rows)
		underWay.RUnlock()
		// A pause ends with one trial refund. So wait for those under way, and then see if it still holds.
		if slices.ContainsFunc(rows, (*row).paused) && !paused.Load() {
			underWay.Lock()
			j.advance(ctx, j.journal, rows)
			paused.Store(slices.ContainsFunc(rows, (*row).paused))
			underWay.Unlock()
		}
		if err := rows[0].err; err == nil {
			failures.Store(0)
		} else if failures.Add(1) >= maxFailures {
			return fmt.Errorf("%d refunds in a row failed, the last with: %w", maxFailures, err)
		}
		following.Go(func() { j.follow(ctx, rows) })
		return nil
	})
}

func (r *row) paused() bool { return r.refund.Code == journal.ReasonPaused }

// follow looks at rows until they stop making progress. A submitted row gets one look, since a provider can take hours.
func (j *job) follow(ctx context.Context, rows []*row) {
	j.lookAgain(ctx, rows)
	for idle := 0; idle < 2 && count(rows, pending) > 0; idle++ {
		before := count(rows, pending)
		if j.lookAgain(ctx, rows); count(rows, pending) < before {
			idle = -1
		}
	}
}

// lookAgain gives GOV.UK Pay a moment, then advances any rows that are unfinished.
func (j *job) lookAgain(ctx context.Context, rows []*row) {
	if rows = having(rows, pending, submitted); len(rows) > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(j.pause):
			j.advance(ctx, j.journal, rows)
		}
	}
}

// advance takes one step with each row, in the real journal or a rehearsal's.
func (j *job) advance(ctx context.Context, book *journal.Journal, rows []*row) {
	for _, r := range rows {
		// An interruption is reported once, for the whole run.
		if err := j.step(ctx, book, r); !errors.Is(err, context.Canceled) {
			r.err = err
		}
	}
}

func (j *job) step(ctx context.Context, book *journal.Journal, r *row) error {
	// A review of an unsent refund can clear itself, and asking would then send it.
	// So a person's word that it must not go comes first, even on a ticket that is out of date.
	if r.refund.Unsent && len(r.tickets) == 1 && j.findings.holdsBack(r.tickets[0]) {
		return j.resolve(ctx, book, r, r.tickets[0])
	}
	if err := j.ask(ctx, book, r); err != nil || j.findings[r.ticket()] == "" {
		return err
	}
	if err := j.resolve(ctx, book, r, r.ticket()); err != nil {
		return err
	}
	return j.ask(ctx, book, r)
}

func (j *job) resolve(ctx context.Context, book *journal.Journal, r *row, ticket string) error {
	finding := j.findings[ticket]
	if r.refund.Succeeded && finding != journal.Made {
		return errFinding
	}
	resolved, err := book.Resolve(ctx, r.refund, finding)
	if err == nil {
		r.refund, r.usedTicket = resolved, ticket
	}
	return err
}

// ask asks the journal for the row's refund. The row keeps its last known state if that fails.
func (j *job) ask(ctx context.Context, book *journal.Journal, r *row) error {
	refund, err := wouldBeSent(book.Refund(ctx, r.PaymentID, r.key(), r.Amount))
	if err != nil {
		return err
	}
	r.refund = refund
	return j.readEvidence(ctx, r)
}
