package refund

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// When a user has several payments, one person refunds the first, and another gives the same money back on the second.

// sibling is another successful payment that seems to be the same user's.
type sibling struct {
	id               string
	amount, refunded govukpay.Pence
}

// findSiblings returns the payments that have a payment's reference, and those that its payer's email made at about the same time.
func (j *job) findSiblings(ctx context.Context, payment *govukpay.Payment) (siblings []sibling, err error) {
	const about, most = 90 * 24 * time.Hour, 50 // a reference that more payments share does not name one user
	var filters []govukpay.PaymentFilter
	if payment.Reference != "" {
		filters = append(filters, govukpay.PaymentFilter{Reference: payment.Reference})
	}
	if made := payment.CreatedDate; payment.Email != "" {
		filters = append(filters, govukpay.PaymentFilter{Email: payment.Email, From: made.Add(-about), To: made.Add(about)})
	}
	for _, filter := range filters {
		filter.State, filter.PageSize = govukpay.StatusSuccess, most
		page, err := j.account.ReadOnly.Payments.Search(ctx, filter)
		if errors.Is(err, govukpay.ErrInvalid) || err == nil && page.Total > most { // not all text can be searched for
			continue
		} else if err != nil {
			return nil, err
		}
		for _, other := range page.Results {
			related := filter.Email == "" || strings.EqualFold(other.Email, payment.Email) // a search matches any part
			found := slices.ContainsFunc(siblings, func(s sibling) bool { return s.id == other.ID })
			if related && !found && other.ID != payment.ID {
				siblings = append(siblings, sibling{other.ID, other.Amount, other.RefundSummary.AmountSubmitted})
			}
		}
	}
	return siblings, nil
}

// weighSiblings gives the first row of each payment any caution that its siblings call for.
func (j *job) weighSiblings() {
	listed, refunding := map[string]bool{}, map[string]govukpay.Pence{}
	payments := j.byPayment()
	for _, r := range slices.Concat(payments...) {
		if listed[r.PaymentID] = true; r.planned().unsent() {
			refunding[r.PaymentID] += r.Amount
		}
	}
	for _, rows := range payments {
		r, sum := rows[0], refunding[rows[0].PaymentID]
		if sum == 0 || len(r.siblings) == 0 {
			continue
		}
		twins := slices.DeleteFunc(slices.Clone(r.siblings), func(s sibling) bool { return s.amount != r.payment.Amount })
		twins = append(twins, sibling{r.PaymentID, r.payment.Amount, r.payment.RefundSummary.AmountSubmitted})
		kept := func(s sibling) bool { return s.refunded+refunding[s.id] < s.amount }
		alike := slices.IndexFunc(r.siblings, func(s sibling) bool { return s.refunded == sum && !listed[s.id] })
		switch {
		case len(twins) > 1 && !slices.ContainsFunc(twins, kept):
			r.siblingCaution = fmt.Sprintf("this user has paid %s %d times, and after this run every one of those payments "+
				"would be refunded in full. If they should pay once, delete a row.", r.payment.Amount, len(twins))
		case alike >= 0:
			r.siblingCaution = fmt.Sprintf("this user has already had %s back on another payment, %s. "+
				"If that was this refund, delete the row.", sum, r.siblings[alike].id)
		}
	}
}
