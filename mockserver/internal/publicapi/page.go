package publicapi

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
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

// pageStyle is how one kind of search departs from the others.
type pageStyle struct {
	// notFound is the code for a page past the last.
	notFound string
	// emptyLinks writes {} for a page that does not exist, in place of nothing.
	emptyLinks bool
	// bareLinks puts the links under "links".
	bareLinks bool
	// stateInNext has next_page call the status filter "state", which the API then ignores.
	stateInNext bool
}

var (
	paymentPages   = pageStyle{notFound: "P0402"}
	refundPages    = pageStyle{notFound: "P1100", emptyLinks: true}
	agreementPages = pageStyle{notFound: "P2402", emptyLinks: true}
	disputePages   = pageStyle{notFound: "P0402", emptyLinks: true, bareLinks: true, stateInNext: true}
)

// pageAnswer renders what a search returned. A page past the last is not found, unless nothing matched at all.
func pageAnswer[V, B any](s *search, page engine.Page[V], err error, style pageStyle, show func(*V) B) (answer, error) {
	if err != nil {
		return answer{}, err
	}
	number, size := s.query.Page, s.query.Size
	last := max((page.Total+size-1)/size, 1)
	if page.Total > 0 && number > last {
		return answer{}, apierror.New(style.notFound)
	}

	start := s.url + "?" + s.linkQuery() + "&page="
	to := func(n int) *link { return &link{Href: start + strconv.Itoa(n)} }
	nav := &pageLinks{Self: to(number), First: to(1), Last: to(last)}
	if style.emptyLinks {
		nav.Prev, nav.Next = &link{}, &link{}
	}
	if number > 1 {
		nav.Prev = to(min(number-1, last))
	}
	if number < last {
		nav.Next = to(number + 1)
	}
	if style.stateInNext {
		nav.Next.Href = strings.Replace(nav.Next.Href, "&status=", "&state=", 1)
	}

	body := pageBody[B]{
		Total:   page.Total,
		Count:   len(page.Items),
		Page:    number,
		Results: render.All(page.Items, show),
		Links:   nav,
	}
	if style.bareLinks {
		body.Links, body.BareLinks = nil, nav
	}
	return answer{Status: http.StatusOK, Body: body}, nil
}

// linkQuery repeats the search, less its page. The service unescapes the ledger's
// links once too often, so in a value a + becomes a space and an & starts another parameter.
func (s *search) linkQuery() string {
	s.filters.Del("page")
	s.filters.Set("display_size", strconv.Itoa(s.query.Size))
	query := url.Values{}
	for _, name := range slices.Sorted(maps.Keys(s.filters)) {
		for pair := range strings.SplitSeq(name+"="+strings.ReplaceAll(s.filters.Get(name), "+", " "), "&") {
			if key, value, _ := strings.Cut(pair, "="); key != "" {
				query.Add(unescapeAgain(key), unescapeAgain(value))
			}
		}
	}
	return query.Encode()
}
