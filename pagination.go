package govukpay

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/google/go-querystring/query"

	"github.com/govukpay/govukpay/internal/validate"
)

// Page is one page of search results. Page numbers shift as items arrive and
// leave, so use an All method to walk a whole search.
type Page[T any] struct {
	Results []T `json:"results"`
	// Total counts the matches on all pages, as the service sees them. It can
	// include items that are left out of Results: those up to a second outside
	// From and To, and payments of brands other than [PaymentFilter.CardBrand].
	Total int `json:"total"`
	// Count is the length of Results.
	Count int `json:"count"`
	// Page is this page's number, from 1.
	Page  int       `json:"page"`
	Links PageLinks `json:"_links,omitzero"`
}

// HasNext reports whether the search has a page after this one.
func (p *Page[T]) HasNext() bool { return p.Links.Next.Href != "" }

// PageLinks are the addresses of a search's pages. The client never follows them.
type PageLinks struct {
	Self     Link `json:"self,omitzero"`
	First    Link `json:"first_page,omitzero"`
	Last     Link `json:"last_page,omitzero"`
	Previous Link `json:"prev_page,omitzero"`
	Next     Link `json:"next_page,omitzero"`
}

// filter is a search's filter. Its url tags give its own parameters.
type filter interface {
	problems() validate.Problems
	scope() scope
}

// scope is the part of a filter that every search treats alike.
type scope struct {
	from, to               time.Time
	settledFrom, settledTo Date
	page, size             int
}

// encode asks for whole seconds that cover the period whether from_date is
// inclusive, as documented, or exclusive, as in the service's source.
func (s scope) encode(q url.Values) {
	if !s.from.IsZero() {
		q.Set("from_date", s.from.Add(-1).Truncate(time.Second).UTC().Format(time.RFC3339))
	}
	if !s.to.IsZero() {
		q.Set("to_date", endOfSecond(s.to.Add(-1)).UTC().Format(time.RFC3339))
	}
	if !s.settledFrom.IsZero() {
		q.Set("from_settled_date", s.settledFrom.String())
	}
	if !s.settledTo.IsZero() {
		q.Set("to_settled_date", s.settledTo.String())
	}
	if s.page != 0 {
		q.Set("page", strconv.Itoa(s.page))
	}
	if s.size != 0 {
		q.Set("display_size", strconv.Itoa(s.size))
	}
}

// covers trims what encode's wider period lets in. An undated item is kept.
func (s scope) covers(t time.Time) bool {
	return t.IsZero() || (!t.Before(s.from) && (s.to.IsZero() || t.Before(s.to)))
}

// endOfSecond returns the first whole second after t.
func endOfSecond(t time.Time) time.Time { return t.Truncate(time.Second).Add(time.Second) }

// search is one filter aimed at one endpoint.
type search[T any] struct {
	endpoint endpoint
	scope    scope
	maxSize  int
	// fetch returns a page as the service sent it, for the filter with another scope.
	fetch func(context.Context, scope) (*Page[T], error)
	// identify returns an item's ID and, if the endpoint filters by date, its creation time.
	identify func(*T) (string, time.Time)
	// local is the filter, if it has conditions for the client to apply.
	local localFilter[T]
}

func newSearch[T, W any, P wireForm[W, T]](c *Client, e endpoint, f filter, maxSize int, identify func(*T) (string, time.Time)) search[T] {
	local, _ := f.(localFilter[T])
	fetchPage := func(ctx context.Context, s scope) (*Page[T], error) {
		q, err := query.Values(f)
		if err != nil {
			return nil, e.wrap(err)
		}
		if local != nil && local.mustScan() {
			q.Del("reference")
		}
		for _, values := range q {
			values[0] = escapeAgain(values[0])
		}
		s.encode(q)
		return fetch[Page[T], pageWire[T, W, P]](ctx, c, call{endpoint: e, problems: f.problems(), query: q})
	}
	return search[T]{endpoint: e, scope: f.scope(), maxSize: maxSize, fetch: fetchPage, identify: identify, local: local}
}

func (s search[T]) page(ctx context.Context) (*Page[T], error) {
	if s.local != nil && s.local.mustScan() {
		return nil, s.endpoint.wrap(newValidationError(validate.Problems{{Field: "reference", Message: onlyForAll}}))
	}
	page, err := s.fetch(ctx, s.scope)
	if err != nil {
		return nil, err
	}
	kept := page.Results[:0]
	for i := range page.Results {
		if s.matches(&page.Results[i]) {
			kept = append(kept, page.Results[i])
		}
	}
	page.Results, page.Count = kept, len(kept)
	return page, nil
}

// matches reports whether an item that the service sent is one that was asked for.
func (s search[T]) matches(item *T) bool {
	_, created := s.identify(item)
	return s.scope.covers(created) && (s.local == nil || s.local.matches(item))
}

type pageWire[T, W any, P wireForm[W, T]] struct {
	Results   resultsWire[T, W, P] `json:"results"`
	Total     *int                 `json:"total"`
	Page      int                  `json:"page"`
	Links     PageLinks            `json:"_links"`
	BareLinks PageLinks            `json:"links"` // the dispute search's spelling
}

func (w *pageWire[T, W, P]) missing() string {
	if w.Results.missing != "" {
		return w.Results.missing + " in a result"
	}
	return nameUnless(w.Results.items != nil || w.Total != nil, "results")
}

func (w *pageWire[T, W, P]) value() Page[T] {
	page := Page[T]{Results: w.Results.items, Page: w.Page, Links: cmp.Or(w.Links, w.BareLinks)}
	if w.Total != nil {
		page.Total = *w.Total
	}
	if page.Results == nil {
		page.Results = []T{}
	}
	return page
}

// resultsWire is a [wire.Stream] of a page's results.
type resultsWire[T, W any, P wireForm[W, T]] struct {
	current W
	items   []T
	missing string
}

func (r *resultsWire[T, W, P]) Begin() any {
	r.items, r.missing = []T{}, ""
	return &r.current
}

func (r *resultsWire[T, W, P]) Keep(more int) {
	if r.missing = cmp.Or(r.missing, P(&r.current).missing()); r.missing != "" {
		return // the page will be refused
	}
	if len(r.items) == cap(r.items) {
		r.items = slices.Grow(r.items, 1+more)
	}
	r.items = append(r.items, P(&r.current).value())
}

func (r *resultsWire[T, W, P]) UnmarshalJSON(data []byte) error {
	var all []json.RawMessage // a []W would take several times the memory of the results
	if err := json.Unmarshal(data, &all); err != nil || all == nil {
		return err
	}
	r.Begin()
	for i, item := range all {
		r.current = *new(W)
		if err := json.Unmarshal(item, &r.current); err != nil {
			return err
		}
		r.Keep(len(all) - 1 - i)
	}
	return nil
}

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
		return s.endpoint.wrap(newValidationError(validate.Problems{{Field: "page", Message: "is only for Search: All starts at the first"}}))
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
				return s.endpoint.wrap(fmt.Errorf("%w: the pages of the search do not join up", ErrUnavailable))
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
				return s.endpoint.wrap(err)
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
			c.size, c.maxSize = len(items), len(items) // the service has a lower limit
		}
		s.narrow(items, &c)
	}
}

// ended reports whether a page is the last. The service counts the total apart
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
	// size is the page size wanted, and maxSize the most that the service gives.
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
