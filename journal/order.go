package journal

import (
	"context"
	"log/slog"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
)

// OrderState is how far an order has got.
type OrderState string

// The states of an order. A provider can change its mind, so a paid order can
// become unpaid and an unpaid one paid. [Journal.Sweep] reports both.
const (
	OrderUnpaid     OrderState = "unpaid"     // it has no payment, or each one has ended without taking money
	OrderOpen       OrderState = "open"       // the user has yet to finish paying
	OrderCapturable OrderState = "capturable" // the money is held until you call [govukpay.PaymentsService.Capture]
	OrderPaid       OrderState = "paid"       // one payment took the money, and any other has been given back
	OrderClosed     OrderState = "closed"     // it can no longer be paid, and is unpaid or being refunded: see [Journal.CloseOrder]
	OrderReview     OrderState = "review"     // a person must look, and the order's Code says why: see [Journal.ResolveOrder]
)

// Order is something that a user pays for once, in as many tries as it takes.
type Order struct {
	Key   string
	State OrderState
	// NextURL is where to send the user while the order is open. It works once. Take it
	// from [Journal.Pay], which alone is sure to give one, and checks whose payment it is.
	// Other calls leave it empty once a card has been entered.
	NextURL string
	// Payment is the payment that paid the order, or else the one that is unfinished, or
	// else its latest. It is nil if there has been none. Once it is captured, another
	// payment replaces it only if this one is refunded in full and that one is not.
	Payment *govukpay.Payment
	// PaidBy holds the IDs of the payments that took money, oldest first. It leaves out
	// an extra one that has been given back, so a paid order has one. A closed order has any
	// that [Journal.RefundOrder] has yet to give back.
	PaidBy []string
	// Spare is a payment to give back, if the order was paid more than once or after it
	// was closed. It is nil if refunding it might leave the order short.
	Spare *govukpay.Payment
	// Revision goes up with each change that [Journal.Sweep] would report. It is zero
	// if the journal has no record of the order.
	Revision int
	// Code says why the order is in review, and Reason says so in words for your staff.
	Code   ReasonCode
	Reason string
	// Resolvable holds the IDs of the payments in question, any of which a person may
	// name to [Journal.ResolveOrder].
	Resolvable []string
	// Payments holds each of the order's payments that was read, oldest first. It leaves
	// out any that a person has set aside.
	Payments []*govukpay.Payment
	// CloseRequested is set once [Journal.CloseOrder] or [Journal.RefundOrder] has been called,
	// whatever the state. If the order is paid, you may owe the user a refund. Setting it is
	// not by itself a change that [Journal.Sweep] reports.
	CloseRequested bool
	// RefundRequested is set once [Journal.RefundOrder] has been called.
	RefundRequested bool
}

// LogValue keeps the order's link and the payer's details out of package slog.
func (o Order) LogValue() slog.Value {
	attrs := []slog.Attr{slog.String("key", o.Key), slog.String("state", string(o.State))}
	if o.Code != "" {
		attrs = append(attrs, slog.String("code", string(o.Code)))
	}
	return slog.GroupValue(attrs...)
}

// Order reads the payments of the order named key, and returns its state. Call it
// when the user comes back, or a webhook arrives. An order that the journal has never
// been given is unpaid.
//
// If a payment that had failed turns out to have taken the money after all, the
// journal cancels any other payment that is unfinished.
func (j *Journal) Order(ctx context.Context, key string) (Order, error) {
	return j.workOnOrder(ctx, key, func(ctx context.Context, s *session) (Order, error) {
		order, _, err := s.readOrder(ctx)
		return order, err
	})
}

// StoredOrder returns the order named key as the journal last saw it. It reads only the
// store, so it works while GOV.UK Pay is down, and it has no link and no payments
// but their IDs. Use it to show an order, and [Journal.Order] to learn whether a user has just paid.
//
// If GOV.UK Pay has not known one of the order's payments for a day, the Code is
// [ReasonPaymentUnknown] whatever the state, and Resolvable names the payment.
func (j *Journal) StoredOrder(ctx context.Context, key string) (Order, error) {
	if err := checkKey("key", key); err != nil {
		return Order{}, err
	}
	s := &session{Journal: j, key: orderPrefix + key}
	r, err := s.load(ctx)
	if err != nil {
		return Order{}, s.named(err)
	}
	order := r.Order.describe(key)
	if lost := r.Order.find(r.lostPayment()); lost != nil && !lost.SetAside {
		why := reason{Code: ReasonPaymentUnknown}
		order.Code, order.Reason, order.Resolvable = why.Code, why.String(), []string{lost.ID}
	}
	return order, nil
}

// workOnOrder runs do on the record of the order named key.
func (j *Journal) workOnOrder(
	ctx context.Context, key string, do func(context.Context, *session) (Order, error),
) (Order, error) {
	if err := checkKey("key", key); err != nil {
		return Order{}, err
	}
	var order Order
	err := j.work(ctx, orderPrefix+key, func(ctx context.Context, s *session) (err error) {
		order, err = do(ctx, s)
		return err
	})
	if err != nil {
		return Order{}, err
	}
	return order, nil
}

// changeOrder saves a change to the order named key, and only then brings the order up to date with GOV.UK Pay.
func (j *Journal) changeOrder(
	ctx context.Context, key string, change func(context.Context, *session, *record) error,
) (Order, error) {
	return j.workOnOrder(ctx, key, func(ctx context.Context, s *session) (Order, error) {
		if _, err := s.update(ctx, func(r *record) error { return change(ctx, s, r) }); err != nil {
			return Order{}, err
		}
		order, _, err := s.readOrder(ctx)
		return order, err
	})
}

// describe returns what the facts alone say of the order.
func (o *orderFacts) describe(key string) Order {
	why := o.reviewReason()
	order := Order{
		Key: key, State: o.state(), PaidBy: o.paidBy(), Revision: o.Revision,
		Code: why.Code, Reason: why.String(), CloseRequested: o.Closing, RefundRequested: o.Refunding,
	}
	switch why.Code {
	case "":
	case ReasonCaptureContested:
		order.Resolvable = []string{why.About}
	case ReasonNotGivenBack:
		order.Resolvable = o.notGivenBack()
	default:
		order.Resolvable = o.paidBy()
	}
	return order
}

// describeOrder adds the payments, as they were just read, to what the facts say.
func (s *session) describeOrder(o *orderFacts, read paymentReads) Order {
	order := o.describe(strings.TrimPrefix(s.key, orderPrefix))
	for _, p := range slices.Concat(o.counted(), o.unfinished(), []*paymentFacts{o.paying()}) { // the last one wins
		if p != nil && read[p.ID] != nil {
			order.Payment = read[p.ID]
		}
	}
	for _, p := range o.where(func(p *paymentFacts) bool { return read[p.ID] != nil }) {
		order.Payments = append(order.Payments, read[p.ID])
	}
	order.Spare = read[o.Spare]
	if order.Spare != nil && capturedLate(order.Spare, s.now()) {
		order.Reason += "; and " + reason{Code: ReasonCapturedLate}.String()
	}
	if order.State == OrderOpen && !cardEntered(order.Payment) {
		order.NextURL = order.Payment.NextURL()
	}
	return order
}
