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

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/mockserver"
)

func main() { demo.Main(run) }

func run(ctx context.Context, out io.Writer, _ demo.Env) error {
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
	s := subscription{client, srv, agreement.ID}

	for _, step := range []struct {
		name string
		do   func() (*govukpay.Payment, error)
	}{
		{"January, saving a card", func() (*govukpay.Payment, error) { return s.setUp(ctx, "GW-1042-01", mockserver.CardDeclinesRecurring) }},
		{"February, from the saved card", func() (*govukpay.Payment, error) { return s.charge(ctx, "GW-1042-02") }},
		{"February, saving a new card", func() (*govukpay.Payment, error) { return s.setUp(ctx, "GW-1042-02", mockserver.CardVisa) }},
		{"March, from the saved card", func() (*govukpay.Payment, error) { return s.charge(ctx, "GW-1042-03") }},
		{"March, when the job runs twice", func() (*govukpay.Payment, error) { return s.charge(ctx, "GW-1042-03") }},
	} {
		payment, err := step.do()
		if err != nil {
			return err
		}
		if agreement, err = client.Agreements.Get(ctx, agreement.ID); err != nil {
			return err
		}
		fmt.Fprintf(out, "%s: %s; the agreement is %s\n", step.name, payment.State.Status, agreement.Status)
		if canRetry := payment.State.CanRetry; canRetry != nil && !*canRetry {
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

type subscription struct {
	client      *govukpay.Client
	payer       *mockserver.Server
	agreementID string
}

// setUp takes a payment on the payment pages and saves its card.
func (s subscription) setUp(ctx context.Context, reference string, card mockserver.Card) (*govukpay.Payment, error) {
	payment, err := s.client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:         450,
		Reference:      reference,
		Description:    "Garden waste",
		ReturnURL:      "https://service.example.org/paid",
		SetUpAgreement: s.agreementID,
	})
	if err != nil {
		return nil, err
	}
	if err := s.payer.Pay(payment.ID, card); err != nil {
		return nil, err
	}
	return s.client.Payments.Get(ctx, payment.ID)
}

// charge is a billing run with one bill in it.
func (s subscription) charge(ctx context.Context, reference string) (*govukpay.Payment, error) {
	bills := []bill{{agreementID: s.agreementID, reference: reference, amount: 450}}
	collect(ctx, s.client, bills)
	return bills[0].payment, bills[0].err
}
