package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal/staff"
	"github.com/govukpay/govukpay/mockserver"
)

// demo runs the service on the mock and a throwaway database. Only this machine can reach it, so it lets everyone in.
func demo(ctx context.Context, out io.Writer) error {
	mock, err := mockserver.New(mockserver.WithAccount(mockserver.AccountConfig{ServiceName: "Garden waste permits"}))
	if err != nil {
		return err
	}
	defer mock.Close()
	dir, err := os.MkdirTemp("", "service")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer listener.Close()

	// The mock's dashboard stands in for the admin tool.
	dashboard := func(paymentID string) string { return mock.URL() + "/_dashboard/payments/" + paymentID }
	s := &service{
		client:       mock.Client(),
		url:          "http://" + listener.Addr().String(),
		signedIn:     func(*http.Request) (string, bool) { return "demo", true },
		staffOptions: []staff.Option{staff.WithPaymentLink(dashboard)},
	}
	if err := s.open(ctx, filepath.Join(dir, "service.db")); err != nil {
		return err
	}
	defer s.db.Close()
	refundable, err := stage{s, mock}.reviews(ctx)
	if err != nil {
		return fmt.Errorf("staging the reviews: %w", err)
	}

	fmt.Fprintf(out, "Open %s/staff/reviews\n\n", s.url)
	fmt.Fprintln(out, "It has three reviews to clear. This is the mock, so no real money moves. You can also:")
	fmt.Fprintf(out, "  apply and pay  %s/\n", s.url)
	fmt.Fprintf(out, "  make a refund  %s/staff/refund?id=%s\n", s.url, refundable)
	fmt.Fprintln(out, "Press Ctrl+C to stop.")
	return s.serve(ctx, listener, 2*time.Second) // so that a decision is soon acted on
}

// stage plays the users, the staff and the provider.
type stage struct {
	*service
	mock *mockserver.Server
}

// reviews leaves three things for a person, and returns a payment with nothing wrong with it.
func (s stage) reviews(ctx context.Context) (paymentID string, err error) {
	if err := errors.Join(s.paidTwice(ctx), s.refundInError(ctx), s.refundedByHand(ctx)); err != nil {
		return "", err
	}
	if paymentID, err = s.apply(ctx, rand.Text(), mockserver.CardVisa); err != nil {
		return "", err
	}
	s.mock.Advance(time.Minute)
	return paymentID, s.journal.Sweep(ctx, s.record)
}

// apply pays for an order with a card, and submits it.
func (s stage) apply(ctx context.Context, secret string, card mockserver.Card) (paymentID string, err error) {
	order, err := s.act(ctx, secret, "pay")
	if err != nil {
		return "", err
	}
	if err := s.mock.Pay(order.Payment.ID, card); err != nil {
		return "", err
	}
	_, err = s.act(ctx, secret, "submit")
	return order.Payment.ID, err
}

// paidTwice has the provider take a payment that had failed, after the user has paid again.
func (s stage) paidTwice(ctx context.Context) error {
	secret := rand.Text()
	failed, err := s.apply(ctx, secret, mockserver.CardProviderError)
	if err != nil {
		return err
	}
	if _, err := s.apply(ctx, secret, mockserver.CardVisa); err != nil {
		return err
	}
	if err := s.mock.ConfirmCapture(failed); err != nil {
		return err
	}
	_, err = s.journal.Order(ctx, orderKey(secret))
	return err
}

// refundInError has a refund reach the card, and yet show an error.
func (s stage) refundInError(ctx context.Context) error {
	id, err := s.apply(ctx, rand.Text(), mockserver.CardVisa)
	if err != nil {
		return err
	}
	if err := s.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, PaymentID: id, Times: 1}); err != nil {
		return err
	}
	_, err = s.journal.Refund(ctx, id, "CASE-1042", 2000)
	return err
}

// refundedByHand has staff make a refund in the admin tool while the service's own is held up.
func (s stage) refundedByHand(ctx context.Context) error {
	id, err := s.apply(ctx, rand.Text(), mockserver.CardVisa)
	if err != nil {
		return err
	}
	if err := s.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, PaymentID: id, Lag: time.Hour}); err != nil {
		return err
	}
	if _, err := s.journal.Refund(ctx, id, "CASE-1057", 1250); !errors.Is(err, govukpay.ErrNotFound) {
		return errors.Join(errors.New("the refund was not held up"), err)
	}
	s.mock.ClearFaults()
	s.mock.Advance(time.Second)
	_, err = s.client.Refunds.Create(ctx, id, govukpay.CreateRefundRequest{Amount: 1250})
	return err
}
