package journaltest_test

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/journaltest"
)

// lagging answers Due from a second store, which hears of each save late.
type lagging struct {
	journal.Store
	index journal.Store
	lag   time.Duration

	mu      sync.Mutex
	pending []pendingSave
}

type pendingSave struct {
	record journal.Record
	at     time.Time
}

func (s *lagging) Save(ctx context.Context, r journal.Record) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	saved, err := s.Store.Save(ctx, r)
	if saved {
		s.pending = append(s.pending, pendingSave{r, time.Now()})
	}
	return saved, err
}

func (s *lagging) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for ; len(s.pending) > 0 && time.Since(s.pending[0].at) >= s.lag; s.pending = s.pending[1:] {
		if _, err := s.index.Save(ctx, s.pending[0].record); err != nil {
			return nil, err
		}
	}
	return s.index.Due(ctx, account, now)
}

func TestAnIndexMayLagByTenSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		test := func(lag time.Duration) error {
			return journaltest.TestStore(t.Context(), &lagging{Store: journal.NewMemoryStore(), index: journal.NewMemoryStore(), lag: lag})
		}
		assert.NoError(t, test(5*time.Millisecond))
		assert.NoError(t, test(10*time.Second))
		assert.ErrorContains(t, test(time.Minute), "listing what is due")
	})
}

func TestWaitingForAnIndexEndsWithTheContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		start := time.Now()
		err := journaltest.TestStore(ctx, &lagging{Store: journal.NewMemoryStore(), index: journal.NewMemoryStore(), lag: time.Hour})
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Equal(t, time.Second, time.Since(start))
	})
}

// choosy gives from Due what choose makes of the records that are due, which come earliest first.
type choosy struct {
	journal.Store
	choose chooser
}

type chooser func(due []journal.Record) []journal.Record

func (s choosy) Due(ctx context.Context, account string, now time.Time) (keys []string, err error) {
	all, err := s.Store.Due(ctx, account, now)
	due := make([]journal.Record, len(all))
	for i, key := range all {
		due[i], _ = s.Load(ctx, account, key)
	}
	for _, record := range s.choose(due) {
		keys = append(keys, record.Key)
	}
	return keys, err
}

func first(n int) chooser {
	return func(due []journal.Record) []journal.Record { return due[:min(n, len(due))] }
}

func TestDueMayStopAtAThousandKeys(t *testing.T) {
	for _, limit := range []int{1000, 1024, 5000} {
		assert.NoError(t, journaltest.TestStore(t.Context(), choosy{journal.NewMemoryStore(), first(limit)}), limit)
	}
}

func TestDueMustReadEveryPage(t *testing.T) {
	for flaw, choose := range map[string]chooser{
		"one page of 4":   first(4),
		"one page of 100": first(100),
		"one page of 999": first(999),
		"one page of 1 MB": func(due []journal.Record) []journal.Record {
			size := 0
			return slices.DeleteFunc(due, func(r journal.Record) bool { size += len(r.Data); return size > 1<<20 })
		},
		"sorts after the limit": func(due []journal.Record) []journal.Record {
			slices.SortFunc(due, func(a, b journal.Record) int { return cmp.Compare(a.Key, b.Key) })
			due = first(1000)(due)
			slices.SortFunc(due, func(a, b journal.Record) int { return a.Due.Compare(b.Due) })
			return due
		},
		"starts each page at a later second": func(due []journal.Record) (got []journal.Record) {
			for len(due) > 0 {
				got = append(got, first(100)(due)...)
				due = slices.DeleteFunc(due, func(r journal.Record) bool { return !r.Due.After(got[len(got)-1].Due) })
			}
			return got
		},
		"repeats the end of a page": func(due []journal.Record) []journal.Record {
			if len(due) > 100 {
				due[100] = due[99]
			}
			return due
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			err := journaltest.TestStore(t.Context(), choosy{journal.NewMemoryStore(), choose})
			assert.ErrorContains(t, err, "listing more than a page", flaw)
		})
	}
}
