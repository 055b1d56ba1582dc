package reconcile

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/govukpay/govukpay"
)

func (r *report) addPayments(ctx context.Context) error {
	filter := govukpay.PaymentFilter{From: r.from.Add(-captureLookBack), To: r.to}
	if err := r.beginPayments(ctx, filter); err != nil {
		return err
	}
	histories := newHistories(r)
	for p, err := range r.client.Payments.All(ctx, filter) {
		if err != nil {
			return err
		}
		r.addPayment(&p)
		if err := histories.consider(ctx, &p); err != nil {
			return err
		}
	}
	if err := histories.flush(ctx); err != nil || r.list == nil {
		return err
	}
	return r.list.finish(ctx, r)
}

func (r *report) beginPayments(ctx context.Context, filter govukpay.PaymentFilter) error {
	filter.PageSize = 1
	page, err := r.client.Payments.Search(ctx, filter)
	if err == nil {
		r.begin("Reading payments", page.Total)
	}
	return err
}

// addPayment is also given payments from before the period, which get no row.
func (r *report) addPayment(p *govukpay.Payment) {
	listed := r.list != nil && r.list.match(r, p)
	if !r.covers(p.CreatedDate) {
		return
	}
	r.add(paymentEntry(p))
	switch {
	case corrects(p) != "":
		r.note("%q got %s back as payment %s, because a refund from payment %s did not reach the card: "+
			"repay the user another way", p.Reference, p.Amount, p.ID, corrects(p))
	case listed:
	case !p.State.Finished:
		r.note("%q is still %s: look again later", p.Reference, p.State.Status)
	case r.list != nil && holdsMoney(p):
		r.list.noteMissing(r, p)
	}
}

func paymentEntry(p *govukpay.Payment) entry {
	e := entry{
		Type: paymentType, Created: p.CreatedDate, Amount: p.Total(), Status: string(p.State.Status),
		PaymentID: p.ID, ProviderID: p.ProviderID, Fee: p.Fee, Surcharge: p.CorporateCardSurcharge,
		Captured: p.SettlementSummary.CapturedDate, Settled: p.SettlementSummary.SettledDate,
	}
	e.describe(p)
	var taken govukpay.Pence
	if p.State.Status == govukpay.StatusSuccess {
		taken = p.Total()
		e.Unknown = paysOut(p.Provider) && chargesCard(p) && p.Fee == 0 && p.NetAmount == 0
		e.UnderWay = awaitsCapture(p)
	}
	e.Net = cmp.Or(p.NetAmount, taken-p.Fee)
	return e
}

// paymentOf reads the payment of a refund or a dispute. It gives nil if there is none.
func (r *report) paymentOf(ctx context.Context, id string) (*govukpay.Payment, error) {
	p, err := r.client.Payments.Get(ctx, id)
	if errors.Is(err, govukpay.CodeGetPaymentNotFound) {
		return nil, nil
	}
	return p, err
}

// paysOut reports whether GOV.UK Pay knows a provider's fees and payouts.
func paysOut(provider govukpay.Provider) bool {
	return provider == govukpay.ProviderStripe || provider == govukpay.ProviderAdyen
}

// holdsMoney reports whether a payment was paid, and not all given back.
func holdsMoney(p *govukpay.Payment) bool {
	return p.State.Status == govukpay.StatusSuccess && p.RefundSummary.Status != govukpay.RefundAvailabilityFull
}

// chargesCard reports whether GOV.UK Pay itself takes a payment's money from a card.
func chargesCard(p *govukpay.Payment) bool {
	const directDebit = "gocardless"
	return p.Total() > 0 && p.AuthorisationMode != govukpay.ModeExternal && p.Provider != directDebit && corrects(p) == ""
}

// awaitsCapture reports whether a payment has succeeded with no sign that its money was taken.
func awaitsCapture(p *govukpay.Payment) bool {
	refundable := p.RefundSummary.Status == govukpay.RefundAvailabilityAvailable
	taken := !p.SettlementSummary.CapturedDate.IsZero() || refundable || p.NetAmount > 0
	return holdsMoney(p) && chargesCard(p) && !taken
}

// corrects returns the ID of the payment whose refund Stripe could not pay to the
// card, if p is how GOV.UK Pay gave that money back to the account.
func corrects(p *govukpay.Payment) string {
	rest, found := strings.CutPrefix(p.Description, "Failed refund correction for payment ")
	if !found || p.Provider != govukpay.ProviderStripe {
		return ""
	}
	id, _, _ := strings.Cut(rest, ".")
	return id
}
