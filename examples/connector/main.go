// Connector sets up a Worldpay account on a mock, and takes one charge from
// creation to refund, playing the payment pages and the provider in turn.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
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
	conn, err := connector.NewClient(srv.URL())
	if err != nil {
		return err
	}

	account, err := conn.Accounts.Create(ctx, connector.CreateAccountRequest{Provider: govukpay.ProviderWorldpay})
	if err != nil {
		return err
	}
	if err := conn.Accounts.SetEmailText(ctx, account.ID, "Your licence is in the post."); err != nil {
		return err
	}
	charge, err := conn.Charges.Create(ctx, account.ID, connector.CreateChargeRequest{
		Amount: 3600, Reference: "ROD-0001", Description: "Fishing rod licence",
		ReturnURL: "https://service.example.org/paid", Email: "payer@example.com",
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s for %s: %s\n", charge.Reference, charge.Amount, charge.State.Status)

	if charge, err = pay(ctx, conn.Frontend, charge.Token()); err != nil {
		return err
	}
	fmt.Fprintf(out, "paid: %s, refunds %s\n", charge.Status, charge.RefundSummary.Status)
	for _, email := range srv.Emails() {
		fmt.Fprintf(out, "emailed: %s\n", email.Text)
	}

	// Nothing can be refunded until Worldpay says that it has the money.
	captured := connector.WorldpayNotification{Event: connector.WorldpayCaptured, ProviderID: charge.ProviderID}
	if err := conn.Notifications.Worldpay(ctx, captured); err != nil {
		return err
	}

	// The charge is also a payment in the public API. A service would refund it through
	// package journal, because a repeat of this call would refund it again.
	service, err := srv.AccountByID(account.ID)
	if err != nil {
		return err
	}
	refund, err := service.Client().Refunds.Create(ctx, charge.ID, govukpay.CreateRefundRequest{Amount: 600})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "refund of %s: %s\n", refund.Amount, refund.Status)
	return nil
}

// pay does what the payment pages do for the user who arrives with token.
func pay(ctx context.Context, pages *connector.FrontendService, token string) (*connector.Charge, error) {
	charge, err := pages.ChargeByToken(ctx, token)
	if err != nil {
		return nil, err
	}
	if err := pages.DeleteToken(ctx, token); err != nil {
		return nil, err
	}
	if err := pages.SetStatus(ctx, charge.ID, connector.StatusEnteringCardDetails); err != nil {
		return nil, err
	}
	status, err := pages.Authorise(ctx, charge.ID, connector.AuthoriseRequest{
		CardNumber: string(mockserver.CardVisa), CardBrand: govukpay.BrandVisa, CVC: "123", ExpiryDate: "12/39",
		BillingAddress: govukpay.Address{Line1: "1 Example Street", City: "Exampletown", Postcode: "AB1 2CD", Country: "GB"},
	})
	if err != nil {
		return nil, err
	}
	if status != connector.StatusAuthorisationSuccess {
		return nil, fmt.Errorf("the provider wants more: %s", status)
	}
	if err := pages.Capture(ctx, charge.ID); err != nil {
		return nil, err
	}
	return pages.Charge(ctx, charge.ID)
}
