package engine

import (
	"cmp"
	"regexp"
	"strings"
	"time"
)

// PaymentFilter narrows a search for payments. Its fields are ANDed.
type PaymentFilter struct {
	Reference string // whole, ignoring case
	// Email and CardholderName match any part, ignoring case, with SQL's % and _ as wildcards.
	Email, CardholderName   string
	State                   string // the public API's word
	FirstDigits, LastDigits string
	AgreementID             string
	// Match, when set, must also accept the payment. It runs under the lock.
	Match func(*Payment) bool
}

// SearchPayments returns a page of an account's payments.
func (e *Engine) SearchPayments(accountID int64, q Query, f PaymentFilter) (Page[Payment], error) {
	line := func(a *account) *timeline[*payment] {
		if f.Reference == "" {
			return &a.payments
		}
		return cmp.Or(a.byReference[strings.ToLower(f.Reference)], new(timeline[*payment]))
	}
	view := func(p *payment, t time.Time) Payment { return p.ledgerViewAt(t, q.Freshness) }
	return search(e, accountID, q, line, view, f.matcher(q))
}

// matcher returns nil when the indexes alone answer the search.
func (f *PaymentFilter) matcher(q Query) func(*Payment) bool {
	if f.Email+f.CardholderName+f.State+f.FirstDigits+f.LastDigits+f.AgreementID == "" && f.Match == nil && !q.bySettlement() {
		return nil
	}
	email, name := like(f.Email), like(f.CardholderName)
	return func(p *Payment) bool {
		return blankOr(f.State, p.Status.State().Status) && blankOr(f.AgreementID, p.AgreementID) &&
			q.settledInRange(p.Settled) &&
			blankOr(f.FirstDigits, p.Card.FirstDigits) && blankOr(f.LastDigits, p.Card.LastDigits) &&
			email(p.Email) && name(p.Card.Name) && (f.Match == nil || f.Match(p))
	}
}

// SearchRefunds returns a page of an account's refunds.
func (e *Engine) SearchRefunds(accountID int64, q Query) (Page[Refund], error) {
	var match func(*Refund) bool
	if q.bySettlement() {
		match = func(r *Refund) bool { return q.settledInRange(r.Settled) }
	}
	return search(e, accountID, q, func(a *account) *timeline[*refund] { return &a.refunds }, (*refund).viewAt, match)
}

// SearchDisputes returns a page of an account's disputes, of one status if given.
func (e *Engine) SearchDisputes(accountID int64, q Query, status DisputeStatus) (Page[Dispute], error) {
	match := func(d *Dispute) bool { return blankOr(status, d.Status) && q.settledInRange(d.Settled) }
	return search(e, accountID, q, func(a *account) *timeline[*dispute] { return &a.disputes }, (*dispute).viewAt, match)
}

// SearchAgreements returns a page of an account's agreements. Lag hides a new
// agreement, but one that shows has its current status.
func (e *Engine) SearchAgreements(accountID int64, q Query, reference string, status AgreementStatus) (Page[Agreement], error) {
	view := func(g *agreement, _ time.Time) Agreement { return g.Agreement }
	match := func(g *Agreement) bool {
		return blankOr(status, g.Status) && (reference == "" || strings.EqualFold(reference, g.Reference))
	}
	return search(e, accountID, q, func(a *account) *timeline[*agreement] { return &a.agreements }, view, match)
}

func blankOr[S ~string](filter, value S) bool { return filter == "" || filter == value }

// like is SQL's LIKE '%filter%', ignoring case. An empty filter matches anything,
// and no other matches an absent value.
func like(filter string) func(value string) bool {
	if filter == "" {
		return func(string) bool { return true }
	}
	pattern := strings.NewReplacer("%", ".*", "_", ".").Replace(regexp.QuoteMeta(strings.ToLower(filter)))
	matcher, err := regexp.Compile("(?s)" + pattern) // it fails only for a filter far longer than any value
	return func(value string) bool {
		return err == nil && value != "" && matcher.MatchString(strings.ToLower(value))
	}
}
