package govukpay_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// must keeps the examples short. Handle errors in your own code.
func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func Example() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()

	client := must(govukpay.NewClient(srv.APIKey(), govukpay.WithBaseURL(srv.URL())))
	payment := must(client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:      14500,
		Reference:   "CT-2027-0001",
		Description: "Pay your council tax",
		ReturnURL:   "https://service.example.org/paid",
	}))

	// Your service would redirect its user to payment.NextURL().
	if err := srv.Pay(payment.ID, mockserver.CardVisa); err != nil {
		fmt.Println(err)
	}

	payment = must(client.Payments.Get(ctx, payment.ID))
	fmt.Println(payment.Amount, payment.State.Status)
	// Output: £145.00 success
}

// The journal makes an order and its refunds safe to repeat.
func Example_journal() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	j := journal.New(srv.Client(), journal.NewMemoryStore()) // in production, journal.NewSQLStore

	order := must(j.Pay(ctx, "order-17", govukpay.CreatePaymentRequest{
		Amount:      4500,
		Reference:   "PERMIT-17",
		Description: "Parking permit",
		ReturnURL:   "https://service.example.org/orders/17",
	}))
	// Your service would redirect its user to order.NextURL.
	if err := srv.Pay(order.Payment.ID, mockserver.CardVisa); err != nil {
		fmt.Println(err)
	}
	order = must(j.Order(ctx, "order-17"))
	fmt.Println("order:", order.State)

	for range 2 { // as when a job runs twice
		fmt.Println("refund:", must(j.Refund(ctx, order.Payment.ID, "overcharge", 1000)).State)
	}
	fmt.Println("back on the card:", must(srv.CardRecord(order.Payment.ID)).Refunded)
	// Output:
	// order: paid
	// refund: done
	// refund: done
	// back on the card: £10.00
}

// Test for an unknown outcome first, then for a reason or a code, then for a class.
func Example_errors() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	id := must(srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 5000}))[0]

	refund := func(paymentID string, amount govukpay.Pence) {
		switch _, err := srv.Client().Refunds.Create(ctx, paymentID, govukpay.CreateRefundRequest{Amount: amount}); {
		case errors.Is(err, govukpay.ErrOutcomeUnknown):
			fmt.Println("it may have been made: do not repeat it")
		case errors.Is(err, govukpay.ErrRefundExhausted):
			fmt.Println("too little is left")
		case errors.Is(err, govukpay.ErrNotFound):
			fmt.Println("no such payment")
		case err != nil:
			fmt.Println("not made:", err)
		}
	}
	refund(id, 6000)
	refund("mistyped", 1000)
	_ = srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreateRefund})
	refund(id, 1000)
	// Output:
	// too little is left
	// no such payment
	// it may have been made: do not repeat it
}

func ExamplePaymentsService_Capture() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	client := srv.Client()
	payment := must(client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:         8200,
		Reference:      "APP-204",
		Description:    "Application fee",
		ReturnURL:      "https://service.example.org/paid",
		DelayedCapture: true,
	}))
	if err := srv.Pay(payment.ID, mockserver.CardVisa); err != nil {
		fmt.Println(err)
	}
	fmt.Println(must(client.Payments.Get(ctx, payment.ID)).State.Status)

	if err := client.Payments.Capture(ctx, payment.ID); err != nil {
		fmt.Println(err)
	}
	fmt.Println(must(client.Payments.Get(ctx, payment.ID)).State.Status)
	// Output:
	// capturable
	// success
}

func ExamplePaymentsService_Authorise() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	client := srv.Client()
	payment := must(client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:            2500,
		Reference:         "CALL-88",
		Description:       "Bulky waste collection",
		AuthorisationMode: govukpay.ModeMOTOAPI,
	}))

	err := client.Payments.Authorise(ctx, govukpay.AuthoriseRequest{
		OneTimeToken:   payment.OneTimeToken(),
		CardNumber:     string(mockserver.CardDeclined),
		CVC:            "123",
		ExpiryDate:     "12/79",
		CardholderName: "A Payer",
	})
	fmt.Println("declined:", errors.Is(err, govukpay.CodePaymentRejected))
	// Output: declined: true
}

