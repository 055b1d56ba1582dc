package refund

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/journal"
)

// A rehearsal runs the journal's own rules on what GOV.UK Pay says now, so a preview and a
// total cannot disagree with the run that follows. It is harmless because its client refuses
// to send anything but reads, and its store forgets what is saved.

// rehearse returns copies of a payment's rows, each as it would stand just before sending.
func (j *job) rehearse(ctx context.Context, rows []*row) ([]*row, error) {
	copies := make([]*row, len(rows))
	for i, r := range rows {
		copies[i] = new(row)
		*copies[i] = *r
	}
	book := j.scratchJournal()
	j.advance(ctx, book, copies)
	// A finding on a later row can free an earlier one, as a run discovers at its second look.
	j.advance(ctx, book, slices.DeleteFunc(slices.Clone(copies), func(r *row) bool {
		return r.err != nil || r.refund.Code != journal.ReasonBehindAnother
	}))
	for _, r := range copies {
		if r.err != nil && !errors.Is(r.err, errFinding) {
			return nil, fmt.Errorf("line %d: %w", r.Line, r.err)
		}
	}
	return copies, ctx.Err()
}

func (j *job) scratchJournal() *journal.Journal {
	return j.newJournal(j.account.ReadOnly, &scratchStore{base: j.store})
}

// wouldBeSent turns a rehearsal's attempt to send into a refund that is next in line.
func wouldBeSent(refund journal.Refund, err error) (journal.Refund, error) {
	if !errors.Is(err, cli.ErrReadOnly) {
		return refund, err
	}
	return nextInLine, nil
}

var nextInLine = journal.Refund{State: journal.RefundPending, Code: journal.ReasonQueued, Unsent: true}

// scratchStore reads through to another store, and keeps its own saves in memory.
type scratchStore struct {
	base  journal.Store
	saved sync.Map // of journal.Record, by account and key
}

func (s *scratchStore) Load(ctx context.Context, account, key string) (journal.Record, error) {
	if record, ok := s.saved.Load([2]string{account, key}); ok {
		return record.(journal.Record), nil
	}
	return s.base.Load(ctx, account, key)
}

// Save needs no comparison of versions, because a rehearsal has the store to itself.
func (s *scratchStore) Save(_ context.Context, record journal.Record) (bool, error) {
	s.saved.Store([2]string{record.Account, record.Key}, record)
	return true, nil
}

func (s *scratchStore) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	return s.base.Due(ctx, account, now)
}
