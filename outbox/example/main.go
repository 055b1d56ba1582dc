// Example stores three telephone payments in a SQLite outbox, closes it as a deploy would, then opens it again and
// delivers them to the mock. It needs no set-up.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/outbox"
)

const (
	account  = "telephone"
	payments = 3
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer) error {
	srv, err := mockserver.New()
	if err != nil {
		return err
	}
	defer srv.Close()
	dir, err := os.MkdirTemp("", "outbox-example")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	// A service would run until it is shut down. This stops after the last delivery.
	running, stop := context.WithCancel(ctx)
	defer stop()
	var delivered atomic.Int64
	path, client := filepath.Join(dir, "outbox.db"), srv.Client()
	config := outbox.Config{
		Accounts: map[string]*govukpay.Client{account: client},
		OnDelivered: func(context.Context, outbox.Record) error {
			if delivered.Add(1) == payments {
				stop()
			}
			return nil
		},
	}

	if err := store(ctx, path, config); err != nil {
		return err
	}
	fmt.Fprintf(out, "stored %d notifications and stopped, after %d requests\n", payments, len(srv.Requests()))

	box, err := outbox.OpenSQLite(ctx, path, config)
	if err != nil {
		return err
	}
	defer box.Close()
	if err := box.Run(running); err != nil {
		return err
	}
	for _, payment := range srv.Account().Payments() {
		fmt.Fprintf(out, "delivered %s: %s, %s\n", payment.ProviderID, payment.Amount, payment.State.Status)
	}
	return nil
}

func store(ctx context.Context, path string, config outbox.Config) error {
	box, err := outbox.OpenSQLite(ctx, path, config)
	if err != nil {
		return err
	}
	defer box.Close()

	for n := 1; n <= payments; n++ {
		err := box.Enqueue(ctx, account, govukpay.NotificationRequest{
			Amount:      govukpay.Pence(n) * 1000,
			Reference:   fmt.Sprint("CT-", n),
			Description: "Council tax",
			ProviderID:  fmt.Sprint("order-", n),
			ProcessorID: fmt.Sprint("call-", n),
			CardBrand:   govukpay.BrandVisa,
			Outcome:     govukpay.PaymentOutcome{Status: govukpay.StatusSuccess},
		})
		if err != nil {
			return err
		}
	}
	return nil
}
