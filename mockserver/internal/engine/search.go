package engine

import (
	"cmp"
	"math"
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

func (q *Query) settledInRange(day, horizon time.Time) bool {
	if !q.bySettlement() {
		return true
	}
	return !reached(day, horizon).IsZero() && !day.Before(q.SettledFrom) && (q.SettledTo.IsZero() || !day.After(q.SettledTo))
}

// Page is part of a search's results, newest first. Past the last page it has
// no items but still the total.
type Page[T any] struct {
	Items []T
	Total int
}

// search pages through a timeline. With a nil match its cost is that of the
// page alone, however long the timeline.
func search[R, V any](e *Engine, line *timeline[R], q Query, match func(R) bool, view func(R, time.Time) V) Page[V] {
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
	entries := line.between(first, last)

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
		return page
	}
	for i := len(entries) - 1; i >= 0; i-- {
		if !match(entries[i].item) {
			continue
		}
		if page.Total++; page.Total > skip && len(page.Items) < size {
			page.Items = append(page.Items, view(entries[i].item, horizon))
		}
	}
	return page
}
