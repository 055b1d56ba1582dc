package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

// lookBack is how old a payment or refund may be and still have its late failure
// noticed. GOV.UK Pay keeps trying a capture for about a day.
const lookBack = 7 * 24 * time.Hour

// day reports on the time at or after from and before to.
type day struct {
	client   *govukpay.Client
	from, to time.Time
	// returned holds the references whose users came back to the service.
	returned map[string]bool
	notes    io.Writer
}

// write lists what was created during the day. The pounds and fee columns are
// never negative: the type and status say which way any money went.
func (d day) write(ctx context.Context, out io.Writer) error {
	sheet := newSheet(out, "type", "created", "pounds", "status", "reference", "payment_id", "refund_id", "dispute_id", "fee", "settled")
	for p, err := range d.client.Payments.All(ctx, govukpay.PaymentFilter{From: d.from, To: d.to}) {
		if err != nil {
			return err
		}
		sheet.row("payment", d.time(p.CreatedDate), pounds(p.Total()), text(p.State.Status), text(p.Reference), text(p.ID), "", "",
			pounds(p.Fee), date(p.SettlementSummary.SettledDate))
		switch {
		case d.returned[p.Reference]:
		case p.State.Status == govukpay.StatusSuccess:
			fmt.Fprintf(d.notes, "%q paid %s but never came back: fulfil or refund it\n", p.Reference, p.Total())
		case !p.State.Finished:
			fmt.Fprintf(d.notes, "%q is still %s: look again later\n", p.Reference, p.State.Status)
		}
	}
	for r, err := range d.client.Refunds.All(ctx, govukpay.RefundFilter{From: d.from, To: d.to}) {
		if err != nil {
			return err
		}
		sheet.row("refund", d.time(r.CreatedDate), pounds(r.Amount), text(r.Status), "", text(r.PaymentID), text(r.ID), "",
			pounds(r.Fee), date(r.SettlementSummary.SettledDate))
	}
	for dispute, err := range d.client.Disputes.All(ctx, govukpay.DisputeFilter{From: d.from, To: d.to}) {
		if err != nil {
			return err
		}
		sheet.row("dispute", d.time(dispute.CreatedDate), pounds(dispute.Amount), text(dispute.Status), "", text(dispute.PaymentID), "", text(dispute.ID),
			pounds(dispute.Fee), date(dispute.SettlementSummary.SettledDate))
	}
	return sheet.flush()
}

func (d day) time(t time.Time) cell { return cell(t.In(d.from.Location()).Format(time.RFC3339)) }

// noteLateNews lists what can go wrong days after a payment, and sends no webhook
// message. Each note is repeated daily, so a missed run loses nothing.
func (d day) noteLateNews(ctx context.Context) error {
	since := d.from.Add(-lookBack)
	for p, err := range d.client.Payments.All(ctx, govukpay.PaymentFilter{State: govukpay.StatusError, From: since, To: d.to}) {
		if err != nil {
			return err
		}
		// Only its history tells a failed capture from an error that the user saw.
		events, err := d.client.Payments.Events(ctx, p.ID)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(events, func(e govukpay.PaymentEvent) bool { return e.State.Status == govukpay.StatusSuccess }) {
			fmt.Fprintf(d.notes, "%q succeeded, but its %s was never collected: withdraw it or ask again\n", p.Reference, p.Total())
		}
	}
	for r, err := range d.client.Refunds.All(ctx, govukpay.RefundFilter{From: since, To: d.to}) {
		if err != nil {
			return err
		}
		if r.Status == govukpay.RefundError {
			fmt.Fprintf(d.notes, "a refund of %s from payment %s failed, but may have reached the card: ask the provider before repeating it\n", r.Amount, r.PaymentID)
		}
	}
	for dispute, err := range d.client.Disputes.All(ctx, govukpay.DisputeFilter{Status: govukpay.DisputeNeedsResponse, To: d.to}) {
		if err != nil {
			return err
		}
		fmt.Fprintf(d.notes, "%s of payment %s is disputed: send evidence by %s\n", dispute.Amount, dispute.PaymentID, d.time(dispute.EvidenceDueDate))
	}
	return nil
}
