// Command service takes a fee when an application is submitted, and lets staff make
// refunds, cancel orders and clear reviews. Any number of replicas can share its database,
// and any of them can be killed at any moment, without money moving twice.
//
// With no flags it runs on the embedded mock, with a few reviews to clear and no
// password, and prints the address to open:
//
//	go -C examples/service run .
//
// With -addr and -db it runs one replica, which needs a test key in GOVUK_PAY_API_KEY, and
// GOVUK_PAY_BASE_URL too if the key is a mock's. Set STAFF_PASSWORD to open /staff, under any user name.
//
//	go -C examples/service run . -addr localhost:8081 -db postgres://localhost/garden
package main

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/staff"
)

// service is one replica. All that it must remember is in the database.
type service struct {
	db      *sql.DB
	client  *govukpay.Client
	journal *journal.Journal
	url     string
	// signedIn stands in for your own sign-in.
	signedIn     func(*http.Request) (user string, ok bool)
	staffOptions []staff.Option
}

var sweepEvery = time.Minute

func main() {
	addr := flag.String("addr", "", "run one replica on this `host:port`")
	url := flag.String("url", "", "the `address` at which users reach the replicas (default http:// and -addr)")
	database := flag.String("db", "", "the replica's `database`: a SQLite file or a postgres:// URL")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *addr, *url, *database)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, addr, url, database string) error {
	key := strings.TrimSpace(os.Getenv("GOVUK_PAY_API_KEY"))
	switch {
	case key != "" && !strings.HasPrefix(key, "api_test_"):
		return errors.New("the examples refuse a live key: unset GOVUK_PAY_API_KEY, or set it to one that starts with api_test_")
	case addr == "" && url == "" && database == "":
		return demo(ctx, os.Stdout)
	case addr == "" || database == "" || key == "":
		return errors.New("a replica needs -addr, -db and a test key in GOVUK_PAY_API_KEY")
	}
	apiURL := cmp.Or(os.Getenv("GOVUK_PAY_BASE_URL"), govukpay.DefaultBaseURL)
	client, err := govukpay.NewClient(key, govukpay.WithBaseURL(apiURL))
	if err != nil {
		return err
	}
	s := &service{
		client:   client,
		url:      strings.TrimSuffix(cmp.Or(url, "http://"+addr), "/"),
		signedIn: password(os.Getenv("STAFF_PASSWORD")),
	}
	if err := s.open(ctx, database); err != nil {
		return err
	}
	defer s.db.Close()
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	fmt.Println("Listening on", listener.Addr())
	return s.serve(ctx, listener, sweepEvery)
}

// serve answers requests and sweeps until ctx ends. Every replica sweeps, so none is special.
func (s *service) serve(ctx context.Context, listener net.Listener, every time.Duration) error {
	ctx, stop := context.WithCancel(ctx)
	var sweeper sync.WaitGroup
	defer sweeper.Wait()
	defer stop()
	sweeper.Go(func() {
		for ticks := time.Tick(every); ctx.Err() == nil; {
			if err := s.journal.Sweep(ctx, s.record); err != nil && ctx.Err() == nil {
				slog.Warn("the sweep left some work for next time", "error", err)
			}
			select {
			case <-ticks:
			case <-ctx.Done():
			}
		}
	})

	// There is no deadline on a request: the client has its own, and a slow answer is still an answer.
	server := &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second}
	context.AfterFunc(ctx, func() { _ = server.Close() }) // any request can safely be cut off
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
