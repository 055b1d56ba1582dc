// MOTO takes two telephone orders by sending card details through the API: one
// is declined and one pays. It uses the embedded mock, or the real sandbox if
// GOVUK_PAY_API_KEY holds a test key.
// GOVUK_PAY_BASE_URL sends that key to a mock that is already running instead.
package main

import (
	"cmp"
	"context"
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

	// The real sandbox has the same test cards.
	for i, card := range []mockserver.Card{mockserver.CardDeclined, mockserver.CardVisa} {
		outcome, err := take(ctx, client, string(card))
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "Card %d: %s\n", i+1, outcome)
	}
	return nil
}

// take tries one card, and returns what to tell the caller. A token works once,
// so each card needs a payment of its own.
func take(ctx context.Context, client *govukpay.Client, cardNumber string) (string, error) {
	payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount:            6500,
		Reference:         "PCN-3310",
		Description:       "Parking charge",
		AuthorisationMode: govukpay.ModeMOTOAPI,
	})
	if err != nil {
		return "", err
	}
	err = client.Payments.Authorise(ctx, govukpay.AuthoriseRequest{
		OneTimeToken:   payment.OneTimeToken(),
		CardNumber:     cardNumber,
		CVC:            "123",
		ExpiryDate:     time.Now().AddDate(2, 0, 0).Format("01/06"),
		CardholderName: "A Payer",
	})
	switch {
	case err == nil:
		return "paid", nil
	case errors.Is(err, govukpay.ErrOutcomeUnknown), errors.Is(err, govukpay.CodeOneTimeTokenUsed):
		return settle(ctx, client, payment.ID)
	case errors.Is(err, govukpay.CodePaymentRejected):
		return "declined, ask for another", nil
	default:
		return "", err
	}
}

// settle deals with a card that may have been charged, where asking for another
// could mean paying twice. A cancel that works proves that no money was taken.
// Otherwise only a finished state is proof, and one read can be old.
func settle(ctx context.Context, client *govukpay.Client, id string) (string, error) {
	if client.Payments.Cancel(ctx, id) == nil {
		return "not taken, try again", nil
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	payment, err := client.Payments.Wait(ctx, id)
	switch {
	case err != nil:
		return "", fmt.Errorf("payment %s may have been taken: %w", id, err)
	case payment.State.Status == govukpay.StatusSuccess:
		return "paid", nil
	case payment.State.Status == govukpay.StatusError: // a capture that failed can still go through
		return "", fmt.Errorf("payment %s ended in an error: ask the provider whether it was taken", id)
	default:
		return "not taken, try again", nil
	}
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
