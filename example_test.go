package govukpay_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"sync"
	"time"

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

func ExampleRefundsService_Apply() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	client := srv.Client()
	id := must(srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 5000}))[0]

	// Save the plan with the job before applying it.
	saved := must(json.Marshal(must(client.Refunds.Plan(ctx, id, 2000))))

	// Between processes this must be a lock that they share, such as a database's
	// lock on the payment's row.
	var paymentLock sync.Mutex
	job := func(client *govukpay.Client) {
		var plan govukpay.RefundPlan
		if err := json.Unmarshal(saved, &plan); err != nil {
			log.Fatal(err)
		}
		paymentLock.Lock()
		defer paymentLock.Unlock()
		switch refund, err := client.Refunds.Apply(ctx, plan); {
		case err == nil:
			fmt.Println("refund of", refund.Amount)
		case errors.Is(err, govukpay.ErrNeedsReview):
			fmt.Println("tell a person:", err)
		default:
			fmt.Println("run the job again later:", err)
		}
	}

	// Two workers run the job, and the answer to the refund is lost.
	_ = srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreateRefund, Times: 1})
	var workers sync.WaitGroup
	for range 2 {
		workers.Go(func() { job(srv.Client(govukpay.WithLedgerLag(time.Millisecond))) }) // this mock has no lag
	}
	workers.Wait()
	fmt.Println("on the card:", must(srv.CardRecord(id)).Refunded)
	// Output:
	// refund of £20.00
	// refund of £20.00
	// on the card: £20.00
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
