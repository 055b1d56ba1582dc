package dashboard

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// place is a page of the dashboard. Buttons carry one in their query, in place of
// a URL to return to, so that no request can ask for a redirect to another site.
type place struct {
	Account int64
	Page    int
	Search  string
	Payment string // empty for the list
}

func placeOf(r *http.Request) place {
	query := r.URL.Query()
	account, _ := strconv.ParseInt(query.Get("account"), 10, 64) // what is not a number means the first
	page, _ := strconv.Atoi(query.Get("page"))
	return place{max(account, 1), max(page, 1), strings.TrimSpace(query.Get("search")), query.Get("payment")}
}

// URL returns the page's address.
func (p place) URL() string {
	if p.Payment != "" {
		return Prefix + "payments/" + url.PathEscape(p.Payment)
	}
	return "/" + p.query()
}

// Action returns the address of a form that comes back to this page.
func (p place) Action(path ...string) string { return Prefix + strings.Join(path, "/") + p.query() }

// AtPage returns the same list at another page.
func (p place) AtPage(page int) place {
	p.Page = page
	return p
}

func (p place) query() string {
	query := url.Values{}
	if p.Account > 1 {
		query.Set("account", strconv.FormatInt(p.Account, 10))
	}
	if p.Page > 1 {
		query.Set("page", strconv.Itoa(p.Page))
	}
	if p.Search != "" {
		query.Set("search", p.Search)
	}
	if p.Payment != "" {
		query.Set("payment", p.Payment)
	}
	if len(query) == 0 {
		return ""
	}
	return "?" + query.Encode()
}
