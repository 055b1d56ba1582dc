// Quickstart takes a payment, follows it and refunds part of it, against the
// embedded mock. It needs no key and no network.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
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
	fmt.Fprintln(out, "1. Started the mock at", srv.URL())

	// For the real service, pass your own key and leave out the base URL.
	client, err := govukpay.NewClient(srv.APIKey(), govukpay.WithBaseURL(srv.URL()))
	if err != nil {
		return err
	}

	payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:      14500,
		Reference:   "CT-2027-0001",
		Description: "Pay your council tax",
		ReturnURL:   "https://service.example.org/paid",
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "2. Created payment %s for %s: %s\n", payment.ID, payment.Amount, payment.State.Status)

	// A real service redirects its user to payment.NextURL() here.
	if err := srv.Pay(payment.ID, mockserver.CardVisa); err != nil {
		return err
	}
	fmt.Fprintln(out, "3. Paid it with a test card")

	// Wait reads until the payment has finished, where one Get can be out of date.
	if payment, err = client.Payments.Wait(ctx, payment.ID); err != nil {
		return err
	}
	fmt.Fprintf(out, "4. Read it back: %s, by %s\n", payment.State.Status, payment.CardDetails.CardBrand)

	// A real service saves the plan as JSON, and can then apply it again after a crash.
	plan, err := client.Refunds.Plan(ctx, payment.ID, 2000)
	if err != nil {
		return err
	}
	refund, err := client.Refunds.Apply(ctx, plan)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "5. Refunded %s: %s\n", refund.Amount, refund.Status)

	for p, err := range client.Payments.All(ctx, govukpay.PaymentFilter{State: govukpay.StatusSuccess}) {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "6. Listed %s: %s paid, %s refunded\n", p.Reference, p.Amount, p.RefundSummary.AmountSubmitted)
	}
	return nil
}
