// Telephone records a payment that another supplier took over the phone, shows
// that GOV.UK Pay recognises a prompt repeat, and reads it back. It uses the
// embedded mock, or GOV.UK Pay itself if GOVUK_PAY_API_KEY holds a test key.
package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
)

func main() { demo.Main(run) }

func run(ctx context.Context, out io.Writer, env demo.Env) error {
	client, err := env.Connect(ctx)
	if err != nil {
		return err
	}
	request := govukpay.NotificationRequest{
		Amount:         6500,
		Reference:      "PCN-3310",
		Description:    "Parking charge",
		ProviderID:     "order-" + rand.Text(), // stands in for Worldpay's orderCode
		ProcessorID:    "call-5531",
		Outcome:        govukpay.PaymentOutcome{Status: govukpay.StatusSuccess},
		CardBrand:      govukpay.BrandVisa,
		AuthorisedDate: time.Now(),
	}

	// Deliver can block for 72 hours. A real service would use the outbox module.
	record, err := client.Notifications.Deliver(ctx, request, func(a govukpay.DeliveryAttempt) {
		if !a.Next.IsZero() {
			fmt.Fprintf(out, "Attempt %d failed, and the next is at %s: %v\n", a.Number, a.Next.Format(time.Kitchen), a.Err)
		}
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Recorded %s (new: %t)\n", record.Request.Amount, record.New)

	again, err := client.Notifications.Send(ctx, request)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Sent it again (new: %t, same payment: %t)\n", again.New, again.PaymentID == record.PaymentID)

	payment, err := client.Payments.Get(ctx, record.PaymentID)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Read it back: %s, from %s\n", payment.State.Status, payment.Metadata["processor_id"])
	return nil
}
