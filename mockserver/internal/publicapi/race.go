package publicapi

import (
	"cmp"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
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
