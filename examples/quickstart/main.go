// Quickstart takes a payment, follows it and refunds part of it, against the
// embedded mock. It needs no key and no network.
package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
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

	// For GOV.UK Pay itself, pass your own key and leave out the base URL.
	client, err := govukpay.NewClient(srv.APIKey(), govukpay.WithBaseURL(srv.URL()))
	if err != nil {
		return err
	}
	// The journal makes each call below safe to repeat. With real money, give it
	// journal.NewSQLStore and call its Sweep every minute, as examples/service does.
	j := journal.New(client, journal.NewMemoryStore())

	key := rand.Text() // names the order, and cannot be guessed
	order, err := j.Pay(ctx, key, govukpay.CreatePaymentRequest{
		Amount:      14500, // pence
		Reference:   "CT-2027-0001",
		Description: "Pay your council tax",
		ReturnURL:   "https://service.example.org/orders/" + key,
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "2. Started an order for %s: %s\n", order.Payment.Amount, order.State)

	// Your service would redirect its user to order.NextURL here.
	if err := srv.Pay(order.Payment.ID, mockserver.CardVisa); err != nil {
		return err
	}
	fmt.Fprintln(out, "3. Paid it with a test card")

	// The user comes back to the return URL whether or not they have paid.
	if order, err = j.Order(ctx, key); err != nil {
		return err
	}
	if order.State != journal.OrderPaid {
		return fmt.Errorf("the order is %s", order.State)
	}
	fmt.Fprintf(out, "4. Read it back: %s, by %s\n", order.State, order.Payment.CardDetails.CardBrand)

	// "discount" names this refund, so asking again would not make another.
	refund, err := j.Refund(ctx, order.Payment.ID, "discount", 2000)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "5. Refunded %s: %s\n", refund.Amount, refund.State)

	for p, err := range client.Payments.All(ctx, govukpay.PaymentFilter{State: govukpay.StatusSuccess}) {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "6. Listed %s: %s paid, %s refunded\n", p.Reference, p.Amount, p.RefundSummary.AmountSubmitted)
	}
	return nil
}
