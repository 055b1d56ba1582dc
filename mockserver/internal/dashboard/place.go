package dashboard

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// section is one of an account's lists. Its value is the last part of its path.
type section string

const (
	paymentsSection   section = "payments"
	agreementsSection section = "agreements"
	requestsSection   section = "requests"
	webhooksSection   section = "webhooks"
	faultsSection     section = "faults"
)

var sections = [...]section{paymentsSection, agreementsSection, requestsSection, webhooksSection, faultsSection}

// place is a page of the dashboard. Buttons carry one in their query, in place of
// a URL to return to, so that no request can ask for a redirect to another site.
type place struct {
	Section       section
	Account       int64
	Page          int
	Search, State string
	Payment       string // empty for a list
}

func placeOf(r *http.Request) place {
	query := r.URL.Query()
	account, _ := strconv.ParseInt(query.Get("account"), 10, 64) // what is not a number means the first
	page, _ := strconv.Atoi(query.Get("page"))
	return place{
		Section: sections[max(slices.Index(sections[:], section(query.Get("section"))), 0)],
		Account: max(account, 1), Page: max(page, 1),
		Search: strings.TrimSpace(query.Get("search")), State: query.Get("state"), Payment: query.Get("payment"),
	}
}

// listOf is the page of a section that a request asks for.
func listOf(s section, r *http.Request) place {
	p := placeOf(r)
	p.Section, p.Payment = s, ""
	return p
}

// URL returns the page's address.
func (p place) URL() string {
	switch {
	case p.Payment != "":
		return Prefix + "payments/" + url.PathEscape(p.Payment)
	case p.Section == paymentsSection:
		return "/" + p.query("")
	}
	return Prefix + string(p.Section) + p.query("")
}

func (p place) redirect(w http.ResponseWriter, r *http.Request) {
	http.Redirect(w, r, p.URL(), http.StatusSeeOther)
}

// Action returns the address of a form that comes back to this page.
func (p place) Action(path ...string) string {
	from := p.Section
	if from == paymentsSection {
		from = ""
	}
	return Prefix + strings.Join(path, "/") + p.query(from)
}

// In returns the start of one of the same account's lists.
func (p place) In(s section) place { return place{Section: s, Account: p.Account} }

// Of returns the start of the same list of another account.
func (p place) Of(accountID int64) place { return place{Section: p.Section, Account: accountID} }

// Finding returns the start of the same list, filtered.
func (p place) Finding(search, state string) place {
	return place{Section: p.Section, Account: p.Account, Search: search, State: state}
}

// AtPage returns the same list at another page.
func (p place) AtPage(page int) place {
	p.Page = page
	return p
}

func (p place) query(from section) string {
	query := url.Values{}
	if p.Account > 1 {
		query.Set("account", strconv.FormatInt(p.Account, 10))
	}
	if p.Page > 1 {
		query.Set("page", strconv.Itoa(p.Page))
	}
	fields := map[string]string{"section": string(from), "search": p.Search, "state": p.State, "payment": p.Payment}
	for name, value := range fields {
		if value != "" {
			query.Set(name, value)
		}
	}
	if len(query) == 0 {
		return ""
	}
	return "?" + query.Encode()
}
