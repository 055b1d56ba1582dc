package control

import "net/http"

func (a *API) providerRoutes() []route {
	e := a.Engine
	return []route{
		{"POST /_mock/payments/{id}/confirm-capture", http.StatusOK, onRecord(e.ConfirmCapture, a.latest)},
		{"POST /_mock/payments/{id}/fail-capture", http.StatusOK, onRecord(e.FailCapture, a.latest)},
		{"POST /_mock/refunds/{id}/confirm", http.StatusOK, onRecord(e.ConfirmRefund, a.Refund)},
		{"POST /_mock/refunds/{id}/fail", http.StatusOK, onRecord(e.FailRefund, a.Refund)},
		{"POST /_mock/payments/{id}/dispute", http.StatusCreated, withBody(a.openDispute)},
		{"PATCH /_mock/disputes/{id}", http.StatusOK, withBody(a.updateDispute)},
	}
}
