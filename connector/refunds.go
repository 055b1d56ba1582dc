package connector

import (
	"context"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// RefundsService gives money back. Reach it as [Client.Refunds].
type RefundsService struct{ client *Client }

// Create refunds all or part of a charge. If the request has no
// AmountAvailable, the charge is read for it first. A guard that is out of
// date gives [govukpay.ErrConflict].
//
// The connector lets through two refunds that arrive together, so a client sends
// one for a charge at a time. Several processes need a lock of their own. If two
// calls for the same amount overlap, the second is taken for a double click. It gives
// ErrConflict if the first succeeds, and ErrOutcomeUnknown if the first does.
//
// A lost answer or a 5xx gives a [*govukpay.OutcomeUnknownError]. Do not repeat
// it: list the charge's refunds. If a refund of this amount reads error, it may
// still have reached the card, so a person must look.
func (s *RefundsService) Create(
	ctx context.Context, accountID int64, chargeID string, request govukpay.CreateRefundRequest,
) (*govukpay.Refund, error) {
	p, call := s.client.pipeline, inAccount(createRefund, accountID, chargeID).Checked(problemsIn(request.Validate()))
	return pipeline.Run(ctx, p, call, func(ctx context.Context) (*govukpay.Refund, error) {
		amount := int64(request.Amount)
		return pipeline.Refund(ctx, p, call, chargeID, amount, govukpay.ErrConflict, func() (*govukpay.Refund, error) {
			if request.AmountAvailable == 0 {
				charge, err := s.client.Charges.Get(ctx, accountID, chargeID)
				if err != nil {
					return nil, fmt.Errorf("not sent, for want of the amount available: %w", err)
				}
				request.AmountAvailable = charge.RefundSummary.AmountAvailable
			}
			call.RefundGuard = int64(request.AmountAvailable)
			var answer *refundWire
			if err := p.Do(ctx, call.JSON(request), decodeInto(&answer, (*refundWire).complete)); err != nil {
				return nil, err
			}
			return answer.value(chargeID), nil
		})
	})
}

// Get returns the current state of one refund.
func (s *RefundsService) Get(ctx context.Context, accountID int64, chargeID, refundID string) (*govukpay.Refund, error) {
	answer, err := fetch(ctx, s.client, inAccount(getRefund, accountID, chargeID, refundID), (*refundWire).complete)
	if err != nil {
		return nil, err
	}
	return answer.value(chargeID), nil
}

// List returns a charge's refunds, oldest first.
func (s *RefundsService) List(ctx context.Context, accountID int64, chargeID string) ([]govukpay.Refund, error) {
	type list struct {
		PaymentID looseText `json:"payment_id"`
		Embedded  struct {
			Refunds []refundWire `json:"refunds"`
		} `json:"_embedded"`
	}
	answer, err := fetch(ctx, s.client, inAccount(listRefunds, accountID, chargeID), func(l *list) bool {
		return l.PaymentID != "" || l.Embedded.Refunds != nil
	})
	if err != nil {
		return nil, err
	}
	refunds := make([]govukpay.Refund, len(answer.Embedded.Refunds))
	for i, r := range answer.Embedded.Refunds {
		refunds[i] = *r.value(chargeID)
	}
	return refunds, nil
}

type plainRefund govukpay.Refund

type refundWire struct {
	plainRefund
	ID          looseText `json:"refund_id"`
	PaymentID   looseText `json:"payment_id"`
	CreatedDate looseTime `json:"created_date"`
}

func (w *refundWire) complete() bool { return w.ID != "" }

func (w *refundWire) value(chargeID string) *govukpay.Refund {
	r := govukpay.Refund(w.plainRefund)
	r.ID, r.PaymentID, r.CreatedDate = string(w.ID), chargeID, time.Time(w.CreatedDate)
	return &r
}
