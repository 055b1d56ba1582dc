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

// receiver fulfils each paid order once. A service would keep that record in
// its database.
type receiver struct {
	client *govukpay.Client
	out    io.Writer

	mu        sync.Mutex
	fulfilled map[string]bool
}

func (r *receiver) handle(ctx context.Context, event *webhook.Event) error {
	// A message says that something changed. The payment says how things stand.
	payment, err := r.client.Payments.Get(ctx, event.Payment.ID)
	if err != nil {
		return err // the service will send the message again
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	action := "nothing to do"
	if payment.State.Status == govukpay.StatusSuccess && !r.fulfilled[payment.ID] {
		r.fulfilled[payment.ID] = true
		action = "fulfilled " + payment.Reference
	}
	fmt.Fprintf(r.out, "%s: %s\n", event.Type, action)
	return nil
}

func run(ctx context.Context, out io.Writer, _ demo.Env) error {
	srv, err := mockserver.New()
	if err != nil {
		return err
	}
	defer srv.Close()
	client := srv.Client()

	const secret = "webhook_test_example"
	r := &receiver{client: client, out: out, fulfilled: map[string]bool{}}
	handler, err := webhook.NewHandler(r.handle, secret)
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
