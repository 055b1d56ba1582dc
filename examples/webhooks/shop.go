package main

import (
	"context"
	"fmt"
	"io"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/webhook"
)

type shop struct {
	journal *journal.Journal
	out     io.Writer
	// wake asks for a sweep sooner than the next minute.
	wake chan struct{}
	// fulfilled stands in for your own records. Only the sweep touches it.
	fulfilled map[string]bool
}

func newShop(j *journal.Journal, out io.Writer) *shop {
	return &shop{journal: j, out: out, wake: make(chan struct{}, 1), fulfilled: map[string]bool{}}
}

// notified takes a message only as a prompt. Reading the order records any change,
// which the sweep then reports.
func (s *shop) notified(ctx context.Context, event *webhook.Event) error {
	order, err := s.journal.Order(ctx, event.Payment.Reference)
	if err != nil {
		return err // GOV.UK Pay will send the message again
	}
	fmt.Fprintf(s.out, "  %s: the order is %s\n", event.Type, order.State)
	select {
	case s.wake <- struct{}{}:
	default: // a sweep has been asked for already
	}
	return nil
}

// changed is the one place that acts on an order. It can hear of a change twice.
func (s *shop) changed(_ context.Context, change journal.Change) error {
	switch order := change.Order; {
	case order == nil: // this shop makes no refunds
	case order.State == journal.OrderPaid:
		if !s.fulfilled[order.Key] {
			s.fulfilled[order.Key] = true
			fmt.Fprintln(s.out, "  sweep: fulfilled", order.Key)
		}
	case order.State == journal.OrderReview || s.fulfilled[order.Key]: // such as a payment that failed late
		fmt.Fprintf(s.out, "  sweep: %s needs a person, because it is now %s\n", order.Key, order.State)
	}
	return nil
}
