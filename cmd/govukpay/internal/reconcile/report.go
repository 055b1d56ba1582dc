package reconcile

import (
	"context"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
)

// lookBack is how long before the period a payment or refund may have been made
// and still have a late change noticed. GOV.UK Pay keeps trying a capture for
// about a day. Each such note is repeated daily, so a missed run loses nothing.
const lookBack = 7 * 24 * time.Hour

// report covers the time at or after from and before to.
type report struct {
	env      cli.Env
	client   *govukpay.Client
	from, to time.Time
	// known is nil if the team gave no list.
	known    ownList
	table    *table
	progress *cli.Progress
	notes    int
}

func (r *report) run(ctx context.Context) (err error) {
	if r.table, err = newTable(); err != nil {
		return err
	}
	defer r.table.close()
	filter := govukpay.PaymentFilter{From: r.from.Add(-lookBack), To: r.to, PageSize: 1}
	first, err := r.client.Payments.Search(ctx, filter)
	if err != nil {
		return err
	}
	r.progress = cli.NewProgress(r.env, "Reading payments", first.Total)
	for _, add := range []func(context.Context) error{r.addPayments, r.addRefunds, r.addDisputes} {
		err := add(ctx)
		if r.progress.Clear(); err != nil {
			return err
		}
	}
	if err := r.table.write(r.env.Stdout); err != nil || r.notes == 0 {
		return err
	}
	return fmt.Errorf("%w at the notes above, %d in all", cli.ErrAttention, r.notes)
}

// note tells a person, on standard error so that the CSV can be redirected by itself.
func (r *report) note(format string, args ...any) {
	r.progress.Clear()
	fmt.Fprintf(r.env.Stderr, format+"\n", args...)
	r.notes++
}

func (r *report) time(t time.Time) string { return t.In(r.from.Location()).Format(time.RFC3339) }

func (r *report) addPayments(ctx context.Context) error {
	late := histories{report: r}
	for p, err := range r.client.Payments.All(ctx, govukpay.PaymentFilter{From: r.from.Add(-lookBack), To: r.to}) {
		if err != nil {
			return err
		}
		inPeriod := !p.CreatedDate.Before(r.from)
		if inPeriod {
			r.table.add(entry{
				Type: "payment", Created: r.time(p.CreatedDate), Amount: p.Total(), Status: string(p.State.Status), Fee: p.Fee, Settled: p.SettlementSummary.SettledDate,
				Reference: p.Reference, PaymentID: p.ID, ProviderID: p.ProviderID, Metadata: p.Metadata,
			})
		}
		if listed := r.known != nil && r.known.match(r, &p, inPeriod); inPeriod && !listed && !p.State.Finished {
			r.note("%q is still %s: look again later", p.Reference, p.State.Status)
		}
		if err := late.add(ctx, &p); err != nil {
			return err
		}
	}
	if err := late.read(ctx); err != nil || r.known == nil {
		return err
	}
	return r.known.finish(ctx, r)
}

func (r *report) addRefunds(ctx context.Context) error {
	for refund, err := range r.client.Refunds.All(ctx, govukpay.RefundFilter{From: r.from.Add(-lookBack), To: r.to}) {
		if err != nil {
			return err
		}
		if !refund.CreatedDate.Before(r.from) {
			r.table.add(entry{
				Type: "refund", Created: r.time(refund.CreatedDate), Amount: refund.Amount, Status: string(refund.Status), Fee: refund.Fee,
				Settled: refund.SettlementSummary.SettledDate, PaymentID: refund.PaymentID, RefundID: refund.ID,
			})
		}
		if refund.Status == govukpay.RefundError {
			r.note("a refund of %s from payment %s failed, but may have reached the card: ask the provider before repeating it", refund.Amount, refund.PaymentID)
		}
	}
	return nil
}

func (r *report) addDisputes(ctx context.Context) error {
	for d, err := range r.client.Disputes.All(ctx, govukpay.DisputeFilter{From: r.from, To: r.to}) {
		if err != nil {
			return err
		}
		r.table.add(entry{
			Type: "dispute", Created: r.time(d.CreatedDate), Amount: d.Amount, Status: string(d.Status), Fee: d.Fee,
			Settled: d.SettlementSummary.SettledDate, PaymentID: d.PaymentID, DisputeID: d.ID,
		})
	}
	for d, err := range r.client.Disputes.All(ctx, govukpay.DisputeFilter{Status: govukpay.DisputeNeedsResponse, To: r.to}) {
		if err != nil {
			return err
		}
		r.note("%s of payment %s is disputed: send evidence by %s", d.Amount, d.PaymentID, r.time(d.EvidenceDueDate))
	}
	return nil
}

// holdsMoney reports whether a payment was paid, and not all given back.
func holdsMoney(p *govukpay.Payment) bool {
	return p.State.Status == govukpay.StatusSuccess && p.RefundSummary.Status != govukpay.RefundAvailabilityFull
}
