package journal

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// These decide only when a person is asked.
const (
	// inFlight is how long after an attempt a refund can be taken for its result.
	inFlight = 10 * time.Minute
	// shortPatience is for a refund or a payment to appear, and longPatience for a
	// capture or the provider's answer. A payment can be capturable for five days.
	shortPatience = time.Hour
	longPatience  = 7 * 24 * time.Hour
)

func (s *session) paymentID() string { return s.key[len(refundsPrefix):] }

// readRefunds finds out what became of the record's attempts, and returns the payment's
// refunds as GOV.UK Pay lists them. The list lags, so it proves nothing absent.
func (s *session) readRefunds(ctx context.Context, r *record) ([]govukpay.Refund, error) {
	listed, err := s.client.Refunds.List(ctx, s.paymentID())
	if errors.Is(err, govukpay.CodeListRefundsPaymentNotFound) {
		err = nil
	}
	for _, refund := range r.Refunds {
		for _, a := range slices.Backward(refund.Attempts) {
			r.match(a, refund.Amount, listed)
			if a.Status == govukpay.RefundSubmitted && err == nil {
				err = s.reread(ctx, r, a)
			}
			waited := s.now().Sub(a.At)
			a.Overdue = a.Overdue || (a.RefundID == "" && waited > shortPatience) || (a.Status == govukpay.RefundSubmitted && waited > longPatience)
		}
		refund.updateState()
	}
	if err != nil {
		return nil, notYet("reading the refunds", err)
	}
	return listed, nil
}

// reread reads one refund, which is usually more up to date than the list.
func (s *session) reread(ctx context.Context, r *record, a *attempt) error {
	refund, err := s.client.Refunds.Get(ctx, s.paymentID(), a.RefundID)
	if err == nil {
		r.observe(a, *refund)
	} else if errors.Is(err, govukpay.ErrNotFound) { // the ledger answered, and is behind
		return nil
	}
	return err
}

// match updates an attempt from the list, adopting a refund if it is in doubt.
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

// candidates returns the listed refunds that the attempt may have made, and that
// come before the one that it is known to have made.
func (r *record) candidates(a *attempt, amount govukpay.Pence, listed []govukpay.Refund) (found []govukpay.Refund) {
	// The date is only to the second. The payment's figure also rules out a refund
	// from earlier in that second, which the list did not yet show.
	earlier := a.Submitted
	for _, refund := range listed {
		switch age := refund.CreatedDate.Sub(a.At); {
		case refund.ID == a.RefundID:
			return found
		case earlier > 0 && refund.Status != govukpay.RefundError:
			earlier -= refund.Amount
		case refund.Amount == amount && age >= 0 && age <= inFlight && !slices.Contains(a.Earlier, refund.ID) && !r.owns(refund.ID):
			found = append(found, refund)
		}
	}
	return found
}

func (r *record) owns(refundID string) bool {
	return slices.ContainsFunc(r.Refunds, func(f *refundFacts) bool {
		return slices.ContainsFunc(f.Attempts, func(a *attempt) bool { return a.RefundID == refundID || a.TwinID == refundID })
	})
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
