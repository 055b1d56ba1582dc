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
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/webhook"
)

func main() { demo.Main(run) }

// receiver fulfils each paid order once. To do that with a journal, see examples/checkout.
func receiver(client *govukpay.Client, out io.Writer) func(context.Context, *webhook.Event) error {
	var fulfilled sync.Map // stands in for your database
	return func(ctx context.Context, event *webhook.Event) error {
		// A message says that something changed. The payment says how things stand.
		payment, err := client.Payments.Get(ctx, event.Payment.ID)
		if err != nil {
			return err // GOV.UK Pay will send the message again
		}
		action := "nothing to do"
		if payment.State.Status == govukpay.StatusSuccess {
			if _, already := fulfilled.LoadOrStore(payment.Reference, true); !already {
				action = "fulfilled " + payment.Reference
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
	client := srv.Client()

	const secret = "webhook_test_example"
	handler, err := webhook.NewHandler(receiver(client, out), secret)
	if err != nil {
		return err
	}
	service := httptest.NewServer(handler)
	defer service.Close()
	if err := srv.AddWebhook(mockserver.Webhook{URL: service.URL, Secret: secret}); err != nil {
		return err
	}

	srv.HoldWebhooks()
	payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:      3000,
		Reference:   "PERMIT-77",
		Description: "Parking permit",
		ReturnURL:   "https://service.example.org/paid",
	})
	if err != nil {
		return err
	}
	if err := srv.Pay(payment.ID, mockserver.CardVisa); err != nil {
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
