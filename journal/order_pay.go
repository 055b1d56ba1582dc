package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// Pay starts or resumes the payment of the order named key, which is any text of
// yours up to 200 bytes. If the order is then open, send the user to its NextURL.
// Otherwise it is paid, capturable, closed or in review, and nothing was started.
//
// An open payment is resumed with a fresh link, so a double click gets one payment. But
// it is cancelled and replaced if request differs in any field, if a card has been
// entered, or if less than 30 of its 90 minutes remain.
//
// Everyone with a link to a payment sees whatever is later typed into it. So if two people
// can pay one order, make their requests differ, such as by putting a random value
// from the payer's session in ReturnURL. The second then replaces the first's payment.
//
// A paid or capturable order is returned as it is, whatever the request. If a fee can
// change, compare it with the amount of the order's Payment before you fulfil or capture.
//
// The request must be for a web payment. Its ReturnURL should identify the order, so
// that you know which to look up when the user comes back. The key appears in errors
// and logs, so it must not be a secret.
func (j *Journal) Pay(ctx context.Context, key string, request govukpay.CreatePaymentRequest) (Order, error) {
	if cmp.Or(request.AuthorisationMode, govukpay.ModeWeb) != govukpay.ModeWeb {
		return Order{}, invalid("authorisation_mode", "must be web: to charge an agreement once, use Payments.CreateOnce")
	}
	return j.workOnOrder(ctx, key, func(ctx context.Context, s *session) (order Order, err error) {
		const tries = 3
		for range tries {
			order, err = s.pay(ctx, request)
			// Either failure can mean that the user, or another process, got there first.
			if !isAny(err, errOvertaken, errNotCancelled) {
				break
			}
		}
		return order, err
	})
}

func (s *session) pay(ctx context.Context, request govukpay.CreatePaymentRequest) (Order, error) {
	order, r, err := s.readOrder(ctx)
	if err != nil {
		return Order{}, err
	}
	switch {
	case order.State == OrderUnpaid:
		return s.startPayment(ctx, &r.Order, request)
	case order.State != OrderOpen:
		return order, nil
	case !resumable(order.Payment, s.now()) || !madeBy(order.Payment, request):
		return s.startPayment(ctx, &r.Order, request)
	case order.NextURL == "": // the read came from the ledger, which has no links
		return Order{}, fmt.Errorf("payment %s: %w", order.Payment.ID, errBehind)
	default:
		return order, nil
	}
}

// startPayment adds a payment to an order that is as seen, in place of any that is open. A
// payment that is made but not saved does no harm: nobody is given its link, and it expires.
func (s *session) startPayment(ctx context.Context, seen *orderFacts, request govukpay.CreatePaymentRequest) (Order, error) {
	// Cancelling at the last moment means that a request which fails validation cancels nothing.
	cancelOpen := func() error {
		for _, p := range seen.unfinished() {
			if err := s.cancel(ctx, p); err != nil {
				return err
			}
		}
		return nil
	}
	payment, err := s.client.Payments.Create(pipeline.BeforeSend(ctx, cancelOpen), request)
	if errors.Is(err, govukpay.ErrOutcomeUnknown) { // which would tell the caller not to call again
		return Order{}, fmt.Errorf("%w: %s", govukpay.ErrUnavailable, err.Error())
	}
	if err != nil {
		return Order{}, err
	}

	r, err := s.update(ctx, func(r *record) error {
		o := &r.Order
		for _, p := range seen.Payments {
			o.find(p.ID).advance(p.Stage)
		}
		// Since the read, another process may have started or adopted a payment, seen an
		// old one paid, or begun to close the order.
		if o.Closing || o.state() != OrderUnpaid {
			return errOvertaken
		}
		o.Payments = append(o.Payments, &paymentFacts{ID: payment.ID, Stage: stageOf(payment, s.now())})
		return nil
	})
	if err != nil {
		return Order{}, err
	}
	return s.describeOrder(&r.Order, paymentReads{payment.ID: payment}), nil
}
