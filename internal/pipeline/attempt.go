package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/internal/wire"
)

// verdict is what one attempt shows about the work it asked for.
type verdict int

const (
	inDoubt    verdict = iota // it may have been done
	succeeded                 // it was done
	refused                   // GOV.UK Pay gave a definite answer, and it was no
	notActedOn                // the request was not sent, or was turned away unread
)

type attempt struct {
	verdict verdict
	err     error
	// permanent marks a failure that trying again would only repeat.
	permanent bool
	// turnedAway marks a request that failed unread on a connection that was closing or full.
	turnedAway bool
	// resent marks an answer to a second sending, which net/http can make by
	// itself of a request with no body.
	resent bool
	status int
	took   time.Duration
}

// try sends req once and judges the answer. The response, if there is one,
// has had its body read and closed.
func (x *exchange) try(req *http.Request) (*http.Response, attempt) {
	if err := x.admit(req.Context()); err != nil {
		return nil, attempt{verdict: notActedOn, err: fmt.Errorf("not sent: %w", err), permanent: true}
	}

	ctx, cancel := context.WithTimeout(req.Context(), x.pipeline.config.Timeout)
	defer cancel()
	var sending *progress
	if x.call.Policy == Read {
		req = req.WithContext(ctx)
	} else {
		if req.Body == nil && x.needsBody() {
			req.Body = io.NopCloser(http.NoBody)
		}
		req, sending = follow(ctx, req)
	}

	start := time.Now()
	resp, err := x.pipeline.transport().RoundTrip(req)
	var a attempt
	switch {
	case err == nil:
		x.pipeline.http2.Store(resp.ProtoMajor == 2)
		a = x.judge(req, resp)
		a.status, a.resent = resp.StatusCode, sending != nil && sending.resent(resp)
	case sending != nil && sending.neverConnected(err):
		resp, a = nil, attempt{verdict: notActedOn, err: noAnswer(req, "not sent", err)}
	case sending != nil && ctx.Err() == nil && sending.turnedAway(err):
		resp, a = nil, attempt{verdict: notActedOn, err: noAnswer(req, "not received", err), turnedAway: true}
	default:
		resp, a = nil, attempt{verdict: inDoubt, err: noAnswer(req, "no answer", err)}
	}
	a.took = time.Since(start)
	return resp, a
}

type beforeSendKey struct{}

// BeforeSend returns a context under which before runs after validation and the
// limiter's wait, just as each attempt is about to leave. Its error ends the call
// with that attempt unsent. It lets the journal write down a request at the last moment.
func BeforeSend(ctx context.Context, before func() error) context.Context {
	return context.WithValue(ctx, beforeSendKey{}, before)
}

// admit waits until an attempt may be sent, and counts it.
func (x *exchange) admit(ctx context.Context) error {
	err, start := ctx.Err(), time.Now()
	if err == nil && x.call.Wait != nil {
		err = x.call.Wait(ctx)
		x.call.summary.Waited += time.Since(start)
	}
	if before, ok := ctx.Value(beforeSendKey{}).(func() error); ok && err == nil {
		err = before()
	}
	if err == nil {
		x.call.summary.Attempts++
	}
	return err
}

// needsBody reports whether a change with nothing to send is given an empty
// body. Without one, net/http sends it again after an HTTP/2 stream fails, and
// does not say whether the first went unread. With one, HTTP/1 sends it chunked,
// which some proxies refuse. So a change that is safe to repeat gets one only
// when GOV.UK Pay is known to speak HTTP/2.
func (x *exchange) needsBody() bool { return x.call.Policy != Repeatable || x.pipeline.http2.Load() }

func (x *exchange) judge(req *http.Request, resp *http.Response) attempt {
	call, status := x.call, resp.StatusCode
	ok, limit := status >= http.StatusOK && status < http.StatusMultipleChoices, int64(maxErrorBody)
	if ok {
		limit = maxBody
	}
	body, err := readBody(resp, limit)
	call.summary.Response, call.summary.Refusal = Response{status, resp.Header, body}, nil

	if ok {
		if err == nil {
			err = call.Decode(status, body)
		}
		if err != nil {
			what := fmt.Sprintf("unreadable answer with status %d", status)
			oversized := errors.Is(err, errTooLarge) || errors.Is(err, wire.ErrTooManyItems)
			return attempt{verdict: inDoubt, err: noAnswer(req, what, err), permanent: oversized}
		}
		return attempt{verdict: succeeded}
	}

	if err != nil {
		body = nil // the status still says something
	}
	cutOff := err != nil && !errors.Is(err, errTooLarge)
	err = call.Refuse(status, body)
	call.summary.Refusal = err
	switch {
	case status == http.StatusTooManyRequests:
		return attempt{verdict: notActedOn, err: err}
	case status == http.StatusFound || status == http.StatusSeeOther:
		// Unlike the other redirects, these two are also sent after the work is done.
		return attempt{verdict: inDoubt, err: err, permanent: true}
	case errors.Is(Class(status), ErrUnavailable) && !errors.Is(err, call.Explained):
		return attempt{verdict: inDoubt, err: err}
	case cutOff && (call.Policy == Read || status == http.StatusPaymentRequired):
		// A read can have the whole answer for the asking. A 402 is the one
		// refusal that changes something, and only its body says what.
		return attempt{verdict: inDoubt, err: err}
	default:
		return attempt{verdict: refused, err: err}
	}
}

// Limits on what is read from the network. A page of 500 ordinary payments is
// under 1 MiB, and under 16 MiB with every field at its limit.
const (
	maxBody      = 32 << 20
	maxErrorBody = 64 << 10
	// maxReserved is the most room that is made on the sender's word alone.
	maxReserved = 4 << 20
)

var errTooLarge = errors.New("the body is too large")

// readBody reads up to limit bytes of resp's body and closes it. It returns what it got even with an error.
func readBody(resp *http.Response, limit int64) (_ []byte, err error) {
	body := resp.Body
	resp.Body = http.NoBody
	if body == nil { // a hand-made transport may leave it out
		return nil, nil
	}
	defer body.Close()

	var received bytes.Buffer
	size := resp.ContentLength
	if size <= limit {
		received.Grow(int(min(max(size, 0), maxReserved)) + bytes.MinRead)
		size, err = received.ReadFrom(io.LimitReader(body, limit+1))
	}
	if size > limit {
		err = fmt.Errorf("%w: the limit is %d KiB", errTooLarge, limit>>10)
	}
	return received.Bytes(), err
}
