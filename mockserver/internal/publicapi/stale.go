package publicapi

import (
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// The service reads one payment, its events or a refund from the connector, and
// falls back on the ledger, as it must for an archived payment. A stale read fault
// stages that fallback, and also holds back the searches and lists that always
// come from the ledger.

func (c *call) stale() bool { return c.fault.Kind == faults.StaleRead }

// ledger is how fresh the ledger is for this request.
func (c *call) ledger() engine.Freshness {
	if c.stale() {
		return engine.Freshness(c.fault.LedgerLag())
	}
	return engine.Lagging
}

// freshness is that of a read which tries the connector first.
func (c *call) freshness() engine.Freshness {
	if c.stale() || (c.account.Archive && c.engine.Archived(c.paymentID)) {
		return c.ledger()
	}
	return engine.Current
}
