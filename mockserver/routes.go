package mockserver

import (
	"net/http"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/connectorapi"
	"github.com/govukpay/govukpay/mockserver/internal/pages"
	"github.com/govukpay/govukpay/mockserver/internal/publicapi"
)

// routes mounts every HTTP face on the one engine.
func (s *Server) routes() http.Handler {
	api := &publicapi.API{Engine: s.engine, Faults: s.faults, Log: s.requests, Limiter: s.limiter}
	others := onFirstUse(s.otherRoutes)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		under := func(prefix string) bool { return strings.HasPrefix(r.URL.Path, prefix) }
		if under(publicapi.Prefix) && !slices.ContainsFunc(connectorapi.Prefixes[:], under) {
			api.ServeHTTP(w, r)
			return
		}
		others.ServeHTTP(w, r)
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
	s.mountControl(mux)
	return mux
}
