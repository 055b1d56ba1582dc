package pipeline

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"
)

// verdict is what one attempt shows about the work it asked for.
type verdict int

const (
	inDoubt    verdict = iota // it may have been done
	succeeded                 // it was done
	refused                   // the service gave a definite answer, and it was no
	notActedOn                // the request was not sent, or was turned away unread
)

type attempt struct {
	verdict verdict
	err     error
	// hopeless marks a failure that trying again would only repeat.
	hopeless bool
	// replayed marks an answer to a second sending, which net/http can make by
	// itself of a request with no body.
	replayed bool
	status   int
	took     time.Duration
}

// try sends req once and judges the answer. The response, if there is one,
// has had its body read and closed.
func (p *Pipeline) try(req *http.Request, call *Call) (*http.Response, attempt) {
	err := req.Context().Err()
	if err == nil && call.Admit != nil {
		err = call.Admit(req.Context())
	}
	if err != nil {
		return nil, attempt{verdict: notActedOn, err: fmt.Errorf("not sent: %w", err), hopeless: true}
	}

	ctx, cancel := context.WithTimeout(req.Context(), p.timeout)
	defer cancel()
	var watch *connectionWatch
	if call.Policy != Read {
		watch = new(connectionWatch)
		ctx = watch.attach(ctx)
	}

	start := time.Now()
	resp, err := p.transport.RoundTrip(req.WithContext(ctx))
	var a attempt
	switch {
	case err == nil:
		a = judge(req, resp, call)
		a.status = resp.StatusCode
		a.replayed = watch != nil && call.Body == nil && watch.got.Load() > 1
	case watch != nil && watch.nothingSent(err):
		resp, a = nil, attempt{verdict: notActedOn, err: noAnswer(req, "not sent", err)}
	default:
		resp, a = nil, attempt{verdict: inDoubt, err: noAnswer(req, "no answer", err)}
	}
	a.took = time.Since(start)
	return resp, a
}

func judge(req *http.Request, resp *http.Response, call *Call) attempt {
	body := getBuffer()
	defer putBuffer(body)
	status := resp.StatusCode

	if status >= http.StatusOK && status < http.StatusMultipleChoices {
		err := readBody(body, resp, MaxBody)
		if err == nil {
			err = call.Decode(status, body.Bytes())
		}
		if err != nil {
			what := fmt.Sprintf("unreadable answer with status %d", status)
			return attempt{verdict: inDoubt, err: noAnswer(req, what, err), hopeless: errors.Is(err, errTooLarge)}
		}
		return attempt{verdict: succeeded}
	}

	readErr := readBody(body, resp, MaxErrorBody)
	if readErr != nil {
		body.Reset() // the status still says something
	}
	cutOff := readErr != nil && !errors.Is(readErr, errTooLarge)
	err := call.Refuse(status, body.Bytes())
	switch {
	case status == http.StatusTooManyRequests:
		return attempt{verdict: notActedOn, err: err}
	case status == http.StatusFound || status == http.StatusSeeOther:
		// Unlike the other redirects, these two are also sent after the work is done.
		return attempt{verdict: inDoubt, err: err, hopeless: true}
	case errors.Is(Class(status), ErrUnavailable) && (call.Explained == nil || !call.Explained(err)):
		return attempt{verdict: inDoubt, err: err}
	case cutOff && (call.Policy == Read || status == http.StatusPaymentRequired):
		// A read can have the whole answer for the asking. A 402 is the one
		// refusal that changes something, and only its body says what.
		return attempt{verdict: inDoubt, err: err}
	default:
		return attempt{verdict: refused, err: err}
	}
}

// connectionWatch follows a request as far as getting a connection.
type connectionWatch struct {
	sought atomic.Bool
	got    atomic.Int32
}

func (w *connectionWatch) attach(ctx context.Context) context.Context {
	return httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { w.sought.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { w.got.Add(1) },
	})
}

// nothingSent needs proof. A transport that reports no progress may still have
// sent the request, so only its failure to dial counts.
func (w *connectionWatch) nothingSent(err error) bool {
	var op *net.OpError
	return w.got.Load() == 0 && (w.sought.Load() || (errors.As(err, &op) && op.Op == "dial"))
}
