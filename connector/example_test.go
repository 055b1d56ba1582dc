package connector_test

import (
	"context"
	"fmt"
	"log"

	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver"
)

func Example() {
	srv, err := mockserver.New()
	if err != nil {
		log.Fatal(err)
	}
	defer srv.Close()
	client := srv.Connector() // for a connector of your own, use connector.NewClient

	charge, err := client.Charges.Create(context.Background(), srv.Account().ID(), connector.CreateChargeRequest{
		Amount:      14500,
		Reference:   "CT-2027-0001",
		Description: "Pay your council tax",
		ReturnURL:   "https://service.example.org/paid",
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(charge.Amount, charge.State.Status)
	// Output: £145.00 created
}
