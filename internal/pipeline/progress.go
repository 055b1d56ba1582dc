package pipeline

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"strings"
	"sync/atomic"
)

// progress follows a request that changes something through the transport, to
// find proof that a failed one went unread. Without proof it may have been
// acted on, so a transport that reports nothing, or words its errors
// differently, costs an unknown outcome and never a repeat.
type progress struct {
	sought      atomic.Bool
	connections atomic.Int32
	// streams counts the HTTP/2 streams that the request was written to.
	streams atomic.Int32
	body    *watchedBody
}

// follow returns a copy of req that reports its progress.
func follow(ctx context.Context, req *http.Request) (*http.Request, *progress) {
	p := new(progress)
	req = req.WithContext(httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { p.sought.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { p.connections.Add(1) },
		WroteHeaderField: func(name string, _ []string) {
			if name == ":method" {
				p.streams.Add(1)
			}
		},
	}))
	// net/http silently sends a request again when it can rewind the body: over
	// HTTP/1 if it has an Idempotency-Key, and over HTTP/2 after a PROTOCOL_ERROR.
	req.GetBody = nil
	if req.Body != nil {
		p.body = &watchedBody{ReadCloser: req.Body}
		req.Body = p.body
	}
	return req, p
}

// resent reports whether the transport sent the request again by itself, after
// a sending that may have been read. Over HTTP/1 it does so only if it wrote nothing.
func (p *progress) resent(resp *http.Response) bool {
	streams := p.streams.Load()
	return streams > 1 || (streams == 1 && resp.ProtoMajor == 1)
}

// neverConnected reports whether the request failed for want of a connection.
func (p *progress) neverConnected(err error) bool {
	return p.connections.Load() == 0 && (p.sought.Load() || failedTo("dial", err))
}

// turnedAway reports whether a connection failed the request without reading it.
func (p *progress) turnedAway(err error) bool {
	switch streams := p.streams.Load(); {
	case p.connections.Load() == 0 || streams > 1:
		return false
	case p.body == nil:
		// Over HTTP/1 such a request is a single write. Over HTTP/2 it may have
		// been sent more than once, and err tells only of the last time.
		return streams == 0 && failedTo("write", err)
	case errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		return false // the transport may still be writing
	default:
		// net/http asks for the body as soon as it has written the headers.
		return p.body.withdraw() || refusedStream(err)
	}
}

func failedTo(op string, err error) bool {
	var opErr *net.OpError
	return errors.As(err, &opErr) && opErr.Op == op
}

// refusedStream recognises HTTP/2's two promises that a request was not
// processed (RFC 9113, section 8.7): REFUSED_STREAM, and a GOAWAY below the
// stream's ID. net/http and x/net/http2 give them only as text. The match is at
// the start, since the error for any other GOAWAY ends in the server's own words.
func refusedStream(err error) bool {
	for ; err != nil; err = errors.Unwrap(err) {
		text := strings.TrimPrefix(err.Error(), "http2: Transport: cannot retry err [")
		stream, isReset := strings.CutPrefix(text, "stream error: stream ID ")
		if (isReset && strings.HasPrefix(strings.TrimLeft(stream, "0123456789"), "; REFUSED_STREAM")) ||
			strings.HasPrefix(text, "http2: Transport received Server's graceful shutdown GOAWAY") ||
			strings.HasPrefix(text, "http2: Transport received GOAWAY from server") {
			return true
		}
	}
	return false
}

// The states of a watchedBody.
const (
	bodyUnread int32 = iota
	bodyRead
	bodyWithdrawn
)

// watchedBody is a request body that knows whether the transport has asked for it.
type watchedBody struct {
	io.ReadCloser
	state atomic.Int32
}

func (b *watchedBody) Read(dst []byte) (int, error) {
	if b.state.CompareAndSwap(bodyUnread, bodyRead); b.state.Load() == bodyWithdrawn {
		return 0, errors.New("the request was withdrawn")
	}
	return b.ReadCloser.Read(dst)
}

// withdraw reports whether the body is unread, and if so keeps it that way.
func (b *watchedBody) withdraw() bool { return b.state.CompareAndSwap(bodyUnread, bodyWithdrawn) }
