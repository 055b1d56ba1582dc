package mockserver

import (
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/govukpay/govukpay/mockserver/internal/connectorapi"
	"github.com/govukpay/govukpay/mockserver/internal/control"
	"github.com/govukpay/govukpay/mockserver/internal/dashboard"
	"github.com/govukpay/govukpay/mockserver/internal/pages"
	"github.com/govukpay/govukpay/mockserver/internal/publicapi"
)

// routes mounts every HTTP face on the one engine.
func (s *Server) routes() http.Handler {
	api := &publicapi.API{Engine: s.engine, Faults: s.faults, Log: s.requests, Limiter: s.limiter}
	others := sync.OnceValue(s.otherRoutes) // most Go tests never need them, and patterns are slow to parse
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		under := func(prefix string) bool { return strings.HasPrefix(r.URL.Path, prefix) }
		if under(publicapi.Prefix) && !slices.ContainsFunc(connectorapi.Prefixes[:], under) {
			api.ServeHTTP(w, r)
			return
		}
		others().ServeHTTP(w, r)
	})
}

// otherRoutes is everything but the public API, which has a router of its own.
func (s *Server) otherRoutes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthcheck", publicapi.Healthcheck)
	mux.HandleFunc("/", publicapi.NotFound)
	connector := (&connectorapi.API{Engine: s.engine, Faults: s.faults, Log: s.requests}).Handler()
	for _, prefix := range connectorapi.Prefixes {
		mux.Handle(prefix, s.guard.API(connector))
	}
	pages.Mount(mux, s.engine)
	mux.Handle(control.Prefix, s.guard.API(s.control().Handler()))
	board := (&dashboard.Dashboard{
		Engine:   s.engine,
		Faults:   s.faults,
		Log:      s.requests,
		Webhooks: s.webhooks,
		Guard:    &s.guard,
	}).Handler()
	mux.Handle("GET /{$}", board)
	mux.Handle(dashboard.Prefix, board)
	return mux
}

func (s *Server) control() *control.API {
	return &control.API{
		Engine: s.engine, Faults: s.faults, Log: s.requests, Webhooks: s.webhooks, Reset: s.reset, DeleteAccount: s.deleteAccount,
		Payment: paymentResult, Refund: refundResult, Agreement: agreementResult, Dispute: disputeResult,
	}
}
