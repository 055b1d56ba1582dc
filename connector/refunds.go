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
// A lost answer is not retried. It gives a [*govukpay.OutcomeUnknownError]
// holding the guard that was sent; repeat the call only with that as AmountAvailable.
func (s *RefundsService) Create(ctx context.Context, accountID int64, chargeID string, request govukpay.CreateRefundRequest) (*govukpay.Refund, error) {
	req := createRefund.in(accountID, chargeID).checked(problemsIn(request.Validate()))
	if request.AmountAvailable == 0 && len(req.problems) == 0 {
		charge, err := s.client.Charges.Get(ctx, accountID, chargeID)
		if err != nil {
			return nil, req.wrap(fmt.Errorf("not sent, for want of the amount available: %w", err))
		}
		request.AmountAvailable = charge.RefundSummary.AmountAvailable
	}
	req.body, req.refundGuard = pipeline.JSON(request), request.AmountAvailable
	return s.fetch(ctx, req, chargeID)
}

// Get returns the current state of one refund.
func (s *RefundsService) Get(ctx context.Context, accountID int64, chargeID, refundID string) (*govukpay.Refund, error) {
	return s.fetch(ctx, getRefund.in(accountID, chargeID, refundID), chargeID)
}

func (s *RefundsService) fetch(ctx context.Context, req *call, chargeID string) (*govukpay.Refund, error) {
	answer, err := fetch(ctx, s.client, req, func(r *refundWire) bool { return r.ID != "" })
	if err != nil {
		return nil, err
	}
	refund := answer.value(chargeID)
	return &refund, nil
}

// List returns a charge's refunds, oldest first.
func (s *RefundsService) List(ctx context.Context, accountID int64, chargeID string) ([]govukpay.Refund, error) {
	type list struct {
		PaymentID looseText `json:"payment_id"`
		Embedded  struct {
			Refunds []refundWire `json:"refunds"`
		} `json:"_embedded"`
	}
	answer, err := fetch(ctx, s.client, listRefunds.in(accountID, chargeID), func(l *list) bool {
		return l.PaymentID != "" || l.Embedded.Refunds != nil
	})
	if err != nil {
		return nil, err
	}
	refunds := make([]govukpay.Refund, len(answer.Embedded.Refunds))
	for i, r := range answer.Embedded.Refunds {
		refunds[i] = r.value(chargeID)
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

func (w *refundWire) value(chargeID string) govukpay.Refund {
	r := govukpay.Refund(w.plainRefund)
	r.ID, r.PaymentID, r.CreatedDate = string(w.ID), chargeID, time.Time(w.CreatedDate)
	return r
}
