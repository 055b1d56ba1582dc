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
		httpio.WriteJSON(w, http.StatusNotFound, refusal{Message: "the control API has no such route: /_mock/openapi.json lists them"})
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

// decodeThen gives use the body, decoded over value, and places the field that it rejects.
func decodeThen[T any](body []byte, value T, use func(T) error) error {
	document, err := strictjson.Decode(body, &value)
	if err != nil {
		return err
	}
	return place(document, use(value))
}

// withBody makes a handler for a route that takes a T and no query.
func withBody[T any](f func(*http.Request, T) (any, error)) handler {
	return func(r *http.Request, body []byte) (result any, err error) {
		if _, err := parseQuery(r); err != nil {
			return nil, err
		}
		err = decodeThen(body, *new(T), func(value T) (err error) {
			result, err = f(r, value)
			return err
		})
		return result, err
	}
}

// plain makes a handler for a route that takes nothing.
func plain(f func(*http.Request) (any, error)) handler {
	return withBody(func(r *http.Request, _ struct{}) (any, error) { return f(r) })
}

// onRecord makes a handler that acts on the record in the path, and shows it.
func onRecord[V, R any](act func(id string) (V, error), show func(*V) R) handler {
	return plain(func(r *http.Request) (any, error) {
		record, err := act(r.PathValue("id"))
		if err != nil {
			return nil, err
		}
		return show(&record), nil
	})
}

// refusal is the body of every error.
type refusal struct {
	Message string `json:"message"`
	Field   string `json:"field,omitempty"`
}

func refusalOf(err error) refusal {
	out := refusal{Message: err.Error()}
	if placed := (*strictjson.Error)(nil); errors.As(err, &placed) {
		out.Field = placed.Path
	}
	if field := (*fieldError)(nil); errors.As(err, &field) {
		out.Field = field.path
	}
	return out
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

func notFound(message string) error {
	return &engine.Refusal{Identifier: engine.NotFound, Message: message}
}
