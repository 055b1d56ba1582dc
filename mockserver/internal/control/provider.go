package control

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type newDispute struct {
	Reason string `json:"reason"`
}

func (a *API) openDispute(paymentID string, body newDispute) (engine.Dispute, error) {
	return a.Engine.OpenDispute(paymentID, body.Reason)
}

type disputeUpdate struct {
	Status engine.DisputeStatus `json:"status"`
}

func (a *API) updateDispute(id string, body disputeUpdate) (engine.Dispute, error) {
	return a.Engine.UpdateDispute(id, body.Status)
}

type decline struct {
	CanRetry bool `json:"can_retry"`
}

func (a *API) declineNextCharge(r *http.Request, body decline) (any, error) {
	return a.Engine.DeclineNextCharge(r.PathValue("id"), body.CanRetry)
}

type cardRecord struct {
	Charged   int64    `json:"charged"`
	Refunded  int64    `json:"refunded"`
	RefundIDs []string `json:"refund_ids"`
}

func showCardRecord(r *engine.CardRecord) cardRecord {
	return cardRecord{r.Charged, r.Refunded, append([]string{}, r.RefundIDs...)}
}
