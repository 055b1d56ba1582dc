package reconcile

import (
	"cmp"
	"context"

	"github.com/govukpay/govukpay"
)

func (r *report) addRefunds(ctx context.Context) error {
	if err := r.beginRefunds(ctx, govukpay.RefundFilter{From: r.from, To: r.to}); err != nil {
		return err
	}
	rows := newBatch(r.refundEntry, func(_ govukpay.Refund, e entry) { r.add(e) })
	for refund, err := range r.client.Refunds.All(ctx, govukpay.RefundFilter{From: r.from.Add(-lookBack), To: r.to}) {
		if err != nil {
			return err
		}
		if refund.Status == govukpay.RefundError {
			r.note("a refund of %s from payment %s failed, but may have reached the card: ask the provider before repeating it",
				refund.Amount, refund.PaymentID)
		}
		if !r.covers(refund.CreatedDate) {
			continue
		}
		if err := rows.add(ctx, refund); err != nil {
			return err
		}
	}
	return rows.flush(ctx)
}

func (r *report) beginRefunds(ctx context.Context, filter govukpay.RefundFilter) error {
	filter.PageSize = 1
	page, err := r.client.Refunds.Search(ctx, filter)
	if err == nil {
		r.begin("Reading refunds", page.Total)
	}
	return err
}

// refundEntry completes a search result, which has nothing of its payment and may lack its fee.
func (r *report) refundEntry(ctx context.Context, refund govukpay.Refund) (entry, error) {
	defer r.progress.Add(1)
	p, err := r.paymentOf(ctx, refund.PaymentID)
	if err != nil {
		return entry{}, err
	}
	feeMissing := func() bool {
		return (p == nil || p.Provider == govukpay.ProviderAdyen) && refund.Fee == 0 && refund.NetAmount == 0
	}
	if p != nil && feeMissing() {
		read, err := r.client.Refunds.Get(ctx, refund.PaymentID, refund.ID)
		if err != nil {
			return entry{}, err
		}
		refund.Status, refund.Fee, refund.NetAmount = read.Status, read.Fee, read.NetAmount
	}

	e := entry{
		Type: refundType, Created: refund.CreatedDate, Amount: refund.Amount, Status: string(refund.Status),
		PaymentID: refund.PaymentID, RefundID: refund.ID, Fee: refund.Fee, Settled: refund.SettlementSummary.SettledDate,
		Net: -refund.Amount - refund.Fee, Unknown: feeMissing(),
	}
	e.describe(p)
	switch refund.Status {
	case govukpay.RefundSubmitted: // its net_amount leaves out the amount, which no later report would then show
		e.UnderWay = true
	case govukpay.RefundError:
		// A refund that never reached Adyen has no fee to wait for.
		e.Unknown = e.Unknown && (!e.Settled.IsZero() || r.now.Sub(refund.CreatedDate) < day)
		reversed, err := r.reversed(ctx, refund, p)
		if err != nil {
			return entry{}, err
		}
		if !reversed {
			e.Net = cmp.Or(refund.NetAmount, -refund.Fee)
		}
	default:
		e.Net = cmp.Or(refund.NetAmount, e.Net)
	}
	return e, nil
}

// reversed reports whether a refund in error had succeeded first. Its money then
// left the account, and came back as a payment that has a row of its own.
func (r *report) reversed(ctx context.Context, refund govukpay.Refund, p *govukpay.Payment) (bool, error) {
	if p == nil || p.Provider != govukpay.ProviderStripe {
		return false, nil
	}
	if !refund.SettlementSummary.SettledDate.IsZero() {
		return true, nil
	}
	filter := govukpay.PaymentFilter{Reference: p.Reference, From: refund.CreatedDate}
	if filter.Validate() != nil { // an old reference may break today's rules
		filter.Reference = ""
	}
	for later, err := range r.client.Payments.All(ctx, filter) {
		if err != nil {
			return false, err
		}
		if corrects(&later) == p.ID && later.Amount == refund.Amount {
			return true, nil
		}
	}
	return false, nil
}
