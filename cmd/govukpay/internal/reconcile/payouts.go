package reconcile

import (
	"bufio"
	"context"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// payout totals what Stripe settled on one day.
type payout struct{ payments, refunds, disputes, fees govukpay.Pence }

// net is what reached the bank account.
func (p payout) net() govukpay.Pence { return p.payments - p.refunds - p.disputes - p.fees }

// payouts is keyed by the day of settlement, which is in UTC.
type payouts map[govukpay.Date]*payout

func (all payouts) of(s govukpay.SettlementSummary) *payout {
	if all[s.SettledDate] == nil {
		all[s.SettledDate] = new(payout)
	}
	return all[s.SettledDate]
}

// totalPayouts adds up what settled from first to last, both included.
func totalPayouts(ctx context.Context, client *govukpay.Client, first, last govukpay.Date) (payouts, error) {
	all := payouts{}
	// No filter on the state: a declined payment brings no money, but can cost a fee.
	for p, err := range client.Payments.All(ctx, govukpay.PaymentFilter{SettledFrom: first, SettledTo: last}) {
		if err != nil {
			return nil, err
		}
		total := all.of(p.SettlementSummary)
		total.fees += p.Fee
		if p.State.Status == govukpay.StatusSuccess {
			total.payments += p.Total() // Amount leaves out any surcharge
		}
	}
	for r, err := range client.Refunds.All(ctx, govukpay.RefundFilter{SettledFrom: first, SettledTo: last}) {
		if err != nil {
			return nil, err
		}
		all.of(r.SettlementSummary).refunds += r.Amount
	}
	// Only a lost dispute settles.
	for d, err := range client.Disputes.All(ctx, govukpay.DisputeFilter{SettledFrom: first, SettledTo: last}) {
		if err != nil {
			return nil, err
		}
		total := all.of(d.SettlementSummary)
		total.disputes += d.Amount
		total.fees += d.Fee
	}
	return all, nil
}

func (all payouts) write(out io.Writer) error {
	w := bufio.NewWriter(out)
	sheet.WriteRow(w, "settled", "payments", "refunds", "disputes", "fees", "net")
	byDate := func(a, b govukpay.Date) int { return a.In(time.UTC).Compare(b.In(time.UTC)) }
	for _, settled := range slices.SortedFunc(maps.Keys(all), byDate) {
		p := all[settled]
		sheet.WriteRow(w, sheet.Text(settled.String()), sheet.Pounds(p.payments), sheet.Pounds(p.refunds), sheet.Pounds(p.disputes), sheet.Pounds(p.fees), sheet.Pounds(p.net()))
	}
	return w.Flush()
}
