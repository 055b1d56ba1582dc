package govukpay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"time"
)

// all walks a search so that each item which matches throughout is yielded
// exactly once.
//
// Page numbers alone cannot do that: an arrival pushes an item onto the next
// page, where it repeats, and a departure pulls one back, where it is missed.
// So the walk keeps asking for the first page while moving to_date back to the
// end of the oldest second it has reached.
//
// That stalls when one second holds more than a page, and agreements have no
// date filter at all. There the walk asks for a page that overlaps what it has
// covered. If a known item is on that page nothing can have slipped between
// the two; if none is, it steps back and tries again.
func (s search[T]) all(ctx context.Context) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if err := s.walk(ctx, yield); err != nil {
			var zero T
			yield(zero, err)
		}
	}
}

func (s search[T]) walk(ctx context.Context, yield func(T, error) bool) error {
	if s.scope.page > 1 || s.scope.page < 0 {
		return s.invalid("page", "is only for Search: All starts at the first")
	}
	c := cursor{
		to:      s.scope.to,
		size:    min(cmp.Or(s.scope.size, s.maxSize), s.maxSize),
		maxSize: s.maxSize,
		seen:    map[string]time.Time{},
	}
	for {
		ask := s.scope
		var mustOverlap bool
		ask.to = c.to
		ask.page, ask.size, mustOverlap = c.next()
		page, err := s.fetch(ctx, ask)
		if ask.page > 1 && errors.Is(err, ErrNotFound) {
			page, err = &Page[T]{}, nil // the results shrank from under the page
		}
		if err != nil {
			return err
		}
		items := page.Results
		if mustOverlap && !s.overlaps(items, &c) {
			if !c.stepBack(ask.size, page.Total) {
				return s.wrap(fmt.Errorf("%w: the pages of the search do not join up", ErrUnavailable))
			}
			continue
		}

		fresh := 0
		for i := range items {
			id, created := s.identify(&items[i])
			if c.knows(id, created) {
				continue
			}
			c.seen[id] = created
			fresh++
			if err := ctx.Err(); err != nil {
				return s.wrap(err)
			}
			if s.matches(&items[i]) && !yield(items[i], nil) {
				return nil
			}
		}

		c.covered, c.total = (ask.page-1)*ask.size+len(items), page.Total
		if ended(page, ask, fresh) {
			return nil
		}
		if fresh > 0 {
			c.misses = 0
		}
		if ask.page == 1 && len(items) < ask.size {
			c.size, c.maxSize = len(items), len(items) // GOV.UK Pay has a lower limit
		}
		s.narrow(items, &c)
	}
}

// ended reports whether a page is the last. GOV.UK Pay counts the total apart
// from reading the page, so it can be out either way.
func ended[T any](page *Page[T], ask scope, fresh int) bool {
	n := len(page.Results)
	switch {
	case n == 0 || (n < ask.size && ask.page > 1):
		return true
	case (ask.page-1)*ask.size+n < page.Total:
		return false
	default:
		return fresh == 0 || (n < ask.size && (page.Total > 0 || !page.HasNext()))
	}
}

func (s search[T]) overlaps(items []T, c *cursor) bool {
	for i := range items {
		if c.knows(s.identify(&items[i])) {
			return true
		}
	}
	return false
}

// narrow moves the cursor's bound back to the end of the oldest second on a
// page, if that is progress, and forgets the items beyond it.
func (s search[T]) narrow(items []T, c *cursor) {
	_, oldest := s.identify(&items[len(items)-1])
	to := endOfSecond(oldest)
	if oldest.IsZero() || (!c.to.IsZero() && !to.Before(c.to)) {
		return
	}
	maps.DeleteFunc(c.seen, func(_ string, created time.Time) bool { return !created.Before(to) })
	c.to, c.covered, c.total = to, len(c.seen), 0
}

// cursor is how far a walk has got.
type cursor struct {
	// to is the time from which everything has been dealt with. Zero means none yet.
	to time.Time
	// seen holds the items dealt with that are older than to.
	seen map[string]time.Time
	// covered is how many of the results before to were dealt with, and total
	// how many there were, at the last look.
	covered, total int
	// size is the page size wanted, and maxSize the most that GOV.UK Pay gives.
	size, maxSize int
	// misses counts the steps back since anything new was found.
	misses int
}

func (c *cursor) knows(id string, created time.Time) bool {
	_, seen := c.seen[id]
	return seen || (!c.to.IsZero() && !created.IsZero() && !created.Before(c.to))
}

// next chooses the page to ask for. A page starts at a multiple of its size,
// so it tries every size for the page that holds the last covered item and
// reaches furthest beyond it.
func (c *cursor) next() (page, size int, mustOverlap bool) {
	if c.covered <= c.size/2 {
		return 1, c.size, false
	}
	last, reach := c.covered-1, 0
	for n := c.maxSize; n-1 > reach; n-- {
		if beyond := n - 1 - last%n; beyond > reach {
			page, size, reach = last/n+1, n, beyond
		}
	}
	if reach == 0 { // a service with tiny pages: none can overlap
		return c.covered/c.maxSize + 1, c.maxSize, false
	}
	return page, size, page > 1
}

// stepBack retreats by as many items as seem to have left, and at least a page.
// It reports false if the walk is going round in circles.
func (c *cursor) stepBack(size, total int) bool {
	c.covered = max(0, c.covered-max(size, c.total-total))
	c.total = total
	c.misses++
	const spare = 20 // on top of twice what a retreat to the start would take
	return c.misses <= spare+2*len(c.seen)/c.maxSize
}
