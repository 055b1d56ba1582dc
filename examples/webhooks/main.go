// Webhooks runs a receiver that stays right when messages repeat and arrive
// out of order. It needs a simulated payer, so it always uses the embedded mock.
package main

import (
	"context"
	"fmt"
	"io"
	"net/http/httptest"
	"slices"
	"sync"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/webhook"
)

func main() { demo.Main(run) }

// receiver takes a message only as a prompt to ask how the order stands.
// To act on later changes too, sweep as examples/checkout does.
func receiver(j *journal.Journal, out io.Writer) func(context.Context, *webhook.Event) error {
	var fulfilled sync.Map // stands in for your database
	return func(ctx context.Context, event *webhook.Event) error {
		order, err := j.Order(ctx, event.Payment.Reference)
		if err != nil {
			return err // GOV.UK Pay will send the message again
		}
		action := "nothing to do"
		if order.State == journal.OrderPaid {
			if _, already := fulfilled.LoadOrStore(order.Key, true); !already {
				action = "fulfilled " + order.Key
			}
		}
		fmt.Fprintf(out, "%s: %s\n", event.Type, action)
		return nil
	}
}

func run(ctx context.Context, out io.Writer, _ demo.Env) error {
	srv, err := mockserver.New()
	if err != nil {
		return err
	}
	defer srv.Close()
	j := journal.New(srv.Client(), journal.NewMemoryStore())

	const secret = "webhook_test_example"
	handler, err := webhook.NewHandler(receiver(j, out), secret)
	if err != nil {
		return err
	}
	service := httptest.NewServer(handler)
	defer service.Close()
	if err := srv.AddWebhook(mockserver.Webhook{URL: service.URL, Secret: secret}); err != nil {
		return err
	}

	srv.HoldWebhooks()
	order, err := j.Pay(ctx, "PERMIT-77", govukpay.CreatePaymentRequest{
		Amount:      3000,
		Reference:   "PERMIT-77",
		Description: "Parking permit",
		ReturnURL:   "https://service.example.org/paid",
	})
	if err != nil {
		return err
	}
	if err := srv.Pay(order.Payment.ID, mockserver.CardVisa); err != nil {
		return err
	}

	// Send the messages backwards, and then the last one again.
	messages := srv.WebhookMessages()
	slices.Reverse(messages)
	for _, message := range append(messages, messages[len(messages)-1]) {
		if err := srv.SendWebhook(message.ID); err != nil {
			return err
		}
		if err := srv.WaitForWebhooks(ctx); err != nil {
			return err
		}
	}
	return nil
}
