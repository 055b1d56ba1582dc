package reconcile

import (
	"context"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
)

// histories finds payments whose outcome changed after they had finished. No
// webhook tells of that, and only a payment's events show it, at one request each.
type histories struct {
	*report
	waiting  []*history
	unlikely int
}

type history struct {
	payment *govukpay.Payment
	events  []govukpay.PaymentEvent
}

const (
	// historyBatch bounds the payments held in memory.
	historyBatch = 200
	// unlikelyHistories bounds the requests spent on Stripe and sandbox payments that
	// were captured in the usual way. Only Worldpay and Adyen overrule a failed capture.
	unlikelyHistories = 250
)

func (h *histories) add(ctx context.Context, p *govukpay.Payment) error {
	wanted := holdsMoney(p) || p.State.Status == govukpay.StatusError
	usual := !p.SettlementSummary.CaptureSubmitTime.IsZero() && (p.Provider == govukpay.ProviderStripe || p.Provider == govukpay.ProviderSandbox)
	if holdsMoney(p) && usual {
		h.unlikely++
		wanted = h.unlikely <= unlikelyHistories
	}
	if !wanted {
		h.progress.Add(1)
		return nil
	}
	if h.waiting = append(h.waiting, &history{payment: p}); len(h.waiting) < historyBatch {
		return nil
	}
	return h.read(ctx)
}

func (h *histories) read(ctx context.Context) error {
	err := cli.Each(ctx, h.waiting, func(one *history) (err error) {
		defer h.progress.Add(1)
		one.events, err = h.client.Payments.Events(ctx, one.payment.ID)
		return err
	})
	for _, one := range h.waiting {
		h.noteChange(one.payment, one.events)
	}
	h.waiting = nil
	return err
}

func (h *histories) noteChange(p *govukpay.Payment, events []govukpay.PaymentEvent) {
	for _, e := range events {
		switch {
		case p.State.Status == govukpay.StatusError && e.State.Status == govukpay.StatusSuccess:
			h.note("%q succeeded, but its %s was never collected: withdraw it or ask again", p.Reference, p.Total())
			return
		case p.State.Status == govukpay.StatusSuccess && e.State.Code != "": // a failed refund's event has no code
			h.note("%q went from %s to success, so payment %s took %s after all: check that it was not paid again", p.Reference, e.State.Status, p.ID, p.Total())
			return
		}
	}
}
