package mockserver_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http/httptest"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/webhook"
)

var councilTax = govukpay.CreatePaymentRequest{
	Amount:      14500,
	Reference:   "CT-2027-0001",
	Description: "Pay your council tax",
	ReturnURL:   "https://service.example.org/paid",
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// In a test, use Start(t) in place of New and Close.
func Example() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	ctx, client := context.Background(), srv.Client()

	payment, err := client.Payments.Create(ctx, councilTax)
	check(err)
	check(srv.Pay(payment.ID, mockserver.CardVisa))

	payment, err = client.Payments.Get(ctx, payment.ID)
	check(err)
	fmt.Println(payment.State.Status, payment.Amount, payment.CardDetails.CardBrand)
	// Output: success £145.00 Visa
}

func ExampleServer_Advance() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	ctx, client := context.Background(), srv.Client()

	payment, err := client.Payments.Create(ctx, councilTax)
	check(err)
	srv.Advance(91 * time.Minute)

	payment, err = client.Payments.Get(ctx, payment.ID)
	check(err)
	fmt.Println(payment.State.Status, payment.State.Message)
	// Output: failed Payment expired
}

func ExampleServer_AddFault() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 5000})
	check(err)

	// The refund is made, but its answer is lost.
	check(srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreateRefund, Times: 1}))
	_, err = srv.Client().Refunds.Create(context.Background(), ids[0], govukpay.CreateRefundRequest{Amount: 2000})

	fmt.Println("outcome unknown:", errors.Is(err, govukpay.ErrOutcomeUnknown))
	fmt.Println("refunds made:", len(srv.Account().Refunds()))
	// Output:
	// outcome unknown: true
	// refunds made: 1
}

func ExampleServer_AddAccount() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()

	account, err := srv.AddAccount(mockserver.AccountConfig{Disabled: true})
	check(err)
	_, err = account.Client().Payments.Create(context.Background(), councilTax)
	fmt.Println(errors.Is(err, govukpay.CodeAccountDisabled))
	// Output: true
}

func ExampleServer_HoldWebhooks() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	ctx := context.Background()

	handler, err := webhook.NewHandler(func(_ context.Context, event *webhook.Event) error {
		fmt.Println(event.Type)
		return nil
	}, "a-signing-secret")
	check(err)
	receiver := httptest.NewServer(handler)
	defer receiver.Close()
	check(srv.AddWebhook(mockserver.Webhook{URL: receiver.URL, Secret: "a-signing-secret"}))

	srv.HoldWebhooks()
	payment, err := srv.Client().Payments.Create(ctx, councilTax)
	check(err)
	check(srv.Pay(payment.ID, mockserver.CardVisa))

	// Deliver the two messages backwards, and one of them twice.
	held := srv.WebhookMessages()
	check(srv.SendWebhook(held[1].ID))
	check(srv.SendWebhook(held[0].ID))
	check(srv.SendWebhook(held[0].ID))
	check(srv.WaitForWebhooks(ctx))
	// Output:
	// card_payment_captured
	// card_payment_succeeded
	// card_payment_succeeded
}
