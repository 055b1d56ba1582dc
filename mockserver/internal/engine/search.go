package engine

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Freshness says whether a read sees the truth or what the ledger holds. A
// positive value is a ledger that far behind.
type Freshness time.Duration

// The usual kinds of read. They differ only when Delays.Search is set.
const (
	Lagging Freshness = 0
	Current Freshness = -1
)

// horizon is the latest moment that a read can see.
func (e *Engine) horizon(f Freshness) time.Time {
	if f == Current {
		return e.now
	}
	return e.now.Add(-cmp.Or(time.Duration(f), e.config.Delays.Search))
}

// Query is what every search shares. A zero field does not filter.
type Query struct {
	// From and To bound the creation time. To is exclusive, and so is From
	// unless Config.InclusiveFrom is set.
	From, To time.Time
	// SettledFrom and SettledTo are days, both inclusive. Either leaves out
	// whatever is unsettled.
	SettledFrom, SettledTo time.Time
	// Page counts from 1. A Size of 0 puts everything on the first page.
	Page, Size int
	Freshness  Freshness
}

func (q *Query) bySettlement() bool { return !q.SettledFrom.IsZero() || !q.SettledTo.IsZero() }

func (q *Query) settledInRange(day time.Time) bool {
	return !q.bySettlement() || (!day.IsZero() && !day.Before(q.SettledFrom) && (q.SettledTo.IsZero() || !day.After(q.SettledTo)))
}

// Page is part of a search's results, newest first. Past the last page it has
// no items but still the total.
type Page[T any] struct {
	Items []T
	Total int
}

// search pages through one of an account's timelines. With a nil match its cost
// is that of the page alone, however long the timeline.
func search[R, V any](
	e *Engine, accountID int64, q Query, line func(*account) *timeline[R], view func(R, time.Time) V, match func(*V) bool,
) (Page[V], error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Page[V]{}, err
	}
	horizon := e.horizon(q.Freshness)
	first, last := int64(math.MinInt64), horizon.UnixMilli()
	if !q.From.IsZero() {
		if first = q.From.UnixMilli(); !e.config.InclusiveFrom {
			first++
		}
	}
	if !q.To.IsZero() {
		last = min(last, q.To.UnixMilli()-1)
	}
	entries := line(a).between(first, last)

	size, skip := q.Size, len(entries)
	if size <= 0 {
		size = max(len(entries), 1)
	}
	if before := max(q.Page, 1) - 1; before <= len(entries)/size {
		skip = before * size
	}
	page := Page[V]{Items: make([]V, 0, min(size, len(entries)-skip))}
	if match == nil {
		page.Total = len(entries)
		for i := len(entries) - 1 - skip; i >= 0 && len(page.Items) < size; i-- {
			page.Items = append(page.Items, view(entries[i].item, horizon))
		}
		return page, nil
	}
	var v V
	for _, entry := range slices.Backward(entries) {
		if v = view(entry.item, horizon); !match(&v) {
			continue
		}
		if page.Total++; page.Total > skip && len(page.Items) < size {
			page.Items = append(page.Items, v)
		}
	}
	return page, nil
}
