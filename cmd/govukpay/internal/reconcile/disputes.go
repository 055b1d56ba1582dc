package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
)

// disputeLife is how long after it was opened a dispute that is in no payout
// counts as news. Banks take up to about three months to decide.
const disputeLife = 180 * day

func (r *report) addDisputes(ctx context.Context) error {
	rows := newBatch(r.disputeEntry, r.addDispute)
	for d, err := range r.client.Disputes.All(ctx, govukpay.DisputeFilter{To: r.to}) {
		if err != nil {
			return err
		}
		if d.Status == govukpay.DisputeNeedsResponse {
			r.note("%s of payment %s is disputed: send evidence by %s",
				d.Amount, d.PaymentID, d.EvidenceDueDate.In(r.zone).Format(time.RFC3339))
		}
		if !r.covers(d.CreatedDate) && !r.decidedLately(d) {
			continue
		}
		if err := rows.add(ctx, d); err != nil {
			return err
		}
	}
	return rows.flush(ctx)
}

// decidedLately goes by the payout, since GOV.UK Pay does not say when a dispute was decided.
func (r *report) decidedLately(d govukpay.Dispute) bool {
	if d.Status != govukpay.DisputeLost && d.Status != govukpay.DisputeWon {
		return false
	}
	if settled := d.SettlementSummary.SettledDate; !settled.IsZero() {
		return !settled.In(r.zone).Before(r.from.Add(-lookBack))
	}
	return r.from.Sub(d.CreatedDate) <= disputeLife
}

// addDispute notes a cost even when the dispute's row is in an earlier report,
// which was probably posted while the dispute was open.
func (r *report) addDispute(d govukpay.Dispute, e entry) {
	inPeriod := r.covers(d.CreatedDate)
	if inPeriod {
		r.add(e)
	}
	cost := (-e.Net).String()
	if e.Unknown {
		cost = "an amount that GOV.UK Pay does not give"
	}
	where := "That is in this report"
	if !inPeriod {
		where = fmt.Sprintf("Post that once, from a new report for %s", r.date(d.CreatedDate))
	}
	switch {
	case d.Status == govukpay.DisputeLost:
		r.note("%q was disputed, and you lost: payment %s was taken back, which cost %s. %s",
			e.Reference, d.PaymentID, cost, where)
	case d.Status == govukpay.DisputeWon && !inPeriod && (e.Unknown || e.Net != 0):
		r.note("%q was disputed, and you won: payment %s is yours, but that cost %s. %s", e.Reference, d.PaymentID, cost, where)
	}
}

func (r *report) disputeEntry(ctx context.Context, d govukpay.Dispute) (entry, error) {
	p, err := r.paymentOf(ctx, d.PaymentID)
	if err != nil {
		return entry{}, err
	}
	e := entry{
		Type: disputeType, Created: d.CreatedDate, Amount: d.Amount, Status: string(d.Status),
		PaymentID: d.PaymentID, DisputeID: d.ID, Fee: d.Fee, Settled: d.SettlementSummary.SettledDate,
		Net: cmp.Or(d.NetAmount, -d.Fee),
	}
	e.describe(p)
	switch {
	case d.NetAmount != 0:
	case d.Status == govukpay.DisputeLost: // Stripe can take more than the amount and the fee
		e.Net, e.Unknown = -d.Amount-d.Fee, true
	case d.Status == govukpay.DisputeWon:
		e.Unknown = d.Fee == 0 && (p == nil || p.Provider == govukpay.ProviderAdyen)
	}
	return e, nil
}
