// Command service takes a fee when an application is submitted, and lets staff make
// refunds and clear reviews. Any number of replicas can share its database, and any
// of them can be killed at any moment, without money moving twice.
//
// With no flags it shows two replicas at work on the embedded mock. With -addr it
// runs one, which needs a test key in GOVUK_PAY_API_KEY, and GOVUK_PAY_BASE_URL too if
// the key is a mock's. Set STAFF_PASSWORD to open /staff, under any user name.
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
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// service is one replica. All that it must remember is in the database.
type service struct {
	db            *sql.DB
	client        *govukpay.Client
	journal       *journal.Journal
	url, password string
}

var sweepEvery = time.Minute

func main() {
	addr := flag.String("addr", "", "run one replica on this `host:port`")
	url := flag.String("url", "", "the `address` at which users reach the replicas (default http:// and -addr)")
	database := flag.String("db", "", "the replica's `database`: a SQLite file or a postgres:// URL")
	flag.Parse()
	if err := run(context.Background(), *addr, *url, *database); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, addr, url, database string) error {
	key := strings.TrimSpace(os.Getenv("GOVUK_PAY_API_KEY"))
	switch {
	case key != "" && !strings.HasPrefix(key, "api_test_"):
		return errors.New("the examples refuse a live key: unset GOVUK_PAY_API_KEY, or set it to one that starts with api_test_")
	case addr == "" && url == "" && database == "":
		return tour(ctx)
	case addr == "" || database == "" || key == "":
		return errors.New("a replica needs -addr, -db and a test key in GOVUK_PAY_API_KEY")
	}
	client, err := govukpay.NewClient(key, govukpay.WithBaseURL(cmp.Or(os.Getenv("GOVUK_PAY_BASE_URL"), govukpay.DefaultBaseURL)))
	if err != nil {
		return err
	}
	s := &service{client: client, url: strings.TrimSuffix(cmp.Or(url, "http://"+addr), "/"), password: os.Getenv("STAFF_PASSWORD")}
	if err := s.open(ctx, database); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	fmt.Println("Listening on", listener.Addr())

	go func() { // every replica sweeps, so none is special
		for ; ; time.Sleep(sweepEvery) {
			if err := s.journal.Sweep(ctx, s.record); err != nil {
				log.Println("work left for the next sweep:", err)
			}
		}
	}()
	// There is no deadline on a request: the client has its own, and a slow answer is still an answer.
	server := &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second}
	return server.Serve(listener)
}
