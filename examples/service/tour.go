package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// tour has two replicas each do everything for one order, and prints what moved on the card.
func tour(ctx context.Context) error {
	mock, err := mockserver.New()
	if err != nil {
		return err
	}
	defer mock.Close()
	store := journal.NewMemoryStore()
	for _, name := range []string{"One replica", "Another"} {
		s := &service{client: mock.Client(), journal: journal.New(mock.Client(), store), url: "https://service.example.org"}
		order, err := s.act(ctx, "secret", "pay")
		if err != nil {
			return err
		}
		if order.State == journal.OrderOpen {
			err = mock.Pay(order.Payment.ID, mockserver.CardVisa)
		}
		_, submitErr := s.act(ctx, "secret", "submit")
		_, refundErr := s.refund(ctx, order.Payment.ID, "missed-bin-7", "£10")
		card, cardErr := mock.CardRecord(order.Payment.ID)
		if err := errors.Join(err, submitErr, refundErr, cardErr); err != nil {
			return err
		}
		fmt.Printf("%s is asked to pay, submit and refund £10. Charged so far: %s. Refunded: %s.\n", name, card.Charged, card.Refunded)
	}
	return nil
}
