package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"syscall"
	"time"

	"github.com/govukpay/govukpay/mockserver"
)

// grace is how long requests under way have to finish after a signal.
const grace = 2 * time.Second

// serve has a listener of its own, to log requests and let them finish after a
// signal. Nothing is answered, /healthcheck included, until the mock is set up.
func serve(ctx context.Context, set settings, stdout, stderr io.Writer) error {
	listener, err := listen(set.address)
	if err != nil {
		return err
	}
	defer listener.Close()
	if set.tlsCert != "" {
		if listener, err = withTLS(listener, set.tlsCert, set.tlsKey); err != nil {
			return err
		}
	}
	hello := greeting{address: listener.Addr().(*net.TCPAddr), certFile: set.tlsCert}
	if set.adminToken == "" && !hello.address.IP.IsLoopback() {
		set.adminToken, hello.tokenGenerated = rand.Text(), true
	}

	mock, err := mockserver.New(set.options()...)
	if err != nil {
		return err
	}
	defer mock.Close()
	hello.apiKey, hello.adminToken = mock.APIKey(), set.adminToken
	if set.autoPay != "" {
		err := mock.Account().Update(func(c *mockserver.AccountConfig) { c.AutoPay = mockserver.Card(set.autoPay) })
		if err != nil {
			return fmt.Errorf("--auto-pay: %w", errors.Unwrap(err))
		}
	}
	if set.webhookURL != "" {
		if set.webhookSecret == "" {
			hello.generatedSecret = "webhook_test_" + rand.Text()
		}
		hook := mockserver.Webhook{URL: set.webhookURL, Secret: cmp.Or(set.webhookSecret, hello.generatedSecret)}
		if err := mock.AddWebhook(hook); err != nil {
			return fmt.Errorf("--webhook-url: %w", errors.Unwrap(err))
		}
	}

	handler := mock.Handler()
	if !set.quiet {
		handler = logRequests(handler, slog.New(slog.NewTextHandler(stderr, nil)))
	}
	greet := hello.writeText
	if set.json {
		greet = hello.writeJSON
	}
	if err := greet(stdout); err != nil {
		return err
	}
	return serveUntilDone(ctx, listener, handler)
}

// errWindowsAddressInUse is WSAEADDRINUSE, which syscall.EADDRINUSE does not match.
const errWindowsAddressInUse = syscall.Errno(10048)

func listen(address string) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, fmt.Errorf("--addr needs a host and a port, such as %s, not %q", defaultAddress, address)
	}
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, errWindowsAddressInUse) {
		return nil, fmt.Errorf("%s is already in use, perhaps by another mock: stop that program, "+
			"or choose another port with --addr (127.0.0.1:0 picks a free one)", address)
	}
	return listener, err
}

// withTLS offers only HTTP/1.1, so that a fault drops a connection just as it does without TLS.
func withTLS(listener net.Listener, certFile, keyFile string) (net.Listener, error) {
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}}), nil
}

func serveUntilDone(ctx context.Context, listener net.Listener, handler http.Handler) error {
	// Shutdown loses sight of a request whose connection a fault has dropped, which has yet to be logged.
	var running sync.RWMutex
	defer func() {
		running.Lock()
		defer running.Unlock()
	}()
	requests, endRequests := context.WithCancel(context.Background())
	defer endRequests()
	server := &http.Server{ // with the limits of an embedded mock
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			running.RLock()
			defer running.RUnlock()
			handler.ServeHTTP(w, r)
		}),
		BaseContext:       func(net.Listener) context.Context { return requests },
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		IdleTimeout:       5 * time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	limit, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	_ = server.Shutdown(limit) // Close deals with whatever outstays the limit
	return server.Close()
}
