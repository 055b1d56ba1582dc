package publicapi

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// The API has its own router because the service's differs from net/http's: it
// allows a final slash, and asks for a key before it admits that a path is wrong.

// Prefix begins the path of every endpoint.
const Prefix = "/v1/"

// findRoute returns the route for the request and notes the ids in its path, or returns nil.
func (c *call) findRoute() *route {
	method, path := c.request.Method, routePath(c.request)
	if method == http.MethodHead {
		method = http.MethodGet
	}
	for i := range routes {
		if rt := &routes[i]; rt.method == method {
			if payment, id, ok := rt.match(path); ok {
				c.paymentID, c.id = unescape(payment), unescape(id)
				return rt
			}
		}
	}
	return nil
}

// routePath stays escaped, so that a slash within an id does not end it.
func routePath(r *http.Request) string {
	return strings.TrimSuffix(strings.TrimPrefix(r.URL.EscapedPath(), Prefix), "/")
}

func unescape(segment string) string {
	text, _ := url.PathUnescape(segment) // an escaped path has no bad escapes
	return text
}

func (rt *route) match(path string) (payment, id string, ok bool) {
	for want := range strings.SplitSeq(rt.path, "/") {
		var got string
		switch got, path, ok = strings.Cut(path, "/"); {
		case got == "":
			return "", "", false
		case want == "{payment}":
			payment = got
		case want == "{id}":
			id = got
		case want != got:
			return "", "", false
		}
	}
	return payment, id, !ok
}

var noSuchPath = plainAnswer(http.StatusNotFound, "HTTP 404 Not Found")

// NotFound answers a path outside [Prefix], for which the service asks no key.
func NotFound(w http.ResponseWriter, r *http.Request) { noSuchPath.Send(w, r) }

// noRoute answers a request that matches no route.
func noRoute(w http.ResponseWriter, r *http.Request) answer {
	var methods []string
	for i := range routes {
		if _, _, ok := routes[i].match(routePath(r)); ok {
			methods = append(methods, routes[i].method)
		}
	}
	if len(methods) == 0 {
		return noSuchPath
	}
	if slices.Contains(methods, http.MethodGet) {
		methods = append(methods, http.MethodHead)
	}
	allow := strings.Join(append(methods, http.MethodOptions), ",")
	w.Header().Set("Allow", allow)
	if r.Method == http.MethodOptions {
		return answer{Status: http.StatusOK, Body: httpio.Raw{ContentType: "text/plain", Content: []byte(allow)}}
	}
	return plainAnswer(http.StatusMethodNotAllowed, "HTTP 405 Method Not Allowed")
}
