package publicapi

import (
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// The service reads one payment, its events or a refund from the connector, and
// falls back on the ledger. A stale read fault stages that fallback, and also
// holds back the searches and lists that always come from the ledger.

func (c *call) stale() bool { return c.fault.Kind == faults.StaleRead }

// ledger is how fresh the ledger is for this request.
func (c *call) ledger() engine.Freshness {
	if c.stale() {
		return engine.Freshness(c.fault.LedgerLag())
	}
	return engine.Lagging
}

func (c *call) readPayment() (engine.Payment, error) {
	if c.stale() {
		return c.engine.LedgerPayment(c.account.ID, c.paymentID, c.ledger())
	}
	return c.engine.ReadPayment(c.account.ID, c.paymentID)
}

func (c *call) readEvents() ([]engine.Event, error) {
	events, err := c.engine.Events(c.account.ID, c.paymentID)
	if err != nil || !c.stale() {
		return events, err
	}
	horizon := c.engine.Now().Add(-c.fault.LedgerLag())
	if _, err := c.readPayment(); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(events, func(e engine.Event) bool { return e.At.After(horizon) }), nil
}

func (c *call) readRefund(id string) (_ engine.Refund, found bool) {
	freshness := engine.Current
	if c.stale() {
		freshness = c.ledger()
	}
	refunds, _ := c.engine.Refunds(c.account.ID, c.paymentID, freshness) // an unknown payment has none
	if i := slices.IndexFunc(refunds, func(r engine.Refund) bool { return r.ID == id }); i >= 0 {
		return refunds[i], true
	}
	return engine.Refund{}, false
}
