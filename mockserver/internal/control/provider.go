package control

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

func (a *API) providerRoutes() []route {
	e := a.Engine
	return []route{
		{"POST /_mock/payments/{id}/confirm-capture", http.StatusOK, onRecord(e.ConfirmCapture, a.Payment)},
		{"POST /_mock/payments/{id}/fail-capture", http.StatusOK, onRecord(e.FailCapture, a.Payment)},
		{"POST /_mock/refunds/{id}/confirm", http.StatusOK, onRecord(e.ConfirmRefund, a.Refund)},
		{"POST /_mock/refunds/{id}/fail", http.StatusOK, onRecord(e.FailRefund, a.Refund)},
		{"POST /_mock/payments/{id}/dispute", http.StatusCreated, withBody(a.openDispute)},
		{"PATCH /_mock/disputes/{id}", http.StatusOK, withBody(a.updateDispute)},
		{"POST /_mock/payments/{id}/expire", http.StatusOK, onRecord(e.Expire, a.Payment)},
		{"POST /_mock/agreements/{id}/decline-next-charge", http.StatusNoContent, withBody(a.declineNextCharge)},
		{"GET /_mock/payments/{id}/card-record", http.StatusOK, onRecord(e.CardRecord, showCardRecord)},
	}
}

type newDispute struct {
	Reason string `json:"reason"`
}

func (a *API) openDispute(r *http.Request, body newDispute) (any, error) {
	dispute, err := a.Engine.OpenDispute(r.PathValue("id"), body.Reason)
	return a.Dispute(&dispute), err
}

type disputeUpdate struct {
	Status engine.DisputeStatus `json:"status"`
}

func (a *API) updateDispute(r *http.Request, body disputeUpdate) (any, error) {
	dispute, err := a.Engine.UpdateDispute(r.PathValue("id"), body.Status)
	return a.Dispute(&dispute), err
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
