package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"syscall"
	"time"

	"github.com/govukpay/govukpay/mockserver"
)

// grace is how long requests under way have to finish after a signal.
const grace = 2 * time.Second

// serve has a listener of its own, so that nothing is answered, /healthcheck
// included, until the config file has been applied and the token is in force.
func serve(ctx context.Context, set settings, stdout, stderr io.Writer) error {
	mock, err := newMock(set)
	if err != nil {
		return err
	}
	defer mock.Close()
	listener, err := listen(set.address)
	if err != nil {
		return err
	}
	defer listener.Close()

	hello := greeting{address: listener.Addr().(*net.TCPAddr), apiKey: mock.APIKey()}
	if set.adminToken == "" && !hello.address.IP.IsLoopback() {
		hello.adminToken = rand.Text()
	}
	if token := cmp.Or(set.adminToken, hello.adminToken); token != "" {
		hello.needsToken = true
		if err := mock.RequireAdminToken(token); err != nil {
			return fmt.Errorf("-admin-token: %w", errors.Unwrap(err))
		}
	}
	if set.webhookURL != "" {
		if set.webhookSecret == "" {
			hello.webhookSecret = "webhook_test_" + rand.Text()
		}
		hook := mockserver.Webhook{URL: set.webhookURL, Secret: cmp.Or(set.webhookSecret, hello.webhookSecret)}
		if err := mock.AddWebhook(hook); err != nil {
			return fmt.Errorf("-webhook-url: %w", errors.Unwrap(err))
		}
	}

	handler := mock.Handler()
	if !set.quiet {
		handler = logRequests(handler, slog.New(slog.NewTextHandler(stderr, nil)))
	}
	if _, err := io.WriteString(stdout, hello.String()); err != nil {
		return err
	}
	return serveUntilDone(ctx, listener, handler)
}

func newMock(set settings) (*mockserver.Server, error) {
	if set.config == "" {
		return mockserver.New(set.options()...)
	}
	file, err := os.ReadFile(set.config)
	if err != nil {
		return nil, fmt.Errorf("config file: %w", err)
	}
	return mockserver.NewFromConfig(file, set.options()...)
}

// errWindowsAddressInUse is WSAEADDRINUSE, which syscall.EADDRINUSE does not match.
const errWindowsAddressInUse = syscall.Errno(10048)

func listen(address string) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, fmt.Errorf("-addr needs a host and a port, such as %s, not %q", defaultAddress, address)
	}
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, errWindowsAddressInUse) {
		return nil, fmt.Errorf("%s is already in use, perhaps by another mock: stop that program, "+
			"or choose another port with -addr (127.0.0.1:0 picks a free one)", address)
	}
	return listener, err
}

func serveUntilDone(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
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
