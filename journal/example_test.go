package journal_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// must stands for your own handling of an error, which here means "call again".
func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ExampleJournal_Pay() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	j := journal.New(srv.Client(), journal.NewMemoryStore())
	request := govukpay.CreatePaymentRequest{
		Amount: 4500, Reference: "GW-17", Description: "Garden waste collection",
		ReturnURL: "https://service.example.org/orders/17",
	}

	// Send the user to order.NextURL. A second click resumes the same payment.
	order := must(j.Pay(ctx, "order-17", request))
	again := must(j.Pay(ctx, "order-17", request))
	fmt.Println(order.State, again.Payment.ID == order.Payment.ID)

	_ = srv.Pay(order.Payment.ID, mockserver.CardVisa) // the mock plays the user

	fmt.Println(must(j.Order(ctx, "order-17")).State)
	// Output:
	// open true
	// paid
}

func ExampleJournal_Refund() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	j := journal.New(srv.Client(), journal.NewMemoryStore())
	paymentID := must(srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 4500}))[0]

	// Each key is refunded once, however often it is asked for.
	for _, key := range []string{"item-1", "item-2", "item-1"} {
		fmt.Println(key, must(j.Refund(ctx, paymentID, key, 1000)).State)
	}
	fmt.Println(must(srv.CardRecord(paymentID)).Refunded)
	// Output:
	// item-1 done
	// item-2 done
	// item-1 done
	// £20.00
}

func ExampleJournal_Sweep() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	j := journal.New(srv.Client(), journal.NewMemoryStore())
	order := must(j.Pay(ctx, "order-17", govukpay.CreatePaymentRequest{
		Amount: 4500, Reference: "GW-17", Description: "Garden waste collection",
		ReturnURL: "https://service.example.org/orders/17",
	}))
	_ = srv.Pay(order.Payment.ID, mockserver.CardVisa) // the user pays, and never comes back

	err := j.Sweep(ctx, func(_ context.Context, change journal.Change) error {
		if change.Order != nil {
			fmt.Println(change.Order.Key, "is", change.Order.State)
		}
		return nil
	})
	if err != nil {
		fmt.Println("some work is left for the next sweep:", err)
	}
	// Output: order-17 is paid
}

func ExampleJournal_Resolve() {
	ctx, srv := context.Background(), must(mockserver.New())
	defer srv.Close()
	j := journal.New(srv.Client(), journal.NewMemoryStore())
	paymentID := must(srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 4500}))[0]

	// The request is lost on its way, and an hour passes with no sign of a refund.
	_ = srv.AddFault(mockserver.Fault{Kind: mockserver.FaultDropBefore, Operation: mockserver.OpCreateRefund, Times: 1})
	must(j.Refund(ctx, paymentID, "item-1", 1000))
	srv.Advance(61 * time.Minute)
	refund := must(j.Refund(ctx, paymentID, "item-1", 1000))
	fmt.Printf("%s: %s\n", refund.State, refund.Reason)

	// A person asks the provider, and finds that no money moved.
	must(j.Resolve(ctx, refund, journal.NotMade))
	fmt.Println(must(j.Refund(ctx, paymentID, "item-1", 1000)).State)
	// Output:
	// review: the request may have reached GOV.UK Pay, but no refund has appeared
	// done
}
