// Command service takes payments, makes refunds and collects bills from a
// database. Any number of replicas can share that database, and any of them can be
// killed at any moment, without money moving twice.
//
// With no flags it shows two replicas at work, on the embedded mock and a
// temporary SQLite file:
//
//	go -C examples/service run .
//
// With -addr it runs one replica until interrupted. That needs a test key in
// GOVUK_PAY_API_KEY, and GOVUK_PAY_BASE_URL too if the key is a mock's:
//
//	go -C examples/service run . -addr localhost:8081 -db postgres://localhost/garden
//
// The parts to copy are checkout.go, refunds.go and billing.go.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
)

type flags struct{ addr, publicURL, database string }

func main() {
	var f flags
	flag.StringVar(&f.addr, "addr", "", "run one replica on this `host:port`")
	flag.StringVar(&f.publicURL, "url", "", "the `address` at which users reach the replicas (default http:// and -addr)")
	flag.StringVar(&f.database, "db", "", "the replica's `database`: a SQLite file or a postgres:// URL")
	flag.Parse()
	demo.Main(f.run)
}

func (f flags) run(ctx context.Context, out io.Writer, env demo.Env) error {
	switch {
	case f == flags{}:
		return tour(ctx, out)
	case f.addr == "" || f.database == "" || env.APIKey == "":
		return errors.New("a replica needs -addr, -db and a test key in GOVUK_PAY_API_KEY")
	}
	rates := govukpay.DefaultRates()
	rates.Read = 30 // leaves room for another replica, and for users while a job runs
	client, err := govukpay.NewClient(env.APIKey,
		govukpay.WithBaseURL(cmp.Or(env.BaseURL, govukpay.DefaultBaseURL)), govukpay.WithLimiter(govukpay.NewLimiter(rates)))
	if err != nil {
		return err
	}
	db, err := openDatabase(ctx, f.database)
	if err != nil {
		return err
	}
	defer db.Close()
	returnURL := strings.TrimSuffix(cmp.Or(f.publicURL, "http://"+f.addr), "/") + "/return"
	s := &service{db, client, slog.Default(), returnURL, usualSchedule}
	return s.serve(ctx, out, f.addr)
}

// serve runs the pages and the jobs until ctx ends. It stops abruptly, since
// nothing here depends on a clean stop.
func (s *service) serve(ctx context.Context, out io.Writer, addr string) error {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "Listening on", listener.Addr())
	server := &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		s.runJobs(ctx)
		return server.Close()
	})
	group.Go(func() error {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	return group.Wait()
}
