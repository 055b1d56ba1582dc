package publicapi

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

const maxPageSize = 500

// search reads a query string. Unlike a body's reader it collects every bad
// name, because the service reports them together.
type search struct {
	url    string
	params url.Values
	// filters are the parameters that were understood, for the paging links to repeat.
	filters url.Values
	bad     []string
	query   engine.Query
	// bareLinks puts the paging links under "links", as only disputes do.
	bareLinks bool
}

func (c *call) newSearch() *search {
	return &search{url: c.base + c.request.URL.Path, params: c.request.URL.Query(), filters: url.Values{}}
}

// read returns a parameter, or "" if it is blank or bad.
func (s *search) read(name string, valid func(string) bool) string {
	value := s.params.Get(name)
	switch {
	case blank(value):
		return ""
	case valid != nil && !valid(value):
		s.bad = append(s.bad, name)
		return ""
	}
	s.filters.Set(name, value)
	return value
}

func upTo(limit int) func(string) bool {
	return func(s string) bool { return engine.Length(s) <= limit }
}

func digits(count int) func(string) bool {
	return func(s string) bool { return len(s) == count && engine.Digits(s) }
}

func oneOf(allowed ...string) func(string) bool {
	return func(s string) bool { return slices.Contains(allowed, s) }
}

func (s *search) readTime(name, layout string) (t time.Time) {
	s.read(name, func(value string) bool {
		var err error
		t, err = time.Parse(layout, value)
		return err == nil
	})
	return t
}

func (s *search) readDates() {
	s.query.From, s.query.To = s.readTime("from_date", time.RFC3339), s.readTime("to_date", time.RFC3339)
}

func (s *search) readSettledDates() {
	s.query.SettledFrom = s.readTime("from_settled_date", time.DateOnly)
	s.query.SettledTo = s.readTime("to_settled_date", time.DateOnly)
}

// readPaging accepts any size up to maxPageSize, but serves at most limit.
func (s *search) readPaging(limit int) {
	number := func(name string, fallback, most int) int {
		n := fallback
		s.read(name, func(value string) bool {
			parsed, err := strconv.ParseInt(value, 10, 32)
			n = int(parsed)
			return err == nil && n >= 1 && n <= most
		})
		return n
	}
	s.query.Page = number("page", 1, 1<<31-1)
	s.query.Size = min(number("display_size", limit, maxPageSize), limit)
}

func (s *search) err(code string) error {
	if len(s.bad) == 0 {
		return nil
	}
	return apierror.New(code).BadParameters(strings.Join(s.bad, ", "))
}

type pageBody[T any] struct {
	Total     int        `json:"total"`
	Count     int        `json:"count"`
	Page      int        `json:"page"`
	Results   []T        `json:"results"`
	Links     *pageLinks `json:"_links,omitempty"`
	BareLinks *pageLinks `json:"links,omitempty"`
}

type pageLinks struct {
	Self  *link `json:"self"`
	First *link `json:"first_page"`
	Last  *link `json:"last_page"`
	Prev  *link `json:"prev_page,omitempty"`
	Next  *link `json:"next_page,omitempty"`
}

// pageAnswer renders a page. One past the last is not found, unless nothing matched at all.
func pageAnswer[V, B any](s *search, page engine.Page[V], notFound string, render func(*V) B) (answer, error) {
	number, size := s.query.Page, s.query.Size
	last := max((page.Total+size-1)/size, 1)
	if page.Total > 0 && number > last {
		return answer{}, apierror.New(notFound)
	}

	s.filters.Del("page")
	s.filters.Set("display_size", strconv.Itoa(size))
	prefix := s.url + "?" + s.filters.Encode() + "&page="
	to := func(n int) *link { return &link{Href: prefix + strconv.Itoa(n)} }
	nav := &pageLinks{Self: to(number), First: to(1), Last: to(last)}
	if number > 1 {
		nav.Prev = to(min(number-1, last))
	}
	if number < last {
		nav.Next = to(number + 1)
	}

	body := pageBody[B]{Total: page.Total, Count: len(page.Items), Page: number, Results: renderAll(page.Items, render), Links: nav}
	if s.bareLinks {
		body.Links, body.BareLinks = nil, nav
	}
	return answer{Status: http.StatusOK, Body: body}, nil
}

// renderAll never returns nil, so that no results encode as [].
func renderAll[V, B any](items []V, render func(*V) B) []B {
	bodies := make([]B, len(items))
	for i := range items {
		bodies[i] = render(&items[i])
	}
	return bodies
}
