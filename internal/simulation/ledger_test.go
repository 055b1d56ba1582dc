package simulation

import (
	"errors"
	"fmt"
	"sync"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// outcome is what a call told its caller.
type outcome string

const (
	happened  outcome = "happened"
	unchanged outcome = "changed nothing"
	unknown   outcome = "unknown"
)

func outcomeOf(err error) outcome {
	switch {
	case errors.Is(err, govukpay.ErrOutcomeUnknown):
		return unknown
	case err == nil, errors.Is(err, govukpay.CodePaymentRejected), errors.Is(err, govukpay.CodeProviderError):
		return happened // a card that fails is a known outcome, and ends its payment
	default:
		return unchanged
	}
}

// claim is one call, with the effect that only it can have had.
type claim struct {
	op, effect string
	err        error
}

// ledger collects what callers were told, to compare with the mock afterwards.
type ledger struct {
	mu     sync.Mutex
	claims []claim
	// unclaimed holds the IDs of refunds made only to set a scene.
	unclaimed sync.Map
}

func (l *ledger) add(c claim) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.claims = append(l.claims, c)
}

func (l *ledger) len() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.claims)
}

// The effects that a call can have.
func created(reference string) string { return "created " + reference }
func refunded(id string, amount govukpay.Pence) string {
	return fmt.Sprint("refunded ", id, " ", amount)
}
func reached[S ~string](id string, status S) string { return id + " is " + string(status) }

// audit returns every breach of the money rule, and how many calls of each
// operation had each outcome.
func (l *ledger) audit(accounts ...*mockserver.Account) (breaches []string, tally map[string]map[outcome]int) {
	effects := map[string]int{}
	for _, account := range accounts {
		given := map[string]govukpay.Pence{}
		for _, r := range account.Refunds() {
			if _, skip := l.unclaimed.Load(r.ID); !skip {
				effects[refunded(r.PaymentID, r.Amount)]++
			}
			if r.Status != govukpay.RefundError {
				given[r.PaymentID] += r.Amount
			}
		}
		for _, p := range account.Payments() {
			effects[created(p.Reference)]++
			effects[reached(p.ID, p.State.Status)]++
			effects[reached(p.ID, p.State.Code)]++
			if given[p.ID] > p.Total() {
				breaches = append(breaches, fmt.Sprintf("%s of %s was refunded from %s", given[p.ID], p.Total(), p.ID))
			}
		}
		for _, a := range account.Agreements() {
			effects[created(a.Reference)]++
			effects[reached(a.ID, a.Status)]++
		}
	}

	tally = map[string]map[outcome]int{}
	for _, c := range l.claims {
		told, times := outcomeOf(c.err), effects[c.effect]
		if tally[c.op] == nil {
			tally[c.op] = map[outcome]int{}
		}
		tally[c.op][told]++
		if times > 1 || (told == happened && times == 0) || (told == unchanged && times > 0) {
			breaches = append(breaches, fmt.Sprintf("%s acted %d times, and its caller was told %q: %v", c.op, times, told, c.err))
		}
	}
	return breaches, tally
}
