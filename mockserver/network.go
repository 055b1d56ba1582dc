package mockserver

import (
	"context"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// network is the mock's HTTP server and the transport that reaches it.
type network struct {
	url       string
	transport *http.Transport
	server    *http.Server
	listener  net.Listener
	cancel    context.CancelFunc
	serving   sync.Once
	running   sync.WaitGroup
}

func newNetwork(handler http.Handler, listener net.Listener, url string) *network {
	ctx, cancel := context.WithCancel(context.Background())
	n := &network{url: url, listener: listener, cancel: cancel}
	// The client gives up an idle connection first, so that no request meets one being closed.
	n.transport = &http.Transport{MaxIdleConnsPerHost: 128, IdleConnTimeout: 90 * time.Second}
	n.server = &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: httpio.HeaderTimeout,
		ReadTimeout:       httpio.RequestTimeout,
		IdleTimeout:       5 * time.Minute,
		MaxHeaderBytes:    httpio.MaxHeaderBytes,
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnState: func(_ net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				n.running.Add(1)
			case http.StateClosed, http.StateHijacked:
				n.running.Done()
			}
		},
	}
	return n
}

func listen(handler http.Handler, address string) (*network, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	bound := listener.Addr().(*net.TCPAddr)
	host := bound.IP.String()
	if bound.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	n := newNetwork(handler, listener, "http://"+net.JoinHostPort(host, strconv.Itoa(bound.Port)))
	n.serve()
	return n, nil
}

// inMemory serves over net.Pipe, from the first dial on. Its URL has port 0 so
// that a client with any other transport can reach nothing.
func inMemory(handler http.Handler) *network {
	pipes := &pipeListener{conns: make(chan net.Conn), closed: make(chan struct{})}
	n := newNetwork(handler, pipes, "http://127.0.0.1:0")
	n.transport.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) {
		n.serve()
		return pipes.dial(ctx)
	}
	return n
}

func (n *network) serve() {
	n.serving.Do(func() {
		n.running.Go(func() { _ = n.server.Serve(n.listener) }) // it ends only when closed
	})
}

func (n *network) close() {
	n.serving.Do(func() {}) // too late to start now
	n.transport.CloseIdleConnections()
	_ = n.server.Close()
	_ = n.listener.Close() // in case it was never served
	n.cancel()
	n.running.Wait()
}

type pipeListener struct {
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

func (l *pipeListener) dial(ctx context.Context) (net.Conn, error) {
	client, server := net.Pipe()
	select {
	case l.conns <- server:
		return client, nil
	case <-l.closed:
		return nil, &net.OpError{Op: "dial", Net: "pipe", Err: net.ErrClosed}
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (l *pipeListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)} }
