package control

import (
	"errors"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// list is the body of every list. Total counts all pages.
type list[R any] struct {
	Total   int `json:"total"`
	Results []R `json:"results"`
}

func listOf[V, R any](items []V, show func(V) R) list[R] {
	out := list[R]{Total: len(items), Results: make([]R, len(items))}
	for i, item := range items {
		out.Results[i] = show(item)
	}
	return out
}

// parseQuery refuses any parameter but those named.
func parseQuery(r *http.Request, known ...string) (url.Values, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, errors.New("the query string is malformed")
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch {
		case len(known) == 0 && r.Method == http.MethodPost:
			return nil, engine.BadField(name, "this route takes no query parameters: a POST's values go in its JSON body")
		case len(known) == 0:
			return nil, engine.BadField(name, "this route takes no query parameters")
		case !slices.Contains(known, name):
			return nil, engine.BadField(name, "unknown query parameter: use one of %s", strings.Join(known, ", "))
		case len(values[name]) > 1:
			return nil, engine.BadField(name, "this parameter appears twice")
		}
	}
	return values, nil
}

const defaultPageSize = 500

// paged answers with a page of one account's records, as they really are.
func paged[V, R any](
	r *http.Request, show func(*V) R, search func(int64, engine.Query) (engine.Page[V], error), filters ...string,
) (any, error) {
	account, query := defaultAccount, engine.Query{Page: 1, Size: defaultPageSize, Freshness: engine.Current}
	names, targets := []string{"account_id", "page", "display_size"}, []*int{&account, &query.Page, &query.Size}
	values, err := parseQuery(r, slices.Concat(names, filters)...)
	if err != nil {
		return nil, err
	}
	for i, name := range names {
		if !values.Has(name) {
			continue
		}
		if *targets[i], err = wholeNumber(values, name); err != nil {
			return nil, err
		}
	}
	page, err := search(int64(account), query)
	out := listOf(page.Items, func(item V) R { return show(&item) })
	out.Total = page.Total
	return out, err
}

func (a *API) findPayment(id string) (engine.Payment, error) {
	return a.Engine.Payment(engine.AnyAccount, id)
}

func (a *API) listPayments(r *http.Request, _ []byte) (any, error) {
	return paged(r, a.Payment, func(account int64, q engine.Query) (engine.Page[engine.Payment], error) {
		return a.Engine.SearchPayments(account, q, engine.PaymentFilter{Reference: r.URL.Query().Get("reference")})
	}, "reference")
}

func (a *API) listRefunds(r *http.Request, _ []byte) (any, error) {
	return paged(r, a.Refund, a.Engine.SearchRefunds)
}

func (a *API) listAgreements(r *http.Request, _ []byte) (any, error) {
	return paged(r, a.Agreement, func(account int64, q engine.Query) (engine.Page[engine.Agreement], error) {
		return a.Engine.SearchAgreements(account, q, "", "")
	})
}

func (a *API) listDisputes(r *http.Request, _ []byte) (any, error) {
	return paged(r, a.Dispute, func(account int64, q engine.Query) (engine.Page[engine.Dispute], error) {
		return a.Engine.SearchDisputes(account, q, "")
	})
}
