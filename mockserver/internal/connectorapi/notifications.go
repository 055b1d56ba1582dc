package connectorapi

import (
	"cmp"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// outcome is what a provider says has happened. The zero outcome changes nothing.
type outcome int

const (
	captured outcome = iota + 1
	captureFailed
	refunded
	refundFailed
)

// report is one notification, whichever provider sent it.
type report struct {
	provider   engine.Provider
	outcome    outcome
	providerID string
	refundID   string
}

// apply acts on r in the first of accountIDs that has the charge. A provider
// resends whatever is not acknowledged, so an unknown reference, a repeat or an
// impossible step is passed over in silence.
func (c *call) apply(r report, accountIDs ...int64) {
	for _, id := range accountIDs {
		p, err := c.engine.PaymentByProviderID(id, r.provider, r.providerID)
		if err != nil {
			continue
		}
		c.accountID, c.chargeID = p.AccountID, p.ID
		switch refund, ownRefund := c.refund(p.ID, r.refundID); {
		case r.outcome == captured && (r.provider == engine.Worldpay || !p.Status.EndedUnpaid()):
			_, _ = c.engine.ConfirmCapture(p.ID)
		case r.outcome == captureFailed:
			_, _ = c.engine.FailCapture(p.ID)
		case r.outcome == refunded && ownRefund:
			_, _ = c.engine.ConfirmRefund(refund.ID)
		case r.outcome == refundFailed && ownRefund:
			_, _ = c.engine.FailRefund(refund.ID)
		}
		return
	}
}

// accountsWhere returns the ids of a provider's accounts that pass test.
func (c *call) accountsWhere(provider engine.Provider, test func(*engine.Profile) bool) []int64 {
	var ids []int64
	for _, a := range c.engine.CardAccounts() {
		if a.Provider == provider && test(&a.Profile) {
			ids = append(ids, a.ID)
		}
	}
	return ids
}

// sandboxOutcomes has no authorisations: a charge gets its provider's id only
// with their result, so such a notification is always a repeat.
var sandboxOutcomes = map[string]outcome{
	engine.Captured.String():     captured,
	engine.CaptureError.String(): captureFailed,
}

func sandboxNotification(c *call) (answer, error) {
	r, err := decode[struct {
		ProviderID string `json:"transaction_id"`
		Status     string `json:"status"`
	}](c)
	if err = cmp.Or(err, fields{{"transaction_id", filled(r.ProviderID)}, {"status", filled(r.Status)}}.present()); err != nil {
		return answer{}, err
	}
	c.apply(report{provider: engine.Sandbox, outcome: sandboxOutcomes[r.Status], providerID: r.ProviderID}, engine.AnyAccount)
	return textAnswer("OK"), nil
}
