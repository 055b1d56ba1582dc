package simulation

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// outcome is what a caller was told, or concluded.
type outcome string

const (
	happened  outcome = "happened"
	unchanged outcome = "changed nothing"
	unknown   outcome = "unknown"
	flagged   outcome = "needs a person"
)

// alreadyDone holds the refusals that the docs say can mean "already done".
// A refund is not among them when the client read its guard.
var alreadyDone = map[string][]error{
	"cancel":           {govukpay.CodeNotCancellable},
	"cancel agreement": {govukpay.CodeAgreementNotCancellable},
	"authorise":        {govukpay.CodeOneTimeTokenUsed},
	"guarded refund":   {govukpay.CodeRefundAmountMismatch, govukpay.ErrRefundExhausted},
}

func outcomeOf(op string, err error) outcome {
	switch {
	case errors.Is(err, govukpay.ErrOutcomeUnknown),
		slices.ContainsFunc(alreadyDone[op], func(refusal error) bool { return errors.Is(err, refusal) }):
		return unknown
	case err == nil, errors.Is(err, govukpay.CodePaymentRejected), errors.Is(err, govukpay.CodeProviderError):
		return happened // a card that fails is a known outcome, and ends its payment
	default:
		return unchanged
	}
}

// claim is one call or recovery, with the effect that only it can have had.
type claim struct {
	op, effect string
	told       outcome
	err        error
}

// ledger collects what callers were told, to compare with the mock afterwards.
type ledger struct {
	calls  atomic.Int64
	mu     sync.Mutex
	claims []claim
	// unclaimed holds the IDs of refunds made only to set a scene.
	unclaimed sync.Map
	// abandoned holds, by its effect, when a caller was told that a refund was in doubt.
	abandoned sync.Map
}

func (l *ledger) add(c claim) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.claims = append(l.claims, c)
}

// The effects that a call can have.
func created(reference string) string { return "created " + reference }
func charged(reference string) string { return "charged " + reference }
func refunded(id string, amount govukpay.Pence) string {
	return fmt.Sprint("refunded ", id, " ", amount)
}
func reached[S ~string](id string, status S) string { return id + " is " + string(status) }

// audit compares the claims with the mock and with what moved on the cards.
// The calls named in spares may make an extra record, which must move no money.
func (l *ledger) audit(srv *mockserver.Server, spares []string, accounts ...*mockserver.Account) (r report) {
	effects := map[string]int{}
	for _, account := range accounts {
		l.auditCards(srv, account, effects, &r)
		for _, a := range account.Agreements() {
			effects[created(a.Reference)]++
			effects[reached(a.ID, a.Status)]++
		}
	}
	for _, c := range l.claims {
		r.count(c.op, c.told, 1)
		times := effects[c.effect]
		if (times > 1 && !slices.Contains(spares, c.op)) || (c.told == happened && times == 0) ||
			(c.told == unchanged && times > 0) {
			r.breach("%s acted %d times, and its caller was told %q: %v", c.op, times, c.told, c.err)
		}
	}
	return r
}

func (l *ledger) auditCards(srv *mockserver.Server, account *mockserver.Account, effects map[string]int, r *report) {
	refunds := l.refundsByPayment(account, r)
	for _, p := range account.Payments() {
		effects[created(p.Reference)]++
		effects[reached(p.ID, p.State.Status)]++
		effects[reached(p.ID, p.State.Code)]++
		card := must(srv.CardRecord(p.ID))
		if card.Charged > 0 {
			if effects[charged(p.Reference)]++; effects[charged(p.Reference)] > 1 {
				r.breach("a card was charged twice for %s", p.Reference)
			}
		}
		var given []govukpay.Refund
		onCard := map[govukpay.Pence]int{}
		for _, refund := range refunds[p.ID] {
			if _, skip := l.unclaimed.Load(refund.ID); skip {
				continue
			}
			effects[refunded(p.ID, refund.Amount)]++
			if slices.Contains(card.RefundIDs, refund.ID) {
				given = append(given, refund)
				if onCard[refund.Amount]++; onCard[refund.Amount] > 1 {
					r.breach("a card was refunded twice for %s", p.Reference)
				}
			}
		}
		if len(given) > 1 {
			r.count("payments with several refunds", "checked for an overdraft", 1)
		}
		l.auditOverdraft(p.ID, card.Charged, given, r)
	}
}

// auditOverdraft excuses, to the penny, the two refunds that GOV.UK Pay leaves out
// when it checks the next: one that reads error although it reached the card, and
// one that it is still working on when the caller has stopped waiting.
func (l *ledger) auditOverdraft(id string, charged govukpay.Pence, given []govukpay.Refund, r *report) {
	var total, inError, inFlight govukpay.Pence
	for _, refund := range given {
		total += refund.Amount
		told, abandoned := l.abandoned.Load(refunded(id, refund.Amount))
		if refund.Status == govukpay.RefundError {
			inError += refund.Amount
		} else if abandoned && refund.CreatedDate.After(told.(time.Time)) {
			inFlight += refund.Amount
		}
	}
	switch over := total - charged; {
	case over <= 0:
	case over <= inError:
		r.count("overdrafts excused", "by a failed transfer", 1)
	case over <= inError+inFlight:
		r.count("overdrafts excused", "by a refund still in flight", 1)
	default:
		r.breach("%s of %s was refunded from %s", total, charged, id)
	}
}

// refundsByPayment leaves out, and counts, the service's own repeats.
func (l *ledger) refundsByPayment(account *mockserver.Account, r *report) map[string][]govukpay.Refund {
	byPayment := map[string][]govukpay.Refund{}
	for _, refund := range account.Refunds() {
		known := byPayment[refund.PaymentID]
		if slices.ContainsFunc(known, func(other govukpay.Refund) bool { return repeatedByService(refund, other) }) {
			r.count(serviceRepeat, happened, 1)
		} else {
			byPayment[refund.PaymentID] = append(known, refund)
		}
	}
	return byPayment
}

const serviceRepeat = "the service repeated a failed transfer"

// repeatedByService recognises what no client can prevent: a refund that fails
// its transfer, and that the service makes again within the same request. Only
// those share an instant, since a client's requests take time to arrive.
func repeatedByService(a, b govukpay.Refund) bool {
	return a.Amount == b.Amount && a.CreatedDate.Equal(b.CreatedDate) &&
		(a.Status == govukpay.RefundError || b.Status == govukpay.RefundError)
}

// must is for the mock's helpers, since require cannot be used off the test's goroutine.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
