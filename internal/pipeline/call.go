package pipeline

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// Policy says what repeating a call would do, and so when it is retried.
type Policy int

const (
	// Once is for a change that would be made again if the call were repeated.
	// It is retried only when it certainly had no effect: after a 429, or a
	// failure that left it unread. It is the zero value, being the safe one.
	Once Policy = iota
	// Read is for a call that changes nothing. It is also retried after a 5xx
	// or a lost answer, and its outcome is never unknown.
	Read
	// Repeatable is for a change that GOV.UK Pay makes at most once however
	// often it is asked. It is retried like Read.
	Repeatable
	// Single is for a change that must not be retried at all.
	Single
)

// Endpoint is what is fixed about one operation of an API. It holds no data of any call.
type Endpoint struct {
	// Name is such as "create payment".
	Name   string
	Policy Policy
	// Route is the path with its {placeholders} unfilled. An operation that is
	// made wholly of other calls has neither a Method nor a Route.
	Method, Route string
}

// NewEndpoint takes a pattern such as "GET /v1/payments/{payment}".
func NewEndpoint(name string, policy Policy, pattern string) Endpoint {
	method, route, _ := strings.Cut(pattern, " ")
	return Endpoint{name, policy, method, route}
}

// With starts a call to the resource that ids name. Each is checked, under its
// placeholder's name, since escaping cannot make an empty or ".." segment safe.
func (e Endpoint) With(ids ...string) *Call {
	call := &Call{Endpoint: e, Path: e.Route, Header: http.Header{}}
	for _, id := range ids {
		before, rest, _ := strings.Cut(call.Path, "{")
		name, after, _ := strings.Cut(rest, "}")
		call.Problems.ID(name, id)
		call.Path = before + url.PathEscape(id) + after
	}
	return call
}

// Call is one use of an [Endpoint]: a request, and the means to judge its answer.
type Call struct {
	Endpoint
	// Problems stop the call. So do BrokenRules, unless validation is off.
	Problems, BrokenRules validate.Problems

	// Path is escaped already.
	Path  string
	Query url.Values
	// Header has JSON as its default Accept and, on anything but a GET, Content-Type.
	Header http.Header
	// Body, if set, makes the body once the request is known to be valid.
	Body func() ([]byte, error)
	// Secrets are values in the request that must not come back in an error.
	Secrets []string
	// RefundGuard is the refund_amount_available in the body of a refund.
	RefundGuard int64

	// Wait, if set, is the limiter. It is called before every attempt, and its error ends the call.
	Wait func(context.Context) error
	// Decode reads a 2xx answer. If it fails the answer counts as lost, and it
	// may be called again.
	Decode func(status int, body []byte) error
	// Refuse turns any other answer into an error.
	Refuse func(status int, body []byte) error
	// Explained, if set, is the one 5xx error that states a definite outcome.
	Explained error
	// Settle, if set, is asked when a lost attempt is followed by a refusal, which
	// that attempt may have caused. It reports whether the change was made and,
	// if not, whether an attempt still in flight can no longer make it.
	Settle func(ctx context.Context, refusal error) (done, final bool)
	// Suspect, if set, is asked about a refusal that no lost attempt came before.
	// GOV.UK Pay can repeat a request inside itself and return the repeat's
	// refusal. If that may have happened Suspect says why, and the outcome is unknown.
	Suspect func(refusal error) (why error)
	// AskAgain, if set, recognises a refusal that losing a race can cause. The
	// first such refusal of a call is retried.
	AskAgain func(refusal error) bool

	summary Summary
}

// Checked adds to BrokenRules.
func (c *Call) Checked(problems validate.Problems) *Call {
	c.BrokenRules = append(c.BrokenRules, problems...)
	return c
}

// JSON makes v the body.
func (c *Call) JSON(v any) *Call {
	c.Body = func() ([]byte, error) { return wire.Marshal(v) }
	return c
}

// NoContent is the Decode of a call that answers 204. Any other success status
// came from something else, such as a proxy's own page, and proves nothing.
func NoContent(status int, _ []byte) error {
	if status != http.StatusNoContent {
		return errors.New("expected status 204")
	}
	return nil
}
