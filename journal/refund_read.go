package journal

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

const (
	// adoptionWindow is how long after an attempt a refund can be taken for its result.
	adoptionWindow = 10 * time.Minute
	// These say when a person is asked. shortPatience is for a refund or a payment to appear,
	// and longPatience for a capture or the provider's answer. A payment can be capturable for five days.
	shortPatience = time.Hour
	longPatience  = 7 * 24 * time.Hour
)

// readRefunds finds out what became of the record's attempts, and returns the payment's
// refunds as GOV.UK Pay lists them. The list lags, so it proves nothing absent.
func (s *session) readRefunds(ctx context.Context, r *record) ([]govukpay.Refund, error) {
	listed, err := s.listRefunds(ctx, s.paymentID())
	for _, refund := range r.Refunds {
		for _, a := range slices.Backward(refund.Attempts) {
			wasInDoubt := a.inDoubt()
			r.match(a, refund.Amount, listed)
			if wasInDoubt && !a.inDoubt() && !a.inQuestion() {
				s.forgetDoubt(ctx)
			}
			if a.Status == govukpay.RefundSubmitted && err == nil {
				err = s.reread(ctx, r, a)
			}
			a.Overdue = a.Overdue || a.overdueAt(s.now())
		}
		r.noteFailedRepayment(refund, listed)
		refund.updateState()
	}
	if err != nil {
		return nil, err
	}
	return listed, nil
}

// listRefunds returns a payment's refunds, or none if the ledger does not have the payment yet.
func (s *session) listRefunds(ctx context.Context, paymentID string) ([]govukpay.Refund, error) {
	listed, err := s.client.Refunds.List(ctx, paymentID)
	s.noteTime()
	s.paymentFound = s.paymentFound || err == nil
	if err != nil && !errors.Is(err, govukpay.CodeListRefundsPaymentNotFound) {
		return nil, notYet("reading the refunds", err)
	}
	return listed, nil
}

// noteFailedRepayment reopens a refund that a person found to be made some other way, if that
// seems to have been a refund by hand which now shows an error.
func (r *record) noteFailedRepayment(refund *refundFacts, listed []govukpay.Refund) {
	working := refund.anyAttempt(func(a *attempt) bool {
		return a.stands() && a.Status != "" && a.Status != govukpay.RefundError
	})
	if state, _ := refund.verdict(); state != RefundDone || working || refund.Asked.At.IsZero() {
		return
	}
	failed := ""
	for _, other := range listed {
		switch owner := r.owner(other.ID); {
		case owner == refund: // the person has answered for this one, and for any before it
			failed = ""
		case owner != nil, other.Amount != refund.Amount, refund.askedAfter(other, listed):
		case other.Status != govukpay.RefundError:
			return
		default:
			failed = other.ID
		}
	}
	if failed == "" {
		return
	}
	for _, a := range refund.Attempts {
		a.Finding = NotMade
	}
	refund.Attempts = append(refund.Attempts, &attempt{RefundID: failed, Status: govukpay.RefundError, Adopted: true})
}

func (a *attempt) overdueAt(now time.Time) bool {
	waited := now.Sub(a.At)
	return (a.RefundID == "" && waited > shortPatience) || (a.Status == govukpay.RefundSubmitted && waited > longPatience)
}

// reread reads one refund, which is usually more up to date than the list.
func (s *session) reread(ctx context.Context, r *record, a *attempt) error {
	refund, err := s.client.Refunds.Get(ctx, s.paymentID(), a.RefundID)
	if errors.Is(err, govukpay.ErrNotFound) { // the ledger answered, and is behind
		return nil
	}
	if err != nil {
		return notYet("refund "+a.RefundID, err)
	}
	r.observe(a, *refund)
	return nil
}

// match updates an attempt from the list, adopting a refund if it has none.
func (r *record) match(a *attempt, amount govukpay.Pence, listed []govukpay.Refund) {
	candidates := r.candidates(a, amount, listed)
	if a.RefundID == "" && len(candidates) > 0 {
		working := slices.IndexFunc(candidates, func(c govukpay.Refund) bool { return c.Status != govukpay.RefundError })
		a.RefundID, a.Adopted = candidates[max(working, 0)].ID, true
		candidates = r.candidates(a, amount, listed)
	}
	// When a transfer fails, GOV.UK Pay can repeat the request inside itself.
	if len(candidates) > 0 && candidates[0].Status == govukpay.RefundError && a.TwinID == "" {
		a.TwinID = candidates[0].ID
	}
	for _, refund := range listed {
		if refund.ID == a.RefundID {
			r.observe(a, refund)
		}
	}
}

// candidates returns the listed refunds that the attempt may have made, and that come
// before the one that it is known to have made. Any of them could also be by staff.
func (r *record) candidates(a *attempt, amount govukpay.Pence, listed []govukpay.Refund) (found []govukpay.Refund) {
	earlier := a.preceded(listed)
	for _, refund := range listed {
		if refund.ID == a.RefundID {
			break
		}
		age := refund.CreatedDate.Sub(a.At)
		inWindow := age >= 0 && age <= adoptionWindow && !slices.Contains(earlier, refund.ID)
		if inWindow && refund.Amount == amount && r.owner(refund.ID) == nil {
			found = append(found, refund)
		}
	}
	return found
}

// observe notes the status of an attempt's refund, unless it is an older one than
// the journal has seen. A change that contradicts a person's finding withdraws it.
func (r *record) observe(a *attempt, refund govukpay.Refund) {
	was, status := a.Status, refund.Status
	if status != govukpay.RefundSuccess && status != govukpay.RefundError {
		status = govukpay.RefundSubmitted
	}
	a.RefundID = refund.ID
	switch {
	case status == was, status == govukpay.RefundSubmitted && was != "":
		return
	case a.Finding == NotMade && status != govukpay.RefundError:
		a.Finding, a.Overturned = "", true
	case was == govukpay.RefundError && r.Provider == govukpay.ProviderStripe:
		a.Overturned = true // it is more likely a lagging read from before a reversal than a late success
	case a.Finding == Made && status == govukpay.RefundError:
		a.Finding = ""
	}
	a.Status, a.Overdue = status, false
}
