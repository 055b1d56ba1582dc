package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// tour has two replicas do every job at the same time, then prints what moved on the cards.
func tour(ctx context.Context, out io.Writer) error {
	mock, err := mockserver.New()
	if err != nil {
		return err
	}
	defer mock.Close()
	dir, err := os.MkdirTemp("", "govukpay-service")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	var replicas []*service
	for range 2 {
		db, err := openDatabase(ctx, filepath.Join(dir, "service.db"))
		if err != nil {
			return err
		}
		defer db.Close()
		// The zero schedule waits for nothing.
		replicas = append(replicas, &service{db, mock.Client(), slog.Default(), "https://service.example.org/return", schedule{}})
	}
	agreements, err := mock.SeedAgreements(mockserver.SeedAgreement{})
	if err != nil {
		return err
	}

	for _, step := range []struct {
		story string
		do    func(context.Context, *service) error
	}{
		{"A user double-clicks, pays and never comes back.", func(ctx context.Context, s *service) error {
			o, err := s.pay(ctx, "session")
			if err == nil && s == replicas[0] {
				err = mock.Pay(o.paymentID, mockserver.CardVisa)
			}
			return err
		}},
		{"The mop-up job finds the payment.", func(ctx context.Context, s *service) error { return s.mopUp(ctx) }},
		{"Both replicas queue and send a £10 refund.", func(ctx context.Context, s *service) error {
			o, err := s.refresh(ctx, "session")
			if err != nil {
				return err
			}
			return errors.Join(s.queueRefund(ctx, "missed-bin-7", o.paymentID, 1000), s.runRefunds(ctx))
		}},
		{"Both replicas add and collect a £4.50 bill.", func(ctx context.Context, s *service) error {
			return errors.Join(s.addBill(ctx, "GW-1042-2027-02", agreements[0], 450), s.runBilling(ctx))
		}},
	} {
		if err := forEach(ctx, replicas, step.do); err != nil {
			return err
		}
		var charged, refunded govukpay.Pence
		for _, payment := range mock.Account().Payments() {
			card, err := mock.CardRecord(payment.ID)
			if err != nil {
				return err
			}
			charged, refunded = charged+card.Charged, refunded+card.Refunded
		}
		fmt.Fprintf(out, "%s Charged so far: %s. Refunded: %s.\n", step.story, charged, refunded)
	}
	return nil
}
