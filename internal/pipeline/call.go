package pipeline

import (
	"context"
	"net/http"
	"net/url"
	"strings"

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
	// Repeatable is for a change that the service makes at most once however
	// often it is asked. It is retried like Read.
	Repeatable
	// Single is for a change that must not be retried at all.
	Single
)

// Call is one request and the means to read its answer.
type Call struct {
	Operation
	Policy Policy
	// Path is escaped already: see [Path].
	Path  string
	Query url.Values
	// Header is taken over by the pipeline. Accept, and Content-Type on
	// anything but a GET, default to JSON.
	Header http.Header
	// Body, if set, makes the body: see [JSON].
	Body func() ([]byte, error)

	// Wait, if set, is the limiter. It and then Admit, if set, are called before
	// every attempt, and an error from either ends the call.
	Wait, Admit func(context.Context) error
	// Decode reads a 2xx answer. If it fails the answer counts as lost, and it
	// may be called again. It must not keep body.
	Decode func(status int, body []byte) error
	// Refuse turns any other answer into an error. It must not keep body.
	Refuse func(status int, body []byte) error
	// Explained, if set, recognises the 5xx errors that state a definite outcome.
	Explained func(error) bool
	// Settle, if set, is asked when a lost attempt is followed by a refusal, which
	// that attempt may have caused. It reports whether the change was made and,
	// if not, whether an attempt still in flight can no longer make it.
	Settle func(refusal error) (done, final bool)
	// Suspect, if set, is asked about a refusal that no lost attempt came before.
	// The service can repeat a request inside itself and return the repeat's
	// refusal. If that may have happened Suspect says why, and the outcome is unknown.
	Suspect func(refusal error) (why error)
	// AskAgain, if set, recognises a refusal that losing a race can cause. The
	// first such refusal of a call is retried.
	AskAgain func(refusal error) bool
}

// Result is how a call ended.
type Result struct {
	// Err is nil if the call succeeded.
	Err error
	// Unknown is set if the call failed but may have taken effect. Err is then
	// the failure of the attempt in doubt.
	Unknown bool
}

// JSON is a Body that encodes v, once the request is known to be valid.
func JSON[T any](v T) func() ([]byte, error) {
	return func() ([]byte, error) { return wire.Marshal(v) }
}

// Path fills the {placeholders} of route with ids, each escaped as one
// segment. The ids must have passed validate.Problems.ID, since escaping
// cannot make an empty or ".." segment safe.
func Path(route string, ids ...string) string {
	for _, id := range ids {
		before, rest, _ := strings.Cut(route, "{")
		_, after, _ := strings.Cut(rest, "}")
		route = before + url.PathEscape(id) + after
	}
	return route
}

// NoContent is the Decode of a call that answers 204. Any other success status
// came from something else, such as a proxy's own page, and proves nothing.
func NoContent(status int, _ []byte) error {
	if status != http.StatusNoContent {
		return errNotNoContent
	}
	return nil
}
