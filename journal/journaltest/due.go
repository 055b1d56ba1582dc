package journaltest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay/journal"
)

const (
	// indexLag is how long Due may take to show a save.
	indexLag = 10 * time.Second
	// leastLimit is the fewest keys at which Due may stop.
	leastLimit = 1000
)

// farFuture is when the journal asks about to get a whole list. It is beyond a 64-bit count of nanoseconds.
var farFuture = time.Date(9000, time.January, 1, 0, 0, 0, 0, time.UTC)

func (s suite) due(ctx context.Context) error {
	record := func(key string, version int64, due time.Time) journal.Record {
		return journal.Record{Account: s.account, Key: key, Version: version, Due: due, Data: "{}"}
	}
	others := []string{s.account + reserved, strings.ToLower(s.account), longest(s.account, reserved)}
	for _, step := range []struct {
		save []journal.Record
		now  time.Time
		want []string
	}{
		{now: noon},
		{
			save: []journal.Record{
				record("a", 1, noon), record("b", 1, time.Unix(1, 0)), record("c", 1, noon.Add(-time.Hour)),
				record("ten", 1, time.Unix(10, 0)), record("nine", 1, time.Unix(9, 0)), // which sort wrongly as text
				record("later", 1, noon.Add(time.Second)), record("never", 1, time.Time{}),
			},
			now: farFuture, want: []string{"b", "nine", "ten", "c", "a", "later"},
		},
		{now: noon, want: []string{"b", "nine", "ten", "c", "a"}},
		{
			save: []journal.Record{record("a", 2, time.Time{}), record("b", 2, noon.Add(time.Hour)), record("never", 2, noon)},
			now:  noon, want: []string{"nine", "ten", "c", "never"},
		},
	} {
		if err := s.put(ctx, step.save...); err != nil {
			return err
		}
		if err := s.lists(ctx, s.account, step.now, exactly(step.want...)); err != nil {
			return err
		}
	}
	for _, account := range others {
		if err := s.put(ctx, journal.Record{Account: account, Key: "other", Version: 1, Due: noon, Data: "{}"}); err != nil {
			return err
		}
		if err := s.lists(ctx, account, farFuture, exactly("other")); err != nil {
			return err
		}
	}
	return s.lists(ctx, s.account, noon, exactly("nine", "ten", "c", "never"))
}

// pages saves more records than leastLimit, of which the first leastLimit weigh twice
// DynamoDB's page of 1 MB. Their due times follow neither their keys nor the order of
// saving. Several share each second, so that a page can end among equals.
func (s suite) pages(ctx context.Context) error {
	const records, perSecond = leastLimit + 100, 7
	data := strings.Repeat("x", 2100)
	dueAt := func(place int) time.Time { return noon.Add(time.Duration(place/perSecond) * time.Second) }
	dues := map[string]time.Time{}
	for i, place := range rand.New(rand.NewPCG(1, 1)).Perm(records) {
		record := journal.Record{Account: s.account, Key: fmt.Sprint("order/", i), Version: 1, Due: dueAt(place), Data: data}
		if err := s.save(ctx, record); err != nil {
			return err
		}
		dues[record.Key] = record.Due
	}
	return s.lists(ctx, s.account, dueAt(records), func(keys []string) error {
		if len(keys) < leastLimit {
			return fmt.Errorf("got %d of the %d keys that are due, want at least %d: read every page", len(keys), records, leastLimit)
		}
		seen := map[string]bool{}
		for place, key := range keys {
			if seen[key] || !dues[key].Equal(dueAt(place)) {
				return fmt.Errorf("got %q as key %d of %d, want each key once, earliest first, with none left out", key, place+1, len(keys))
			}
			seen[key] = true
		}
		return nil
	})
}

func exactly(want ...string) func([]string) error {
	return func(got []string) error {
		if !slices.Equal(got, want) {
			return fmt.Errorf("got %q, want %q", got, want)
		}
		return nil
	}
}

// lists calls Due until check accepts its answer, or the index has had time enough to catch up.
func (s suite) lists(ctx context.Context, account string, now time.Time, check func(keys []string) error) error {
	deadline := time.Now().Add(indexLag)
	for pause := time.Millisecond; ; pause = min(2*pause, time.Second) {
		last := time.Now().After(deadline)
		keys, err := s.store.Due(ctx, account, now)
		if err != nil {
			return err
		}
		if err = check(keys); err == nil {
			return nil
		} else if last {
			return fmt.Errorf("asking for %s what is due by %s: %w", indexLag, now.Format(time.DateTime), err)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return errors.Join(err, ctx.Err())
		}
	}
}
