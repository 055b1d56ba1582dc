package refund

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
)

// A payment's reference can show that a row names the wrong payment.

func plain(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// checkReferences finds rows that give another row's reference, as when one column has been sorted alone.
// Any other reference may be the service's own, so it proves nothing.
func (j *job) checkReferences() {
	lines := map[string]int{}
	for _, r := range j.rows {
		if r.payment != nil {
			lines[plain(r.payment.Reference)] = r.Line
		}
	}
	for _, r := range j.rows {
		for _, entry := range r.References {
			given := plain(entry.Text)
			if line := lines[given]; line > 0 && r.payment != nil && given != plain(r.payment.Reference) {
				r.err = fmt.Errorf("%s has the reference of the payment on line %d, so the columns may be out of step: "+
					"put them right, or add %s", entry.Column.Label, line, entry.Column.Ignore)
			}
		}
	}
}

// findTwins returns the other successful payments that have a payment's reference and amount. When a
// user has paid twice, one person refunds the first payment, and another the second.
func (j *job) findTwins(ctx context.Context, payment *govukpay.Payment) ([]govukpay.Payment, error) {
	const most = 10 // a reference that more payments share does not name one order
	filter := govukpay.PaymentFilter{Reference: payment.Reference, State: govukpay.StatusSuccess, PageSize: most}
	if payment.Reference == "" {
		return nil, nil
	}
	page, err := j.account.ReadOnly.Payments.Search(ctx, filter)
	if errors.Is(err, govukpay.ErrInvalid) { // GOV.UK Pay cannot search for every reference
		return nil, nil
	}
	if err != nil || page.Total > most {
		return nil, err
	}
	return slices.DeleteFunc(page.Results, func(other govukpay.Payment) bool {
		return other.ID == payment.ID || other.Amount != payment.Amount
	}), nil
}

// noteTwins finds the references that were paid more than once, and would keep none of their payments.
func (j *job) noteTwins() {
	refunding := map[string]govukpay.Pence{}
	for _, r := range j.plans() {
		if r.unsent() {
			refunding[r.PaymentID] += r.Amount
		}
	}
	kept := func(p govukpay.Payment) bool { return p.RefundSummary.AmountSubmitted+refunding[p.ID] < p.Amount }
	for _, r := range j.rows {
		r.noneLeft = len(r.twins) > 0 && refunding[r.PaymentID] > 0 && !kept(*r.payment) && !slices.ContainsFunc(r.twins, kept)
	}
}
