package govukpay

import (
	"context"
	"net/http"
	"net/url"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// Response is an answer as it arrived. Its body can hold personal details and tokens.
type Response struct {
	// StatusCode is zero if there was no answer.
	StatusCode int
	Header     http.Header
	// Body is incomplete if the connection failed, or if it was over the limit:
	// 32 MiB for a success and 64 KiB for an error.
	Body []byte
}

// RecordResponse returns a context that makes a call write its latest answer to
// resp, whether or not the call succeeds. It works with package connector too.
//
// Read resp once the call has returned, and give each call a Response of its
// own. A method that makes several calls, such as All, leaves the last answer.
func RecordResponse(ctx context.Context, resp *Response) context.Context {
	return pipeline.Record(ctx, (*pipeline.Response)(resp))
}

// RawRequest is a request that this package has no method for.
type RawRequest struct {
	// Method is GET, HEAD, POST, PUT, PATCH or DELETE.
	Method string
	// Path starts with a slash, and goes after the base URL. Escape each ID in it
	// with [url.PathEscape].
	Path  string
	Query url.Values
	// Header adds to the client's own headers. It cannot set Authorization,
	// Host, User-Agent, or transport headers such as Content-Length.
	Header http.Header
	// Body is sent as it is, as JSON unless Header has a Content-Type.
	Body []byte
}

// Do sends req with the client's key, limiter, hook and logger. It returns the
// latest answer, if there was one, even with an error. Any status but a 2xx is
// an [*APIError].
//
// A GET or a HEAD is retried like any read. Anything else is retried only when
// it certainly had no effect, and a lost answer or a 5xx is [ErrOutcomeUnknown].
// Do adds none of the guards that methods such as [RefundsService.Create] have.
func (c *Client) Do(ctx context.Context, req RawRequest) (*Response, error) {
	call := pipeline.RawRequest(req).Call()
	if call.Policy != pipeline.Read && call.Path == sendNotification.Route {
		call.Policy = sendNotification.Policy
	}
	resp, err := c.pipeline.Raw(ctx, call)
	return (*Response)(resp), err
}
