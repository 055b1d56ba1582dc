package refund

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/journal"
)

// findings holds what -resolve said, by ticket.
type findings map[string]journal.Finding

func (f findings) add(value string) error {
	ticket, word, _ := strings.Cut(strings.ToLower(value), "=")
	finding := map[string]journal.Finding{"made": journal.Made, "send": journal.NotMade, "drop": journal.Dropped}[word]
	if ticket == "" || finding == "" || f[ticket] != "" {
		return errors.New("give each ticket once, as TICKET=made, TICKET=send or TICKET=drop")
	}
	f[ticket] = finding
	return nil
}

// ticket names one review of a row. It changes with the facts, so a command that is
// run again cannot release a second attempt.
func (r *row) ticket() string {
	if r.refund.State != journal.RefundReview {
		return ""
	}
	return fmt.Sprintf("r%.5x", sha256.Sum256(fmt.Appendln(nil, r.PaymentID, r.key(), r.refund.Revision, r.refund.Reason)))
}

// maxFailures ends a run in an outage, which would otherwise leave every row in doubt.
const maxFailures = 20

// send takes each payment's rows as far as they will go. It returns why it stopped early.
func (j *job) send(ctx context.Context, payments [][]*row) error {
	progress := cli.NewProgress(j.env, "Refunding payments", len(payments))
	defer progress.Clear()
	var following sync.WaitGroup
	defer following.Wait()
	var failures atomic.Int64
	return cli.Each(ctx, payments, func(rows []*row) error {
		defer progress.Add(1)
		if failures.Load() >= maxFailures {
			return fmt.Errorf("%d refunds in a row were not accepted", maxFailures)
		}
		first := rows[0]
		shouldGo := first.refund.State == "" && first.payment.RefundSummary.Status == govukpay.RefundAvailabilityAvailable
		j.advance(ctx, rows)
		following.Go(func() {
			if j.lookAgain(ctx, rows); first.err != nil || shouldGo && first.outcome() == pending {
				failures.Add(1)
			} else {
				failures.Store(0)
			}
			// A submitted row is not waited for again, since a provider can take hours.
			for idle := 0; idle < 2 && count(rows, pending) > 0; idle++ {
				before := count(rows, pending)
				if j.lookAgain(ctx, rows); count(rows, pending) < before {
					idle = -1
				}
			}
		})
		return nil
	})
}

// lookAgain gives GOV.UK Pay a moment, then advances any rows that are unfinished.
func (j *job) lookAgain(ctx context.Context, rows []*row) {
	if rows = having(rows, pending, submitted); len(rows) > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(j.pause):
			j.advance(ctx, rows)
		}
	}
}

func (j *job) advance(ctx context.Context, rows []*row) {
	for _, r := range rows {
		r.note(j.journal.Refund(ctx, r.PaymentID, r.key(), r.Amount))
		if finding := j.findings[r.ticket()]; finding != "" && r.err == nil {
			if r.note(j.journal.Resolve(ctx, r.refund, finding)); r.err == nil {
				r.note(j.journal.Refund(ctx, r.PaymentID, r.key(), r.Amount))
			}
		}
	}
}

// note keeps the last known state if a call to the journal failed. An interruption
// is reported once, for the whole run.
func (r *row) note(refund journal.Refund, err error) {
	if errors.Is(err, context.Canceled) {
		return
	}
	if r.err = err; err == nil {
		r.refund = refund
	}
}
