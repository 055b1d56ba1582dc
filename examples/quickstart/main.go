// Quickstart takes a payment, fulfils its order and refunds part of it, against the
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
	// journal.NewSQLStore and a database, as examples/service does.
	j := journal.New(client, journal.NewMemoryStore())

	// The key names the order, and appears in logs. The secret keeps the order's page
	// private, so it is another value, which your service would store with the order.
	key, secret := "CT-2027-0001", rand.Text()
	order, err := j.Pay(ctx, key, govukpay.CreatePaymentRequest{
		Amount:      14500, // pence
		Reference:   key,
		Description: "Pay your council tax",
		ReturnURL:   "https://service.example.org/orders/" + secret,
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
	fmt.Fprintf(out, "4. Showed the user their order: %s\n", order.State)

	// Some users pay and never come back, so orders are fulfilled from Sweep. Your service
	// would call it every minute, and fulfil each key once, since a report can repeat.
	err = j.Sweep(ctx, func(_ context.Context, change journal.Change) error {
		if order := change.Order; order != nil && order.State == journal.OrderPaid {
			fmt.Fprintf(out, "5. Swept, and fulfilled %s\n", order.Key)
		}
		return nil
	})
	if err != nil {
		return err
	}

	// Later, the user turns out to be owed some of it.
	// "discount" names this refund, so asking again would not make another.
	refund, err := j.Refund(ctx, order.Payment.ID, "discount", 2000)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "6. Refunded %s: %s\n", refund.Amount, refund.State)

	for p, err := range client.Payments.All(ctx, govukpay.PaymentFilter{State: govukpay.StatusSuccess}) {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "7. Listed %s: %s paid, %s refunded\n", p.Reference, p.Amount, p.RefundSummary.AmountSubmitted)
	}
	return nil
}
