package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// OrderState is how far an order has got.
type OrderState string

// The states of an order. A provider can change its mind, so a paid order can
// become unpaid and an unpaid one paid. [Journal.Sweep] reports both.
const (
	OrderUnpaid     OrderState = "unpaid"     // it has no payment, or each one has ended without taking money
	OrderOpen       OrderState = "open"       // the user has yet to finish paying
	OrderCapturable OrderState = "capturable" // the money is held until you call [govukpay.PaymentsService.Capture]
	OrderPaid       OrderState = "paid"       // exactly one payment took the money
	OrderReview     OrderState = "review"     // it was paid more than once, or a captured payment has since failed: see [Journal.ResolveOrder]
)

// Order is something that a user pays for once, in as many tries as it takes.
type Order struct {
	Key   string
	State OrderState
	// NextURL is where to send the user while the order is open. It works once. Only
	// [Journal.Pay] is sure to give one.
	NextURL string
	// Payment is the payment that paid the order, or else its latest. It is nil if
	// there has been none. Once it is captured, a second payment appears in Spare
	// and does not replace it.
	Payment *govukpay.Payment
	// PaidBy holds the IDs of the payments that took money, oldest first. There is
	// more than one only in review.
	PaidBy []string
	// Spare is a payment to give back, if the order was paid more than once.
	Spare *govukpay.Payment
	// Revision goes up with each change that [Journal.Sweep] would report.
	Revision int
}

// LogValue keeps the order's link and the payer's details out of package slog.
func (o Order) LogValue() slog.Value {
	return slog.GroupValue(slog.String("key", o.Key), slog.String("state", string(o.State)))
}

// Pay starts or resumes the payment of the order named key, which is any text of
// yours up to 200 bytes. If the order is then open, send the user to its NextURL.
// Otherwise it is paid, capturable or in review, and nothing was started.
//
// An open payment is resumed with a fresh link. If request has another amount,
// that payment is cancelled and replaced. Other changes to request take effect only
// when a new payment is needed. If a fee can change, compare it with the amount of
// the order's Payment, since the user may have paid the old fee first.
//
// The request must be for a web payment. Its ReturnURL should identify the order, so
// that you know which to look up when the user comes back. The key appears in errors
// and logs, so it must not be a secret.
func (j *Journal) Pay(ctx context.Context, key string, request govukpay.CreatePaymentRequest) (order Order, err error) {
	if err := checkKey("key", key); err != nil {
		return Order{}, err
	}
	if cmp.Or(request.AuthorisationMode, govukpay.ModeWeb) != govukpay.ModeWeb {
		return Order{}, invalid("authorisation_mode", "must be web: to charge an agreement once, use Payments.CreateOnce")
	}
	err = j.work(ctx, orderPrefix+key, func(ctx context.Context, s *session) (err error) {
		order, err = s.pay(ctx, request)
		return err
	})
	return order, err
}

func (s *session) pay(ctx context.Context, request govukpay.CreatePaymentRequest) (Order, error) {
	const tries = 3
	var failure error
	for range tries {
		order, r, err := s.readOrder(ctx)
		switch {
		case err != nil:
			return Order{}, err
		case order.State == OrderUnpaid, order.State == OrderOpen && order.Payment.Amount != request.Amount:
		case order.State == OrderOpen && order.NextURL == "":
			return Order{}, fmt.Errorf("payment %s: %w", order.Payment.ID, errBehind)
		default:
			return order, nil
		}
		// Either failure can mean that the user, or another process, got there first.
		order, failure = s.startPayment(ctx, r.Order, request)
		if !errors.Is(failure, errOvertaken) && !errors.Is(failure, errNotCancelled) {
			return order, failure
		}
	}
	return Order{}, failure
}

var errNotCancelled = errors.New("the payment for the earlier amount could not be cancelled")

// startPayment adds a payment to an order that is as seen. A payment that is made
// but not saved does no harm: nobody is given its link, and it expires.
func (s *session) startPayment(ctx context.Context, seen orderFacts, request govukpay.CreatePaymentRequest) (Order, error) {
	// Cancelling at the last moment means that a request which fails validation cancels nothing.
	payment, err := s.client.Payments.Create(pipeline.BeforeSend(ctx, func() error { return s.cancelUnfinished(ctx, &seen) }), request)
	if errors.Is(err, govukpay.ErrOutcomeUnknown) { // which would tell the caller not to call again
		return Order{}, fmt.Errorf("%w: %s", govukpay.ErrUnavailable, err.Error())
	}
	if err != nil {
		return Order{}, err
	}
	r, err := s.update(ctx, func(r *record) error {
		for _, p := range seen.Payments {
			r.Order.find(p.ID).advance(p.Stage)
		}
		if !slices.ContainsFunc(r.Order.counted(), func(p *paymentFacts) bool { return p.Stage != stageUnpaid }) {
			r.Order.Payments = append(r.Order.Payments, &paymentFacts{ID: payment.ID, Stage: stageOf(payment)})
		}
		return nil
	})
	if err != nil {
		return Order{}, err
	}
	if r.Order.find(payment.ID) == nil {
		return Order{}, errOvertaken
	}
	return s.describeOrder(r.Order, payment), nil
}

