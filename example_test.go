package govukpay_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/govukpay/govukpay"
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

func ExampleRefundsService_Create_lostAnswer() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	client := srv.Client()
	id := must(srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 5000}))[0]
	_ = srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreateRefund, Times: 1})

	request := govukpay.CreateRefundRequest{Amount: 2000}
	_, err := client.Refunds.Create(ctx, id, request)

	var unknown *govukpay.OutcomeUnknownError
	if errors.As(err, &unknown) {
		request.AmountAvailable = unknown.AmountAvailable
		_, err = client.Refunds.Create(ctx, id, request)
		fmt.Println("repeat refused:", errors.Is(err, govukpay.CodeRefundAmountMismatch))
	}
	fmt.Println("refunded:", must(client.Payments.Get(ctx, id)).RefundSummary.AmountSubmitted)
	// Output:
	// repeat refused: true
	// refunded: £20.00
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
