// Recurring saves a card to an agreement, charges it safely, and recovers when
// the card stops working. It needs a simulated payer, so it always uses the
// embedded mock.
//
// The part to copy is billing.go.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"time"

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
	client := srv.Client(govukpay.WithLimiter(billingLimiter()))

	agreement, err := client.Agreements.Create(ctx, govukpay.CreateAgreementRequest{
		Reference:   "GW-1042",
		Description: "Monthly garden waste collection",
	})
	if err != nil {
		return err
	}

	// The billing job must not run for a month once the user has been sent to pay it.
	for _, month := range []struct {
		name, reference string
		newCard         mockserver.Card
	}{
		{"January, saving a card", "GW-1042-01", mockserver.CardDeclinesRecurring},
		{"February, from the saved card", "GW-1042-02", ""},
		{"February, saving a new card", "GW-1042-02", mockserver.CardVisa},
		{"March, from the saved card", "GW-1042-03", ""},
		{"March, when the job runs twice", "GW-1042-03", ""},
	} {
		bills := []bill{{agreementID: agreement.ID, reference: month.reference, amount: 450}}
		b := &bills[0]
		if month.newCard != "" {
			b.payment, b.err = setUp(ctx, client, srv, *b, month.newCard)
		} else {
			collect(ctx, client, bills)
		}
		if b.err != nil {
			return b.err
		}
		if agreement, err = client.Agreements.Get(ctx, agreement.ID); err != nil {
			return err
		}
		fmt.Fprintf(out, "%s: %s; the agreement is %s\n", month.name, b.payment.State.Status, agreement.Status)
		if b.needsCard {
			fmt.Fprintln(out, "  That card will not work again, so ask the user for another.")
		}
	}

	march, err := client.Payments.Search(ctx, govukpay.PaymentFilter{Reference: "GW-1042-03"})
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "Payments taken for March:", march.Total)
	return client.Agreements.Cancel(ctx, agreement.ID)
}

// setUp has the payer pay a bill on the payment pages, which saves their card.
func setUp(
	ctx context.Context, client *govukpay.Client, payer *mockserver.Server, b bill, card mockserver.Card,
) (*govukpay.Payment, error) {
	payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:         b.amount,
		Reference:      b.reference,
		Description:    "Garden waste",
		ReturnURL:      "https://service.example.org/paid",
		SetUpAgreement: b.agreementID,
	})
	if err != nil {
		return nil, err
	}
	if err := payer.Pay(payment.ID, card); err != nil {
		return nil, err
	}
	if payment, err = client.Payments.Get(ctx, payment.ID); err != nil || payment.State.Status != govukpay.StatusSuccess {
		return payment, err
	}
	// Adyen takes minutes to save the card. A real service would not keep the user waiting for this.
	ctx, cancel := context.WithTimeout(ctx, 15*time.Minute)
	defer cancel()
	_, err = client.Agreements.Wait(ctx, b.agreementID)
	return payment, err
}
