package mockserver

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/connectorapi"
	"github.com/govukpay/govukpay/mockserver/internal/pages"
	"github.com/govukpay/govukpay/mockserver/internal/publicapi"
)

// routes mounts every HTTP face on the one engine.
func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	(&publicapi.API{Engine: s.engine, Faults: s.faults, Log: s.requests, Limiter: s.limiter}).Mount(mux)
	connector := (&connectorapi.API{Engine: s.engine, Faults: s.faults, Log: s.requests}).Handler()
	for _, prefix := range connectorapi.Prefixes {
		mux.Handle(prefix, s.guard.API(connector))
	}
	pages.Mount(mux, s.engine)
	s.mountControl(mux)
	return mux
}