// cancelUnfinished makes sure that no payment of the order can still be completed.
func (s *session) cancelUnfinished(ctx context.Context, order *orderFacts) error {
	for _, p := range order.counted() {
		if p.unfinished() {
			if err := s.client.Payments.Cancel(ctx, p.ID); err != nil {
				return fmt.Errorf("%w: %w", errNotCancelled, notYet(p.ID, err))
			}
			p.advance(stageUnpaid)
		}
	}
	return nil
}

// Order reads the payments of the order named key, and returns its state. Call it
// when the user comes back, or a webhook arrives. An order that was never given to
// [Journal.Pay] is unpaid.
//
// If a payment that had failed turns out to have taken the money after all, the
// journal cancels any later payment that is unfinished.
func (j *Journal) Order(ctx context.Context, key string) (order Order, err error) {
	if err := checkKey("key", key); err != nil {
		return Order{}, err
	}
	err = j.work(ctx, orderPrefix+key, func(ctx context.Context, s *session) (err error) {
		order, _, err = s.readOrder(ctx)
		return err
	})
	return order, err
}

var errBehind = fmt.Errorf("GOV.UK Pay's answer is out of date: %w", govukpay.ErrUnavailable)

// readOrder brings the record up to date with GOV.UK Pay.
func (s *session) readOrder(ctx context.Context) (Order, *record, error) {
	var payments []*govukpay.Payment
	r, err := s.update(ctx, func(r *record) error {
		var failure error
		payments = nil
		for _, p := range r.Order.counted() {
			payment, err := s.client.Payments.Get(ctx, p.ID)
			if err == nil && !p.observe(stageOf(payment)) {
				err = errBehind
			}
			if err != nil {
				failure = notYet("payment "+p.ID, err)
				continue
			}
			payments = append(payments, payment)
		}
		r.Order.updateState()
		// Once the payment that paid has been read, no link is at stake, and the others can wait.
		if slices.ContainsFunc(payments, func(p *govukpay.Payment) bool { return p.ID == r.Order.paying() }) {
			_ = s.cancelUnfinished(ctx, &r.Order) // the next sweep tries again
			return nil
		}
		return failure
	})
	if err != nil {
		return Order{}, nil, err
	}
	return s.describeOrder(r.Order, payments...), r, nil
}

// describeOrder is given the order's payments as they were just read, oldest first.
func (s *session) describeOrder(known orderFacts, payments ...*govukpay.Payment) Order {
	order := Order{Key: s.key[len(orderPrefix):], State: known.state(), PaidBy: known.paidBy(), Revision: known.Changes}
	paying := known.paying()
	succeeded := 0
	for _, payment := range payments {
		if order.Payment == nil || order.Payment.ID != paying {
			order.Payment = payment
		}
		if payment.State.Status == govukpay.StatusSuccess {
			if succeeded++; payment.ID != paying {
				order.Spare = payment
			}
		}
	}
	if succeeded != len(order.PaidBy) { // one of them is in question, so none is safe to give back
		order.Spare = nil
	}
	if order.State == OrderOpen {
		order.NextURL = order.Payment.NextURL()
	}
	return order
}

// ResolveOrder records that a person has dealt with one payment of an order, which
// the order then stops counting. It moves no money.
//
// If the order was paid twice, refund its Spare with [Journal.Refund], then name that
// payment here. If it is in review because a captured payment now shows as failed,
// name that one once the provider confirms it, and the user can pay again.
//
// You can also name an unpaid payment that GOV.UK Pay has no trace of, such as one
// from another account. Any other payment is refused.
func (j *Journal) ResolveOrder(ctx context.Context, key, paymentID string) (order Order, err error) {
	if err := checkKey("key", key); err != nil {
		return Order{}, err
	}
	err = j.work(ctx, orderPrefix+key, func(ctx context.Context, s *session) error {
		_, err := s.update(ctx, func(r *record) error { return s.setAside(ctx, &r.Order, paymentID) })
		if err == nil {
			order, _, err = s.readOrder(ctx)
		}
		return err
	})
	return order, err
}

func (s *session) setAside(ctx context.Context, order *orderFacts, paymentID string) error {
	p := order.find(paymentID)
	if p == nil {
		return fmt.Errorf("%w: the order has no such payment", govukpay.ErrInvalid)
	}
	if inReview := p.paid() && order.state() == OrderReview; !inReview && !p.SetAside {
		_, err := s.client.Payments.Get(ctx, p.ID)
		if err == nil || p.paid() {
			return fmt.Errorf("%w: payment %s is neither in review nor missing", govukpay.ErrInvalid, p.ID)
		}
		// A lagging ledger also says "not found", but it never answers a cancellation.
		if errors.Is(err, govukpay.CodeGetPaymentNotFound) {
			err = s.client.Payments.Cancel(ctx, p.ID)
		}
		if err == nil {
			p.advance(stageUnpaid)
			return nil
		}
		if !errors.Is(err, govukpay.CodeCancelPaymentNotFound) {
			return notYet("payment "+p.ID, err)
		}
	}
	p.SetAside = true
	return nil
}
