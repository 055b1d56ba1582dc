// MOTO takes two telephone orders by sending card details through the API: one
// is declined and one pays. It uses the embedded mock, or the real sandbox if
// GOVUK_PAY_API_KEY holds a test key.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/mockserver"
)

func main() { demo.Main(run) }

func run(ctx context.Context, out io.Writer, env demo.Env) error {
	client, err := env.Connect(ctx)
	if err != nil {
		return err
	}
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
// could mean paying twice. A cancel that works proves that no money was taken, or
// ever will be. Otherwise only a finished state is proof, and one read can be old.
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
	default:
		return "not taken, try again", nil
	}
}