func ExamplePaymentsService_Wait() {
	srv := must(mockserver.New(mockserver.WithRecurringDelay(100 * time.Millisecond)))
	defer srv.Close()
	client := srv.Client()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute) // Wait has no limit of its own
	defer cancel()

	payment := must(client.Payments.CreateOnce(ctx, govukpay.CreatePaymentRequest{
		Amount:            450,
		Reference:         "GW-1042-2027-02",
		Description:       "Garden waste, February",
		AuthorisationMode: govukpay.ModeAgreement,
		AgreementID:       must(srv.SeedAgreements(mockserver.SeedAgreement{Status: govukpay.AgreementActive}))[0],
	}))
	fmt.Println(must(client.Payments.Wait(ctx, payment.ID)).State.Status)
	// Output: success
}

func ExampleAgreementsService_Create() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	client := srv.Client()

	agreement := must(client.Agreements.Create(ctx, govukpay.CreateAgreementRequest{
		Reference:   "GW-1042",
		Description: "Monthly garden waste collection",
	}))
	setUp := must(client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:         450,
		Reference:      "GW-1042-2027-01", // so start billing with February
		Description:    "Garden waste, January",
		ReturnURL:      "https://service.example.org/paid",
		SetUpAgreement: agreement.ID,
	}))
	if err := srv.Pay(setUp.ID, mockserver.CardVisa); err != nil {
		fmt.Println(err)
	}
	fmt.Println(must(client.Agreements.Get(ctx, agreement.ID)).Status)
	// Output: active
}

func ExampleNotificationsService_Deliver() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()

	notification := must(srv.Client().Notifications.Deliver(ctx, govukpay.NotificationRequest{
		Amount:      14500,
		Reference:   "CT-2027-0001",
		Description: "Council tax",
		ProviderID:  "order-1",
		ProcessorID: "call-1",
		CardBrand:   govukpay.BrandVisa,
		Outcome:     govukpay.PaymentOutcome{Status: govukpay.StatusSuccess},
	}, nil))
	fmt.Println(notification.State.Status, notification.New)
	// Output: success true
}

func ExamplePaymentsService_CreateOnce() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	client := srv.Client()
	bill := govukpay.CreatePaymentRequest{
		Amount:            450,
		Reference:         "GW-1042-2027-02",
		Description:       "Garden waste, February",
		AuthorisationMode: govukpay.ModeAgreement,
		AgreementID:       must(srv.SeedAgreements(mockserver.SeedAgreement{Status: govukpay.AgreementActive}))[0],
	}

	first := must(client.Payments.CreateOnce(ctx, bill))
	srv.Advance(72 * time.Hour) // an idempotency key alone would have lapsed
	rerun := must(client.Payments.CreateOnce(ctx, bill))
	fmt.Println(rerun.ID == first.ID, rerun.State.Status)
	// Output: true success
}

func ExamplePaymentsService_All() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	client := srv.Client()
	must(srv.Seed(make([]mockserver.SeedPayment, 12)...))

	// Cancelling takes each payment out of the search, yet none is skipped.
	cancelled := 0
	for payment, err := range client.Payments.All(ctx, govukpay.PaymentFilter{State: govukpay.StatusCreated, PageSize: 5}) {
		if err == nil {
			err = client.Payments.Cancel(ctx, payment.ID)
		}
		if err != nil {
			fmt.Println(err)
			return
		}
		cancelled++
	}
	fmt.Println(cancelled)
	// Output: 12
}

func ExampleValidationError() {
	err := govukpay.CreatePaymentRequest{Amount: 500, Description: "A <b>bold</b> claim"}.Validate()

	var invalid *govukpay.ValidationError
	if errors.As(err, &invalid) {
		for _, f := range invalid.Fields {
			fmt.Println(f.Field, f.Message)
		}
	}
	// Output:
	// reference is required
	// description must not contain any of < > " \ |
	// return_url is required
}

func ExampleParsePounds() {
	amount := must(govukpay.ParsePounds("£1,234.50"))
	fmt.Println(int64(amount), amount)
	// Output: 123450 £1,234.50
}
