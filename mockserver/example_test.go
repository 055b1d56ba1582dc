package mockserver_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"path"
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

// A provider can report the money of a payment that had already ended in error.
func ExampleServer_ConfirmCapture() {
	srv, err := mockserver.New(mockserver.WithAccount(mockserver.AccountConfig{
		Provider: govukpay.ProviderWorldpay, AwaitProvider: true,
	}))
	check(err)
	defer srv.Close()
	ctx, client := context.Background(), srv.Client()

	payment, err := client.Payments.Create(ctx, councilTax)
	check(err)
	report := func() {
		now, err := client.Payments.Get(ctx, payment.ID)
		check(err)
		card, err := srv.CardRecord(payment.ID)
		check(err)
		fmt.Println(now.State.Status, card.Charged)
	}

	check(srv.Pay(payment.ID, mockserver.CardVisa))
	report()
	check(srv.FailCapture(payment.ID))
	report()
	check(srv.ConfirmCapture(payment.ID))
	report()
	// Output:
	// success £0.00
	// error £0.00
	// success £145.00
}

// The API says that this refund failed, but the payer has the money.
func ExampleServer_CardRecord() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 5000})
	check(err)

	check(srv.AddFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure}))
	_, err = srv.Client().Refunds.Create(context.Background(), ids[0], govukpay.CreateRefundRequest{Amount: 2000})
	fmt.Println("outcome unknown:", errors.Is(err, govukpay.ErrOutcomeUnknown))

	card, err := srv.CardRecord(ids[0])
	check(err)
	fmt.Println("status:", srv.Account().Refunds()[0].Status)
	fmt.Println("refunded:", card.Refunded)
	// Output:
	// outcome unknown: true
	// status: error
	// refunded: £20.00
}

func ExampleServer_Seed() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()

	_, err = srv.Seed(
		mockserver.SeedPayment{ID: "paid", Status: govukpay.StatusSuccess, Amount: 5000, Refunds: []govukpay.Pence{1000}},
		mockserver.SeedPayment{ID: "abandoned", Status: govukpay.StatusFailed, Code: govukpay.CodePaymentExpired},
	)
	check(err)

	payment, err := srv.Client().Payments.Get(context.Background(), "paid")
	check(err)
	fmt.Println(payment.RefundSummary.AmountAvailable)
	// Output: £40.00
}

func ExampleServer_DeclineNextCharge() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	ctx, client := context.Background(), srv.Client()
	agreements, err := srv.SeedAgreements(mockserver.SeedAgreement{})
	check(err)

	check(srv.DeclineNextCharge(agreements[0], true))
	payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: 450, Reference: "GW-2027-03", Description: "Garden waste",
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreements[0],
	})
	check(err)

	payment, err = client.Payments.Get(ctx, payment.ID)
	check(err)
	fmt.Println(payment.State.Status, "can retry:", *payment.State.CanRetry)
	// Output: failed can retry: true
}

// The payer gets as far as the confirm page, then cancels.
func ExampleServer_EnterCard() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	payment, err := srv.Client().Payments.Create(context.Background(), councilTax)
	check(err)

	check(srv.OpenPage(payment.ID))
	check(srv.EnterCard(payment.ID, mockserver.CardVisa, mockserver.Payer{Name: "A Payer"}))
	check(srv.CancelAsPayer(payment.ID))

	payment, err = srv.Payment(payment.ID)
	check(err)
	fmt.Println(payment.State.Status, payment.State.Message)
	// Output: failed Payment was cancelled by the user
}

// A browser, or any client that keeps cookies, can follow a payment's next URL.
func Example_paymentPages() {
	srv, err := mockserver.New()
	check(err)
	defer srv.Close()
	ctx := context.Background()
	payment, err := srv.Client().Payments.Create(ctx, councilTax)
	check(err)

	browser := srv.HTTPClient()
	browser.Jar, err = cookiejar.New(nil)
	check(err)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, payment.NextURL(), nil)
	check(err)
	page, err := browser.Do(request)
	check(err)
	defer page.Body.Close()

	payment, err = srv.Payment(payment.ID)
	check(err)
	fmt.Println(page.Status, path.Dir(page.Request.URL.Path), payment.State.Status)
	// Output: 200 OK /card_details started
}

func ExampleRealistic() {
	srv, err := mockserver.New(mockserver.Realistic(),
		mockserver.WithFrozenClock(time.Date(2027, time.March, 1, 9, 0, 0, 0, time.UTC)))
	check(err)
	defer srv.Close()
	ctx, client := context.Background(), srv.Client()
	_, err = client.Payments.Create(ctx, councilTax)
	check(err)

	// A search does not show the payment until a second has passed.
	for range 2 {
		page, err := client.Payments.Search(ctx, govukpay.PaymentFilter{Reference: councilTax.Reference})
		check(err)
		fmt.Println("found:", len(page.Results))
		srv.Advance(time.Second)
	}
	// Output:
	// found: 0
	// found: 1
}

func ExampleServer_AddWebhook() {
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

	payment, err := srv.Client().Payments.Create(ctx, councilTax)
	check(err)
	check(srv.Pay(payment.ID, mockserver.CardVisa))
	check(srv.WaitForWebhooks(ctx))
	// Output:
	// card_payment_succeeded
	// card_payment_captured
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
