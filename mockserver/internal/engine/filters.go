package engine

import (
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
	return SearchPaymentsAs(e, accountID, q, f, func(p Payment) Payment { return p })
}

// SearchPaymentsAs is [Engine.SearchPayments] for a caller that wants each payment
// in another form, and so no page of copies. convert runs under the lock.
func SearchPaymentsAs[V any](e *Engine, accountID int64, q Query, f PaymentFilter, convert func(Payment) V) (Page[V], error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Page[V]{}, err
	}
	line := &a.payments
	if f.Reference != "" {
		line = a.withReference(f.Reference)
	}
	return search(e, line, q, f.matcher(q, e.horizon(q.Freshness)), func(p *payment, t time.Time) V {
		v := p.viewAt(t)
		v.Status = searchStatus(v.Status, q.Freshness)
		return convert(v)
	}), nil
}

// searchStatus hides the one status that the search index is never told of.
func searchStatus(s Status, f Freshness) Status {
	if s == AuthorisationQueued && f != Current {
		return Created
	}
	return s
}

// matcher returns nil when the indexes alone answer the search.
func (f *PaymentFilter) matcher(q Query, t time.Time) func(*payment) bool {
	byPayer := f.Email != "" || f.CardholderName != "" || f.FirstDigits != "" || f.LastDigits != ""
	if !byPayer && !q.bySettlement() && f.State == "" && f.AgreementID == "" && f.Match == nil {
		return nil
	}
	email, name := likePattern(f.Email), likePattern(f.CardholderName)
	payerMatches := func(card *CardDetails, address string) bool {
		return like(address, email) && like(card.Name, name) && blankOr(f.FirstDigits, card.FirstDigits) && blankOr(f.LastDigits, card.LastDigits)
	}
	return func(p *payment) bool {
		switch {
		case f.State != "" && statuses[searchStatus(p.history.statusAt(t), q.Freshness)].state.Status != f.State,
			!blankOr(f.AgreementID, p.AgreementID), !q.settledInRange(p.Settled, t), byPayer && !payerMatches(p.detailsAt(t)):
			return false
		case f.Match != nil:
			v := p.viewAt(t)
			return f.Match(&v)
		}
		return true
	}
}

// SearchRefunds returns a page of an account's refunds.
func (e *Engine) SearchRefunds(accountID int64, q Query) (Page[Refund], error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Page[Refund]{}, err
	}
	var match func(*refund) bool
	if t := e.horizon(q.Freshness); q.bySettlement() {
		match = func(r *refund) bool { return q.settledInRange(r.Settled, t) }
	}
	return search(e, &a.refunds, q, match, (*refund).viewAt), nil
}

// SearchDisputes returns a page of an account's disputes, of one status if given.
func (e *Engine) SearchDisputes(accountID int64, q Query, status DisputeStatus) (Page[Dispute], error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Page[Dispute]{}, err
	}
	t := e.horizon(q.Freshness)
	match := func(d *dispute) bool { return blankOr(status, d.history.statusAt(t)) && q.settledInRange(d.Settled, t) }
	return search(e, &a.disputes, q, match, (*dispute).viewAt), nil
}

// SearchAgreements returns a page of an account's agreements. Lag hides a new
// agreement, but one that shows has its current status.
func (e *Engine) SearchAgreements(accountID int64, q Query, reference string, status AgreementStatus) (Page[Agreement], error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return Page[Agreement]{}, err
	}
	var match func(*agreement) bool
	if reference != "" || status != "" {
		match = func(g *agreement) bool {
			return blankOr(status, g.Status) && (reference == "" || strings.EqualFold(reference, g.Reference))
		}
	}
	return search(e, &a.agreements, q, match, func(g *agreement, _ time.Time) Agreement { return g.Agreement }), nil
}

func blankOr[S ~string](filter, value S) bool { return filter == "" || filter == value }

func likePattern(filter string) []rune {
	if filter == "" {
		return nil
	}
	return []rune("%" + strings.ToLower(filter) + "%")
}

// like is SQL's LIKE. It backtracks only to the latest %, so it is never worse
// than the two lengths multiplied. A nil pattern matches anything; no other
// matches an absent value.
func like(value string, pattern []rune) bool {
	if pattern == nil || value == "" {
		return pattern == nil
	}
	text := []rune(strings.ToLower(value))
	at, wildcard, resume := 0, 0, 0
	for i := 0; i < len(text); {
		switch {
		case at == len(pattern):
			return true // the pattern ends in %
		case pattern[at] == '%':
			at++
			wildcard, resume = at, i
		case pattern[at] == '_' || pattern[at] == text[i]:
			at, i = at+1, i+1
		default:
			resume++
			at, i = wildcard, resume
		}
	}
	return strings.Trim(string(pattern[at:]), "%") == ""
}
