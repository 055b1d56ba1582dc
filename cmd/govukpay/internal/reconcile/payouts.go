package reconcile

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// payout is what settled on one day.
type payout struct {
	total
	// byProvider splits net, since each provider pays the bank separately.
	byProvider map[govukpay.Provider]govukpay.Pence
}

// payouts is keyed by the day of settlement, which is in UTC.
type payouts map[govukpay.Date]*payout

func (all payouts) add(e entry) {
	p := all[e.Settled]
	if p == nil {
		p = &payout{byProvider: map[govukpay.Provider]govukpay.Pence{}}
		all[e.Settled] = p
	}
	p.add(e)
	p.byProvider[e.Provider] += e.Net
}

func (all payouts) days() []govukpay.Date {
	byDate := func(a, b govukpay.Date) int { return a.In(time.UTC).Compare(b.In(time.UTC)) }
	return slices.SortedFunc(maps.Keys(all), byDate)
}

func (all payouts) write(out io.Writer) error {
	w := bufio.NewWriter(out)
	sheet.WriteRow(w, "settled", "payments", "refunds", "disputes", "fees", "net")
	for _, settled := range all.days() {
		p := all[settled]
		sheet.WriteRow(w, sheet.Text(settled.String()), sheet.Pounds(p.payments), sheet.Pounds(p.refunds),
			sheet.Pounds(p.disputes), sheet.Pounds(p.fees), netCell(p.net, p.unknown > 0))
	}
	return w.Flush()
}

// writePayouts reports on what settled in the period.
func (r *report) writePayouts(ctx context.Context) error {
	all := payouts{}
	add := func(e entry) {
		r.add(e)
		all.add(e)
	}
	for _, read := range []func(context.Context, func(entry)) error{r.settledPayments, r.settledRefunds, r.settledDisputes} {
		if err := read(ctx, add); err != nil {
			return err
		}
	}
	r.explain(all)
	r.progress.Clear()
	if r.table != nil {
		return r.table.write(r.env.Stdout)
	}
	return all.write(r.env.Stdout)
}

// settledPayments has no filter on the state: a declined payment brings no money, but can cost a fee.
func (r *report) settledPayments(ctx context.Context, add func(entry)) error {
	filter := govukpay.PaymentFilter{SettledFrom: r.first(), SettledTo: r.last()}
	if err := r.beginPayments(ctx, filter); err != nil {
		return err
	}
	for p, err := range r.client.Payments.All(ctx, filter) {
		if err != nil {
			return err
		}
		add(paymentEntry(&p))
		r.progress.Add(1)
	}
	return nil
}

func (r *report) settledRefunds(ctx context.Context, add func(entry)) error {
	filter := govukpay.RefundFilter{SettledFrom: r.first(), SettledTo: r.last()}
	if err := r.beginRefunds(ctx, filter); err != nil {
		return err
	}
	rows := newBatch(r.refundEntry, func(_ govukpay.Refund, e entry) { add(e) })
	for refund, err := range r.client.Refunds.All(ctx, filter) {
		if err != nil {
			return err
		}
		if err := rows.add(ctx, refund); err != nil {
			return err
		}
	}
	return rows.flush(ctx)
}

// settledDisputes also names each fee for a won dispute that is in no payout,
// since GOV.UK Pay has not said whether it will ever show which payout bore one.
func (r *report) settledDisputes(ctx context.Context, add func(entry)) error {
	rows := newBatch(r.disputeEntry, func(_ govukpay.Dispute, e entry) { add(e) })
	for d, err := range r.client.Disputes.All(ctx, govukpay.DisputeFilter{To: r.to}) {
		if err != nil {
			return err
		}
		switch settled := d.SettlementSummary.SettledDate; {
		case r.covers(settled.In(time.UTC)):
			if err := rows.add(ctx, d); err != nil {
				return err
			}
		case settled.IsZero() && d.Status == govukpay.DisputeWon && d.Fee != 0 && r.decidedLately(d):
			r.say("Winning the dispute of payment %s cost %s, which is in no payout so far. "+
				"It may explain a smaller sum at the bank.", d.PaymentID, d.Fee)
		}
	}
	return rows.flush(ctx)
}

// explain says why there are no payouts, or why a day's row is not one line of a bank statement.
func (r *report) explain(all payouts) {
	switch {
	case len(all) > 0:
	case r.provider == "" || paysOut(r.provider):
		r.say("Nothing was paid out in this period.")
	default:
		r.note("this account has no payouts: its provider is %s, and GOV.UK Pay knows only those of Stripe and Adyen",
			r.provider)
	}
	for _, settled := range all.days() {
		p := all[settled]
		if len(p.byProvider) < 2 || p.unknown > 0 {
			continue
		}
		var parts []string
		for _, provider := range slices.Sorted(maps.Keys(p.byProvider)) {
			parts = append(parts, fmt.Sprintf("%s from %s", p.byProvider[provider], provider))
		}
		r.say("On %s the bank gets separate payouts: %s.", settled, strings.Join(parts, " and "))
	}
}
