package main

import (
	"context"
	"log/slog"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/webhook"
)

const pricePerBin govukpay.Pence = 4500

type shop struct {
	client  *govukpay.Client
	journal *journal.Journal
	url     string
	logger  *slog.Logger
	wake    chan struct{}
	// bookings stands in for your own records: the bins to empty, by reference.
	// Only the sweep touches it.
	bookings map[string]int
}

// newShop forgets its orders when it stops. To keep them, use a database as examples/service does.
func newShop(client *govukpay.Client, url string, logger *slog.Logger) *shop {
	return &shop{
		client:   client,
		journal:  journal.New(client, journal.NewMemoryStore()),
		url:      url,
		logger:   logger,
		wake:     make(chan struct{}, 1),
		bookings: map[string]int{},
	}
}

// keepSweeping finds the users who never come back, and a provider's late changes.
func (s *shop) keepSweeping(ctx context.Context) {
	for ctx.Err() == nil {
		if err := s.journal.Sweep(ctx, s.changed); err != nil {
			s.logger.Error("work left for the next sweep", "error", err)
		}
		select {
		case <-time.After(time.Minute):
		case <-s.wake:
		case <-ctx.Done():
		}
	}
}

// notified takes a message only as a prompt, since messages repeat and come in any
// order. Reading the order records any change, which the sweep then reports.
func (s *shop) notified(ctx context.Context, event *webhook.Event) error {
	if _, err := s.journal.Order(ctx, event.Payment.Reference); err != nil {
		return err // GOV.UK Pay will send the message again
	}
	select {
	case s.wake <- struct{}{}:
	default:
	}
	return nil
}

// changed is the one place that acts on an order. It can hear of a change twice.
func (s *shop) changed(ctx context.Context, change journal.Change) error {
	order := change.Order
	if order == nil {
		// Alert on these errors. examples/service has pages on which staff clear reviews.
		if state := change.Refund.State; state == journal.RefundRefused || state == journal.RefundReview {
			s.logger.Error("a refund needs a person", "refund", change.Refund)
		}
		return nil
	}

	// This shop never closes an order. If yours does, a payment can still get there first, or come late.
	switch paid := order.State == journal.OrderPaid || order.Code == journal.ReasonPaidTwice; {
	case paid && !order.CloseRequested:
		s.book(order) // the user has paid, whatever becomes of an extra payment
	case order.Code == journal.ReasonCaptureContested: // any booking stands until a person decides
	case s.bookings[order.Key] != 0:
		delete(s.bookings, order.Key)
		s.logger.Warn("collection withdrawn: the payment failed late, or the order was closed", "reference", order.Key)
	}

	switch {
	case order.Spare != nil:
		return s.refundSpare(ctx, order)
	case order.State == journal.OrderReview:
		s.logger.Error("an order needs a person", "reference", order.Key, "reason", order.Reason)
	case order.State == journal.OrderPaid && order.CloseRequested:
		s.logger.Error("an order needs a person", "reference", order.Key, "reason", "it was paid before it could be closed")
	}
	return nil
}

// book does nothing if the order is already booked as it was paid.
func (s *shop) book(order *journal.Order) {
	if count := bins(order.Payment); s.bookings[order.Key] != count {
		s.bookings[order.Key] = count
		s.logger.Info("collection booked", "reference", order.Key, "bins", count)
	}
}

// bins goes by the payment, since the user may have paid before changing the number.
func bins(payment *govukpay.Payment) int { return int(payment.Amount / pricePerBin) }

// refundSpare clears an order that was paid twice, because a payment that had failed
// took the money after all. The order is paid again once the refund has been made. A
// refusal is reported as a change, and the order stays in review.
func (s *shop) refundSpare(ctx context.Context, order *journal.Order) error {
	_, err := s.journal.Refund(ctx, order.Spare.ID, "paid-twice", order.Spare.Total())
	return err
}
