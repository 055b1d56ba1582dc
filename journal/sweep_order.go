package journal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"
)

// A store lists keys by due time alone, so a sweep must load a record to learn how urgent it
// is. After an outage there can be too many to load before a deadline.

// shortList is how many records can always be loaded in good time.
const shortList = 5000

// searchOrder returns the order in which to load n records, and how many of them must be loaded.
// In a long list, those are at both ends: what has changed comes first, and open orders are
// due last. It enters the middle at a random place, so that sweeps which each see a part cover it all.
func searchOrder(n int) (order []int, always int) {
	order = make([]int, n)
	for i := range order {
		order[i] = i
	}
	if n <= shortList {
		return order, n
	}
	end := min(n/10, shortList)
	middle := order[end : n-end]
	entry := rand.IntN(len(middle))
	return slices.Concat(order[:end], order[n-end:], middle[entry:], middle[:entry]), 2 * end
}

// search says when to stop looking for urgent records, so that some time is left for the others.
type search struct {
	began     time.Time
	patience  time.Duration
	lastFound atomic.Int64 // as a duration since began
}

func newSearch(ctx context.Context) *search {
	s := &search{began: time.Now(), patience: math.MaxInt64}
	if deadline, ok := ctx.Deadline(); ok {
		s.patience = time.Until(deadline) / 4
	}
	return s
}

func (s *search) found() { s.lastFound.Store(int64(time.Since(s.began))) }

func (s *search) fruitless() bool {
	return time.Since(s.began)-time.Duration(s.lastFound.Load()) > s.patience
}

// visitUrgent visits the urgent records, and returns the keys of the rest in order of urgency.
func (w *sweep) visitUrgent(ctx context.Context, keys []string) (later []string) {
	order, always := searchOrder(len(keys))
	found, search := make([]urgency, len(keys)), newSearch(ctx)
	w.inParallel(ctx, len(keys), func(ctx context.Context, step int, report reporter) {
		i := order[step]
		if step >= always && search.fruitless() {
			found[i] = routine
			return
		}
		found[i] = w.visit(ctx, keys[i], urgent, report)
		if found[i] == urgent {
			search.found()
		}
	})
	for _, level := range []urgency{retrying, routine} {
		for i, key := range keys {
			if found[i] == level {
				later = append(later, key)
			}
		}
	}
	return later
}

// visitForAStint visits records for one stint, and returns the keys that it did not reach.
func (w *sweep) visitForAStint(ctx context.Context, keys []string) []string {
	left, began := slices.Clone(keys), time.Now()
	w.inParallel(ctx, len(keys), func(ctx context.Context, i int, report reporter) {
		if time.Since(began) < stint {
			w.visit(ctx, keys[i], routine, report)
			left[i] = ""
		}
	})
	return slices.DeleteFunc(left, func(key string) bool { return key == "" })
}

// listBesides lists what is due, except for known records that have not changed since.
func (w *sweep) listBesides(ctx context.Context, known []string) ([]string, error) {
	changed, err := w.dueKeys(ctx, atOnce)
	if err != nil {
		return nil, err
	}
	keys, err := w.list(ctx)
	skip := map[string]bool{}
	for _, key := range slices.Concat(known, changed) {
		skip[key] = true
	}
	return append(changed, slices.DeleteFunc(keys, func(key string) bool { return skip[key] })...), err
}
