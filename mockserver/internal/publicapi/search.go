package publicapi

import (
	"encoding/hex"
	"errors"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

const maxPageSize = 500

// errLedger has no translation, so it is answered with the endpoint's downstream error.
var errLedger = errors.New("the ledger failed")

// search reads a query string. Unlike a body's reader it collects every bad
// name, because the service reports them together.
type search struct {
	url      string
	rawQuery string
	// filters are the parameters that were understood, for the paging links to repeat.
	filters url.Values
	bad     []string
	query   engine.Query
	// stopped says that a number overflowed, after which the service checks nothing more.
	stopped bool
	// unforwardable is why the parameters could not be passed on to the ledger.
	unforwardable error
}

func (c *call) newSearch() *search {
	return &search{
		url: c.base + Prefix + routePath(c.request), rawQuery: c.request.URL.RawQuery,
		filters: url.Values{}, query: engine.Query{Freshness: c.ledger()},
	}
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

// read returns a parameter as the ledger receives it, or "" if it is blank or bad.
func (s *search) read(name string, valid func(string) bool) string {
	value, err := s.parameter(name)
	switch {
	case err == nil && blank(value):
		return ""
	case err != nil, valid != nil && !valid(value):
		if !s.stopped {
			s.bad = append(s.bad, name)
		}
		return ""
	}
	// The service puts the value in a URL template without escaping it, once for
	// the ledger and again for the paging links.
	forwarded := unescapeAgain(value)
	switch {
	case strings.ContainsAny(value, "{}"):
		s.unforwardable = crash("a search cannot have { or } in its " + name)
	case name == "card_brand": // the ledger never looks at it
	case strings.ContainsRune(forwarded, 0):
		s.unforwardable = errLedger
	case strings.ContainsAny(forwarded, "{}") && strings.HasSuffix(s.url, "/agreements"):
		s.unforwardable = errLedger // it writes these links itself
	case strings.ContainsAny(forwarded, "{}"):
		s.unforwardable = crash("a search cannot have %7B or %7D in its " + name)
	}
	s.filters.Set(name, forwarded)
	return forwarded
}

// unescapeAgain decodes whatever looks like a percent escape, and leaves the rest.
func unescapeAgain(s string) string {
	var out []byte
	for i := 0; i < len(s); i++ {
		b := s[i]
		if b == '%' && i+2 < len(s) {
			if decoded, err := hex.DecodeString(s[i+1 : i+3]); err == nil {
				b, i = decoded[0], i+2
			}
		}
		out = append(out, b)
	}
	return strings.ToValidUTF8(string(out), "\ufffd")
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
			s.stopped = s.stopped || (err != nil && engine.Digits(value))
			return err == nil && engine.Digits(value) && n >= 1 && n <= most
		})
		return n
	}
	s.query.Page = number("page", 1, 1<<31-1)
	s.query.Size = min(number("display_size", limit, maxPageSize), limit)
}

func (s *search) err(code string) error {
	if len(s.bad) == 0 && !s.stopped {
		return s.unforwardable
	}
	return apierror.New(code).BadParameters(strings.Join(s.bad, ", "))
}
