package control

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/strictjson"
)

// handler returns what is to be sent as JSON. body is never empty.
type handler func(r *http.Request, body []byte) (any, error)

// Handler serves every path under [Prefix].
func (a *API) Handler() http.Handler {
	// The mux matches only paths, because its own 404 and 405 are not JSON.
	byPath := map[string]resource{}
	for _, rt := range a.routes() {
		_, path, _ := strings.Cut(rt.pattern, " ")
		byPath[path] = append(byPath[path], rt)
	}
	mux := http.NewServeMux()
	for path, routes := range byPath {
		mux.Handle(path, routes)
	}
	mux.HandleFunc(Prefix, func(w http.ResponseWriter, _ *http.Request) {
		httpio.WriteJSON(w, http.StatusNotFound, refusal{
			Message: "the control API has no such route: /_mock/openapi.json lists them",
		})
	})
	return mux
}

// resource is the routes that share a path.
type resource []route

func (routes resource) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, rt := range routes {
		method, _, _ := strings.Cut(rt.pattern, " ")
		if method == r.Method || (method == http.MethodGet && r.Method == http.MethodHead) {
			rt.ServeHTTP(w, r)
			return
		}
		allowed = append(allowed, method)
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	httpio.WriteJSON(w, http.StatusMethodNotAllowed, refusal{Message: "this route takes " + strings.Join(allowed, " or ")})
}

func (rt route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	switch result, err := rt.run(w, r); {
	case err != nil:
		httpio.WriteJSON(w, statusOf(err), refusalOf(err))
	case rt.status == http.StatusNoContent:
		w.WriteHeader(rt.status)
	default:
		httpio.WriteJSON(w, rt.status, result)
	}
}

func (rt route) run(w http.ResponseWriter, r *http.Request) (any, error) {
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(body)) == 0 {
		body = []byte("{}")
	}
	return rt.handle(r, body)
}

// decodeThen gives use the decoded body, and places the field that it rejects.
func decodeThen[T any](body []byte, use func(T) (any, error)) (any, error) {
	var value T
	document, err := strictjson.Decode(body, &value)
	if err != nil {
		return nil, err
	}
	result, err := use(value)
	return result, place(document, err)
}

// withBody makes a handler for a route that takes a T and no query.
func withBody[T any](f func(*http.Request, T) (any, error)) handler {
	return func(r *http.Request, body []byte) (any, error) {
		if _, err := parseQuery(r); err != nil {
			return nil, err
		}
		return decodeThen(body, func(value T) (any, error) { return f(r, value) })
	}
}

// plain makes a handler for a route that takes nothing.
func plain(f func(*http.Request) (any, error)) handler {
	return withBody(func(r *http.Request, _ struct{}) (any, error) { return f(r) })
}

// onRecordWith makes a handler that acts on the record in the path with a body, and shows it.
func onRecordWith[B, V, R any](act func(id string, body B) (V, error), show func(*V) R) handler {
	return withBody(func(r *http.Request, body B) (any, error) {
		record, err := act(r.PathValue("id"), body)
		if err != nil {
			return nil, err
		}
		return show(&record), nil
	})
}

// onRecord is [onRecordWith] for a route that takes no body.
func onRecord[V, R any](act func(id string) (V, error), show func(*V) R) handler {
	return onRecordWith(func(id string, _ struct{}) (V, error) { return act(id) }, show)
}

// refusal is the body of every error.
type refusal struct {
	Message string `json:"message"`
	Field   string `json:"field,omitempty"`
}

func refusalOf(err error) refusal {
	if placed := (*strictjson.Error)(nil); errors.As(err, &placed) {
		return refusal{err.Error(), placed.Path}
	}
	if parameter := engine.AsRefusal(err).Field; parameter != "" { // a body's field would have been placed
		return refusal{parameter + ": " + err.Error(), parameter}
	}
	return refusal{Message: err.Error()}
}

func statusOf(err error) int {
	switch id := engine.AsRefusal(err).Identifier; {
	case id == engine.NotFound, id == engine.AgreementNotFound:
		return http.StatusNotFound
	case id == engine.WrongState:
		return http.StatusConflict
	case errors.Is(err, httpio.ErrTooLarge):
		return http.StatusRequestEntityTooLarge
	case errors.Is(err, context.DeadlineExceeded):
		return http.StatusGatewayTimeout
	}
	return http.StatusBadRequest
}
