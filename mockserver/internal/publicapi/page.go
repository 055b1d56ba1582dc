package publicapi

import (
	"net/http"
	"strconv"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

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
func pageAnswer[B any](s *search, page engine.Page[B], notFound string) (answer, error) {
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

	body := pageBody[B]{Total: page.Total, Count: len(page.Items), Page: number, Results: page.Items, Links: nav}
	if s.bareLinks {
		body.Links, body.BareLinks = nil, nav
	}
	return answer{Status: http.StatusOK, Body: body}, nil
}

func renderPage[V, B any](page engine.Page[V], render func(*V) B) engine.Page[B] {
	return engine.Page[B]{Items: renderAll(page.Items, render), Total: page.Total}
}

// renderAll never returns nil, so that no results encode as [].
func renderAll[V, B any](items []V, render func(*V) B) []B {
	bodies := make([]B, len(items))
	for i := range items {
		bodies[i] = render(&items[i])
	}
	return bodies
}
