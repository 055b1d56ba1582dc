// Webhooks fulfils each order once, though its messages repeat, arrive out of order
// or never come. It needs a simulated payer, so it always uses the embedded mock.
//
// The part to copy is shop.go.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http/httptest"
	"os"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/webhook"
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// run makes each sweep itself, to keep the story in order. A service sweeps in a loop,
// every minute and whenever it is woken, as examples/checkout does.
func run(ctx context.Context, out io.Writer) error {
	srv, err := mockserver.New()
	if err != nil {
		return err
	}
	defer srv.Close()
	s := newShop(journal.New(srv.Client(), journal.NewMemoryStore()), out)

	const secret = "webhook_test_example"
	handler, err := webhook.NewHandler(s.notified, secret)
	if err != nil {
		return err
	}
	service := httptest.NewServer(handler)
	defer service.Close()
	if err := srv.AddWebhook(mockserver.Webhook{URL: service.URL, Secret: secret}); err != nil {
		return err
	}
	srv.HoldWebhooks()

	fmt.Fprintln(out, "PERMIT-77 is paid. Its messages come backwards, and one comes twice.")
	if err := buy(ctx, s.journal, srv, "PERMIT-77"); err != nil {
		return err
	}
	messages := srv.WebhookMessages()
	slices.Reverse(messages)
	for _, message := range append(messages, messages[len(messages)-1]) {
		if err := srv.SendWebhook(message.ID); err != nil {
			return err
		}
		select {
		case <-s.wake:
		case <-time.After(time.Minute):
		}
		if err := s.journal.Sweep(ctx, s.changed); err != nil {
			return err
		}
	}

	fmt.Fprintln(out, "PERMIT-78 is paid. No message comes, and a minute passes.")
	if err := buy(ctx, s.journal, srv, "PERMIT-78"); err != nil {
		return err
	}
	srv.Advance(time.Minute)
	return s.journal.Sweep(ctx, s.changed)
}

// buy plays a user who pays and never comes back.
func buy(ctx context.Context, j *journal.Journal, payer *mockserver.Server, key string) error {
	order, err := j.Pay(ctx, key, govukpay.CreatePaymentRequest{
		Amount:      3000,
		Reference:   key, // messages carry this, which is how the shop finds the order
		Description: "Parking permit",
		ReturnURL:   "https://service.example.org/permits/" + key,
	})
	if err != nil {
		return err
	}
	return payer.Pay(order.Payment.ID, mockserver.CardVisa)
}
