package mockserver

import (
	"net/http"
	"sync"

	"github.com/govukpay/govukpay/mockserver/internal/control"
	"github.com/govukpay/govukpay/mockserver/internal/dashboard"
)

func (s *Server) control() *control.API {
	return &control.API{
		Engine: s.engine, Faults: s.faults, Log: s.requests, Webhooks: s.webhooks, Reset: s.reset, DeleteAccount: s.deleteAccount,
		Payment: paymentResult, Refund: refundResult, Agreement: agreementResult, Dispute: disputeResult,
	}
}

// mountControl adds the control API and the dashboard, each behind the guard.
func (s *Server) mountControl(mux *http.ServeMux) {
	mux.Handle(control.Prefix, s.guard.API(onFirstUse(s.control().Handler)))
	board := onFirstUse((&dashboard.Dashboard{Engine: s.engine, Faults: s.faults, Log: s.requests, Webhooks: s.webhooks, Guard: &s.guard}).Handler)
	mux.Handle("GET /{$}", board)
	mux.Handle(dashboard.Prefix, board)
}

// onFirstUse spares a mock in a Go test the cost of routes that it never serves.
func onFirstUse(build func() http.Handler) http.Handler {
	handler := sync.OnceValue(build)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handler().ServeHTTP(w, r) })
}
