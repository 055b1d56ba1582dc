package connectorapi

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

const defaultPageSize = 500

type search struct {
	reference, email string // in lower case
	status           string
	from, to         time.Time
	page, size       int
}

func parseSearch(raw string) (search, url.Values, error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return search{}, nil, badRequest("The query string is malformed")
	}
	s := search{
		reference: strings.ToLower(query.Get("reference")), email: strings.ToLower(query.Get("email")),
		// The document says status, and the connector's source says state.
		status: cmp.Or(query.Get("status"), query.Get("state")),
		page:   1, size: defaultPageSize,
	}
	date := func(name string, into *time.Time) bool {
		var err error
		if text := query.Get(name); text != "" {
			*into, err = time.Parse(time.RFC3339, text)
		}
		return err == nil
	}
	count := func(name string, into *int) bool {
		var err error
		if text := query.Get(name); text != "" {
			*into, err = strconv.Atoi(text)
		}
		return err == nil && *into > 0
	}
	err = fields{
		{"status", s.status == "" || knownStatus(s.status)},
		{"from_date", date("from_date", &s.from)}, {"to_date", date("to_date", &s.to)},
		{"page", count("page", &s.page)}, {"display_size", count("display_size", &s.size)},
	}.valid()
	return s, query, err
}

// goesBy reports whether word is one of a status's three names: its public
// state, its word in the CSV file, or its own.
func goesBy(s engine.Status, word string) bool {
	return slices.ContainsFunc([]string{s.State().Status, csvStatus(s), s.String()}, func(name string) bool {
		return strings.EqualFold(name, word)
	})
}

func knownStatus(word string) bool {
	for s := engine.Created; s < engine.DebitStarted; s++ {
		if goesBy(s, word) {
			return true
		}
	}
	return false
}

func (s *search) matches(p *engine.Payment) bool {
	return !p.Created.Before(s.from) && (s.to.IsZero() || p.Created.Before(s.to)) &&
		(s.status == "" || goesBy(p.Status, s.status)) &&
		(s.reference == "" || strings.Contains(strings.ToLower(p.Reference), s.reference)) &&
		(s.email == "" || strings.Contains(strings.ToLower(p.Email), s.email))
}

type searchBody struct {
	Total   int          `json:"total"`
	Count   int          `json:"count"`
	Page    int          `json:"page"`
	Results []chargeBody `json:"results"`
	Links   struct {
		Self     href `json:"self"`
		First    href `json:"first_page"`
		Last     href `json:"last_page"`
		Previous href `json:"prev_page,omitzero"`
		Next     href `json:"next_page,omitzero"`
	} `json:"_links"`
}

// searchCharges never lags: the connector reads its own database.
func searchCharges(c *call) (answer, error) {
	s, query, err := parseSearch(c.request.URL.RawQuery)
	if err != nil {
		return answer{}, err
	}
	q, asCSV := engine.Query{Freshness: engine.Current}, wantsCSV(c.request)
	if !asCSV {
		q.Page, q.Size = s.page, s.size
	}
	page, err := c.engine.SearchPayments(c.account.ID, q, engine.PaymentFilter{Match: s.matches})
	switch {
	case err != nil:
		return answer{}, err
	case asCSV:
		return csvAnswer(page.Items), nil
	case page.Total > 0 && len(page.Items) == 0:
		return answer{}, notFound("the requested page not found")
	}

	body := searchBody{Total: page.Total, Count: len(page.Items), Page: s.page, Results: make([]chargeBody, len(page.Items))}
	for i := range page.Items {
		body.Results[i] = c.chargeBody(&page.Items[i])
		body.Results[i].Status = page.Items[i].Status.String()
	}
	to := func(page int) href {
		query.Set("page", strconv.Itoa(page))
		return href{c.accountURL(c.account.ID) + "/charges?" + query.Encode()}
	}
	last := max(page.Total-1, 0)/s.size + 1
	body.Links.Self, body.Links.First, body.Links.Last = to(s.page), to(1), to(last)
	if s.page > 1 {
		body.Links.Previous = to(s.page - 1)
	}
	if s.page < last {
		body.Links.Next = to(s.page + 1)
	}
	return jsonAnswer(http.StatusOK, body), nil
}
