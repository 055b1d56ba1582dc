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
		return work() // makeRefund and storeNotification hold the request themselves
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

func (c *call) makeRefund(amount int64, available *int64) (engine.Refund, error) {
	if c.fault.Kind != faults.Race {
		return c.engine.CreateRefund(c.account.ID, c.paymentID, amount, available)
	}
	if err := c.engine.CheckRefund(c.account.ID, c.paymentID, amount, available); err != nil {
		return engine.Refund{}, err
	}
	c.fault.Hold(c.request)
	return c.engine.ForceRefund(c.account.ID, c.paymentID, amount)
}

func (c *call) storeNotification(t engine.Telephone) (engine.Notification, error) {
	if c.fault.Kind != faults.Race || c.engine.KnowsProviderID(c.account.ID, t.ProviderID) {
		return c.engine.Notify(c.account.ID, t)
	}
	c.fault.Hold(c.request)
	return c.engine.ForceNotify(c.account.ID, t)
}
