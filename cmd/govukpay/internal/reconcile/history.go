package reconcile

import (
	"context"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
)

const (
	// captureTime is about how long GOV.UK Pay keeps trying a capture.
	captureTime = day
	// captureLookBack is lookBack for a payment that is yet to be captured. It is
	// longer because a delayed capture may not be asked for until the fifth day.
	captureLookBack = 14 * day
	// unlikelyHistories bounds the requests spent on Stripe and sandbox payments that
	// were captured in the usual way. Only Worldpay and Adyen overrule a failed capture.
	unlikelyHistories = 250
)

// histories finds payments whose outcome changed after they had finished, and
// those whose capture is overdue. No webhook tells of either, and only a
// payment's events show them, at one request each.
type histories struct {
	*batch[*govukpay.Payment, []govukpay.PaymentEvent]
	report   *report
	unlikely int
}

func newHistories(r *report) *histories {
	read := func(ctx context.Context, p *govukpay.Payment) ([]govukpay.PaymentEvent, error) {
		defer r.progress.Add(1)
		return r.client.Payments.Events(ctx, p.ID)
	}
	return &histories{batch: newBatch(read, r.noteHistory), report: r}
}

func (h *histories) consider(ctx context.Context, p *govukpay.Payment) error {
	if h.wants(p) {
		return h.add(ctx, p)
	}
	h.report.progress.Add(1)
	return nil
}

func (h *histories) wants(p *govukpay.Payment) bool {
	neverOverruled := p.Provider == govukpay.ProviderStripe || p.Provider == govukpay.ProviderSandbox
	switch {
	case awaitsCapture(p):
		return true
	case p.CreatedDate.Before(h.report.from.Add(-lookBack)):
		return false
	case !holdsMoney(p):
		return p.State.Status == govukpay.StatusError
	case neverOverruled && !p.SettlementSummary.CaptureSubmitTime.IsZero():
		h.unlikely++
		return h.unlikely <= unlikelyHistories
	}
	return true
}

func (r *report) noteHistory(p *govukpay.Payment, events []govukpay.PaymentEvent) {
	var succeeded time.Time
	var failure govukpay.Status
	for _, e := range ownEvents(events) {
		if e.State.Status == govukpay.StatusSuccess {
			succeeded = e.Updated
		} else if e.State.Code != "" {
			failure = e.State.Status
		}
	}
	switch {
	case p.State.Status == govukpay.StatusError:
		if !succeeded.IsZero() {
			r.note("%q succeeded, but its %s was never collected: withdraw it or ask again", p.Reference, p.Total())
		}
	case failure != "":
		r.note("%q went from %s to success, so payment %s took %s after all: check that it was not paid again",
			p.Reference, failure, p.ID, p.Total())
	case awaitsCapture(p) && !succeeded.IsZero() && r.now.Sub(succeeded) >= captureTime:
		r.note("%q succeeded on %s, but payment %s is still not captured: ask the provider whether it took the %s",
			p.Reference, r.date(succeeded), p.ID, p.Total())
	}
}

// ownEvents leaves out the events of a payment's refunds, which carry no mark:
// once the payment is archived, a failed refund even has the code of a failed
// payment. But every refund starts as submitted, and follows the capture, after
// which the payment's own status never changes.
func ownEvents(events []govukpay.PaymentEvent) []govukpay.PaymentEvent {
	paid := false
	firstRefund := slices.IndexFunc(events, func(e govukpay.PaymentEvent) bool {
		paid = paid || e.State.Status == govukpay.StatusSuccess
		return paid && e.State.Status == govukpay.StatusSubmitted
	})
	if firstRefund < 0 {
		return events
	}
	return events[:firstRefund]
}
