package publicapi

import (
	"net/url"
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
	url      string
	rawQuery string
	// filters are the parameters that were understood, for the paging links to repeat.
	filters url.Values
	bad     []string
	query   engine.Query
	// bareLinks puts the paging links under "links", as only disputes do.
	bareLinks bool
}

func (c *call) newSearch() *search {
	return &search{url: c.base + c.request.URL.Path, rawQuery: c.request.URL.RawQuery, filters: url.Values{}, query: engine.Query{Freshness: c.ledger()}}
}

// parameter returns the first value of that name. [url.ParseQuery] would drop one
// with a semicolon or a bad escape, and so widen the search to everything.
func (s *search) parameter(name string) (string, error) {
	for pair := range strings.SplitSeq(s.rawQuery, "&") {
		key, value, _ := strings.Cut(pair, "=")
		if key, _ = url.QueryUnescape(key); key == name {
			return url.QueryUnescape(value)
		}
	}
	return "", nil
}

// read returns a parameter, or "" if it is blank or bad.
func (s *search) read(name string, valid func(string) bool) string {
	value, err := s.parameter(name)
	switch {
	case err == nil && blank(value):
		return ""
	case err != nil, valid != nil && !valid(value):
		s.bad = append(s.bad, name)
		return ""
	}
	s.filters.Set(name, value)
	return value
}

func (s *search) readTime(name string, parse func(string) (time.Time, bool)) (t time.Time) {
	s.read(name, func(value string) (ok bool) {
		if t, ok = parse(value); t.IsZero() {
			t = t.Add(time.Nanosecond) // to the engine, the zero time is no bound at all
		}
		return ok
	})
	return t
}

func (s *search) readDates() {
	s.query.From, s.query.To = s.readTime("from_date", parseZoned), s.readTime("to_date", parseZoned)
}

func (s *search) readSettledDates() {
	s.query.SettledFrom, s.query.SettledTo = s.readTime("from_settled_date", parseDay), s.readTime("to_settled_date", parseDay)
}

// readPaging accepts any size up to maxPageSize, but serves at most limit.
func (s *search) readPaging(limit int) {
	number := func(name string, fallback, most int) int {
		n := fallback
		s.read(name, func(value string) bool {
			parsed, err := strconv.ParseInt(value, 10, 32)
			n = int(parsed)
			return err == nil && engine.Digits(value) && n >= 1 && n <= most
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
