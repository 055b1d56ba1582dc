// Command checkout is a small web service that takes one payment for each order,
// however often its user clicks, reloads or changes tab.
//
// It runs against the embedded mock, and prints the address to open:
//
//	go run ./examples/checkout
//
// Given a test key in GOVUK_PAY_API_KEY it uses GOV.UK Pay itself, and accepts
// messages at /webhook if GOVUK_PAY_WEBHOOK_SECRET is set too.
//
// The parts to copy are orders.go, refresh.go and mopup.go. They keep orders in
// memory: examples/service does the same job on a database.
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/mockserver"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:0", "the `host:port` to listen on; port 0 is any free one")
	flag.Parse()
	demo.Main(func(ctx context.Context, out io.Writer, env demo.Env) error {
		return run(ctx, out, env, *addr, os.Getenv("GOVUK_PAY_WEBHOOK_SECRET"))
	})
}

func run(ctx context.Context, out io.Writer, env demo.Env, addr, webhookSecret string) error {
	client, mock, err := env.Connect(ctx, mockserver.WithAccount(mockserver.AccountConfig{ServiceName: "Garden waste collection"}))
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	defer listener.Close()
	// The user must come back to the host name that gave them their cookie.
	host, _, _ := net.SplitHostPort(addr)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	baseURL := "http://" + net.JoinHostPort(cmp.Or(host, "localhost"), port)

	if mock != nil {
		webhookSecret = rand.Text()
		if err := mock.AddWebhook(mockserver.Webhook{URL: baseURL + "/webhook", Secret: webhookSecret}); err != nil {
			return err
		}
	}
	logger := slog.New(slog.NewTextHandler(out, nil))
	book := newOrderBook(client, baseURL+"/return", loggingOffice{logger})
	handler, err := newShop(book, logger, webhookSecret)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "Open", baseURL)

	var jobs sync.WaitGroup
	defer jobs.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	jobs.Go(func() { book.keepMoppingUp(ctx, logger) })
	return serve(ctx, listener, handler)
}

// loggingOffice stands in for the system that books collections.
type loggingOffice struct{ logger *slog.Logger }

func (o loggingOffice) fulfil(ctx context.Context, reference string) error {
	o.logger.InfoContext(ctx, "collection booked", "reference", reference)
	return nil
}

// withdraw would also write to the user, who was told that they had paid.
func (o loggingOffice) withdraw(ctx context.Context, reference string) error {
	o.logger.WarnContext(ctx, "collection withdrawn: the payment failed late", "reference", reference)
	return nil
}

// serve runs until ctx ends, then lets the requests in hand finish.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 3 * time.Second}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	return server.Shutdown(ctx)
}
