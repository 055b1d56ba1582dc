// Telephone records a payment that another supplier took over the phone, shows
// that GOV.UK Pay recognises a prompt repeat, and reads it back. It uses the
// embedded mock, or GOV.UK Pay itself if GOVUK_PAY_API_KEY holds a test key.
// GOVUK_PAY_BASE_URL sends that key to a mock that is already running instead.
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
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
	client, stop, err := connect()
	if err != nil {
		return err
	}
	defer stop()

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

// connect keeps this demonstration away from real money. Your service needs only govukpay.NewClient.
func connect() (client *govukpay.Client, stop func(), err error) {
	switch key := strings.TrimSpace(os.Getenv("GOVUK_PAY_API_KEY")); {
	case key == "":
		mock, err := mockserver.New()
		if err != nil {
			return nil, nil, err
		}
		return mock.Client(), mock.Close, nil
	case strings.HasPrefix(key, "api_test_"):
		baseURL := cmp.Or(os.Getenv("GOVUK_PAY_BASE_URL"), govukpay.DefaultBaseURL)
		client, err := govukpay.NewClient(key, govukpay.WithBaseURL(baseURL))
		return client, func() {}, err
	default: // older live keys have no prefix at all
		return nil, nil, errors.New("the examples refuse a live key: unset GOVUK_PAY_API_KEY, or use an api_test_ key")
	}
}
