package govukpay

import (
	"cmp"
	"context"
	"net/url"
	"strconv"
	"time"

	"github.com/google/go-querystring/query"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
)

// Page is one page of search results. Page numbers shift as items arrive and
// leave, so use an All method to walk a whole search.
type Page[T any] struct {
	Results []T `json:"results"`
	// Total is GOV.UK Pay's count of the matches on all pages. It can be too high,
	// because it includes items up to a second outside From and To, and takes no
	// account of [PaymentFilter.CardBrand].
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
// inclusive, as documented, or exclusive, as in GOV.UK Pay's source.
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
	client   *Client
	endpoint pipeline.Endpoint
	scope    scope
	maxSize  int
	// fetch returns a page as GOV.UK Pay sent it, for the filter with another scope.
	fetch func(context.Context, scope) (*Page[T], error)
	// identify returns an item's ID and, if the endpoint filters by date, its creation time.
	identify func(*T) (string, time.Time)
	// local is the filter, if it has conditions for the client to apply.
	local localFilter[T]
}

func newSearch[W wireForm[T], T any](
	c *Client, e pipeline.Endpoint, f filter, maxSize int, identify func(*T) (string, time.Time),
) search[T] {
	local, _ := f.(localFilter[T])
	fetchPage := func(ctx context.Context, s scope) (*Page[T], error) {
		q, err := query.Values(f)
		if err != nil {
			return nil, c.pipeline.Wrap(e, err)
		}
		if local != nil && local.mustScan() {
			q.Del("reference")
		}
		for _, values := range q {
			values[0] = escapeAgain(values[0])
		}
		s.encode(q)
		call := e.With().Checked(f.problems())
		call.Query = q
		return fetch[pageWire[W, T]](ctx, c, call)
	}
	return search[T]{
		client:   c,
		endpoint: e,
		scope:    f.scope(),
		maxSize:  maxSize,
		fetch:    fetchPage,
		identify: identify,
		local:    local,
	}
}

func (s search[T]) page(ctx context.Context) (*Page[T], error) {
	if s.local != nil && s.local.mustScan() {
		return nil, s.invalid("reference", onlyForAll)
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

// matches reports whether an item that GOV.UK Pay sent is one that was asked for.
func (s search[T]) matches(item *T) bool {
	_, created := s.identify(item)
	return s.scope.covers(created) && (s.local == nil || s.local.matches(item))
}

func (s search[T]) wrap(err error) error { return s.client.pipeline.Wrap(s.endpoint, err) }

func (s search[T]) invalid(field, message string) error {
	return s.wrap(&ValidationError{Fields: []InvalidField{{field, message}}})
}

type pageWire[W wireForm[T], T any] struct {
	Results   []W       `json:"results"`
	Total     *int      `json:"total"`
	Page      int       `json:"page"`
	Links     PageLinks `json:"_links"`
	BareLinks PageLinks `json:"links"` // the dispute search's spelling
}

func (w pageWire[W, T]) missing() string {
	for i := range w.Results {
		if member := w.Results[i].missing(); member != "" {
			return member + " in a result"
		}
	}
	return nameUnless(w.Results != nil || w.Total != nil, "results")
}

func (w pageWire[W, T]) value() Page[T] {
	page := Page[T]{Results: make([]T, len(w.Results)), Page: w.Page, Links: cmp.Or(w.Links, w.BareLinks)}
	for i := range w.Results {
		page.Results[i] = w.Results[i].value()
	}
	if w.Total != nil {
		page.Total = *w.Total
	}
	return page
}
