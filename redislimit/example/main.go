// Example has four clients, standing for four replicas, create payments on one rate-limited mock account.
// It needs a Redis:
//
//	go run ./example -redis HOST:PORT
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/redislimit"
)

const replicas, paymentsEach = 4, 10

// patience keeps a busy machine from being mistaken for an outage. A service would leave the shorter default.
const patience = 30 * time.Second

func main() {
	addr := flag.String("redis", "", "the `HOST:PORT` of Redis")
	flag.Parse()
	if err := run(context.Background(), *addr, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, addr string, out io.Writer) error {
	if addr == "" {
		return errors.New("give the address of a Redis with -redis")
	}
	srv, err := mockserver.New(mockserver.WithRateLimits(govukpay.DefaultRates()))
	if err != nil {
		return err
	}
	defer srv.Close()

	start := time.Now()
	errs := make([]error, replicas)
	var wg sync.WaitGroup
	for i := range errs {
		wg.Go(func() { errs[i] = replica(ctx, addr, srv) })
	}
	wg.Wait()
	if err := errors.Join(errs...); err != nil {
		return err
	}

	var created, refused int
	for _, request := range srv.Requests() {
		if request.PaymentID != "" {
			created++
		} else {
			refused++
		}
	}
	fmt.Fprintf(out, "created %d payments in %.1f s, with %d requests refused\n", created, time.Since(start).Seconds(), refused)
	return nil
}

// replica shares nothing with the others but Redis and the account's name.
func replica(ctx context.Context, addr string, srv *mockserver.Server) error {
	rdb := redis.NewClient(&redis.Options{Addr: addr})
	defer rdb.Close()
	limiter, err := redislimit.New(rdb, "example", redislimit.WithTimeout(patience))
	if err != nil {
		return err
	}
	client := srv.Client(govukpay.WithLimiter(limiter))

	for range paymentsEach {
		_, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
			Amount:      14500,
			Reference:   "CT-2027-0001",
			Description: "Pay your council tax",
			ReturnURL:   "https://service.example.org/paid",
		})
		if err != nil {
			return err
		}
	}
	return nil
}
