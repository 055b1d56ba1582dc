package publicapi

import (
	"cmp"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// A race fault holds a request between its check and its write. Where the
// service's database then notices the other request, the loser fails. Where it
// does not, as with refunds and notifications, both requests take effect.

// runRacing does the work of a request that has met a race fault.
func (a *API) runRacing(c *call, op faults.Operation, work func() answer) answer {
	var done func() bool // whether some request has already done this one's work
	switch op {
	case faults.CreatePayment:
		done = func() bool {
			return c.engine.KnowsIdempotencyKey(c.account.ID, c.request.Header.Get(idempotencyHeader))
		}
	case faults.CancelPayment, faults.CapturePayment:
		done = func() bool {
			p, err := c.engine.Payment(c.account.ID, c.paymentID)
			return err == nil && p.Status.State().Finished
		}
	default:
		return work() // the engine calls gap
	}
	doneBefore := done()
	c.fault.Hold(c.request)
	a.racing.Lock()
	defer a.racing.Unlock()
	if !doneBefore && done() {
		return errorAnswer(apierror.New(cmp.Or(c.fault.Code, op.Downstream())))
	}
	return work()
}

// gap is what holds a racing refund or notification, or nil if the request is not racing.
func (c *call) gap() func() {
	if c.fault.Kind != faults.Race {
		return nil
	}
	return func() { c.fault.Hold(c.request) }
}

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
