package pipeline

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
)

// The error classes, documented where the root package exports them.
var (
	ErrInvalid        = errors.New("govukpay: invalid request")
	ErrUnauthorised   = errors.New("govukpay: unauthorised")
	ErrNotFound       = errors.New("govukpay: not found")
	ErrConflict       = errors.New("govukpay: conflict")
	ErrRateLimited    = errors.New("govukpay: rate limited")
	ErrUnavailable    = errors.New("govukpay: service unavailable")
	ErrOutcomeUnknown = errors.New("govukpay: outcome unknown")
)

// statusClientClosed is nginx's own status for a request that it abandoned. Like
// a 408, it can come from a proxy that has already passed the request on.
const statusClientClosed = 499

// Class returns the error class of an HTTP status, or nil if it has none.
func Class(status int) error {
	switch status {
	case http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity:
		return ErrInvalid
	case http.StatusUnauthorized, http.StatusForbidden:
		return ErrUnauthorised
	case http.StatusNotFound:
		return ErrNotFound
	case http.StatusConflict, http.StatusPreconditionFailed:
		return ErrConflict
	case http.StatusTooManyRequests:
		return ErrRateLimited
	}
	if status >= http.StatusInternalServerError || status == http.StatusRequestTimeout || status == statusClientClosed {
		return ErrUnavailable
	}
	return nil
}

// noAnswerError is an attempt that brought no usable answer.
type noAnswerError struct {
	text  string
	cause error
}

func (e *noAnswerError) Error() string        { return e.text }
func (e *noAnswerError) Unwrap() error        { return e.cause }
func (e *noAnswerError) Is(target error) bool { return target == ErrUnavailable }

// noAnswer describes cause without the request's URL or credentials: a query
// can hold an email address, and a path a token. A *url.Error in the chain is
// dropped, and any other mention, such as a peer echoing the request, is cut.
func noAnswer(req *http.Request, what string, cause error) error {
	for ue := (*url.Error)(nil); errors.As(cause, &ue) && ue.Err != nil; {
		cause = ue.Err
	}
	text := cause.Error()
	_, credential, _ := strings.Cut(req.Header.Get("Authorization"), " ")
	for _, private := range []string{req.URL.RawQuery, req.URL.EscapedPath(), credential} {
		// A shorter string is a stand-in from a test, and would match ordinary words.
		if len(private) >= 8 {
			text = strings.ReplaceAll(text, private, "[hidden]")
		}
	}
	return &noAnswerError{text: what + ": " + text, cause: cause}
}
