package mockserver_test

import (
	"testing"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestSwitchingToAdyen(t *testing.T) {
	srv := mockserver.Start(t, mockserver.Realistic(),
		mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	client, ctx := srv.Client(), t.Context()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	// pay and refund stand for your service's own code.
	pay := func(reference string, card mockserver.Card) *govukpay.Payment {
		payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
			Amount: 2500, Reference: reference, Description: "Parking permit", ReturnURL: "https://service.example.org/paid",
		})
		must(err)
		must(srv.Pay(payment.ID, card))
		srv.Advance(10 * time.Minute) // for the capture, which a refund needs
		return payment
	}
	refund := func(payment *govukpay.Payment) *govukpay.Refund {
		refund, err := client.Refunds.Create(ctx, payment.ID, govukpay.CreateRefundRequest{Amount: 500})
		must(err)
		srv.Advance(10 * time.Minute) // for the outcome, and then the fee
		refund, err = client.Refunds.Get(ctx, payment.ID, refund.ID)
		must(err)
		return refund
	}

	before := pay("PK-1", mockserver.CardVisa)
	must(srv.Account().Update(func(c *mockserver.AccountConfig) { c.Provider = govukpay.ProviderAdyen }))
	after := pay("PK-2", "4000620000000007")

	if before.Provider != govukpay.ProviderStripe || after.Provider != govukpay.ProviderAdyen {
		t.Errorf("the providers are %s and %s", before.Provider, after.Provider)
	}
	if r := refund(before); r.Status != govukpay.RefundSuccess || r.Fee != 0 {
		t.Errorf("the Stripe refund is %s, with a fee of %s", r.Status, r.Fee)
	}
	if r := refund(after); r.Status != govukpay.RefundSuccess || r.NetAmount >= -r.Amount {
		t.Errorf("the Adyen refund is %s, with a net amount of %s", r.Status, r.NetAmount)
	}
}
