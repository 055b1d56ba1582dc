package govukpay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// RefundsService gives money back. Reach it as [Client.Refunds].
type RefundsService struct{ client *Client }

// RefundStatus is where a refund is in its life.
type RefundStatus string

// The statuses of a refund.
const (
	RefundSubmitted RefundStatus = "submitted" // accepted, and with the provider
	RefundSuccess   RefundStatus = "success"   // done
	RefundError     RefundStatus = "error"     // failed, though the card may have been refunded, so a person must look
)

// Refund is money given back from a payment.
type Refund struct {
	ID                string            `json:"refund_id"`
	PaymentID         string            `json:"payment_id,omitempty"`
	Amount            Pence             `json:"amount"`
	Status            RefundStatus      `json:"status"`
	CreatedDate       time.Time         `json:"created_date,omitzero"`
	SettlementSummary SettlementSummary `json:"settlement_summary,omitzero"`
	// Fee is what the provider charged for the refund, as Adyen does. NetAmount is
	// negative: the fee, and the amount too if the refund has succeeded. Both are zero
	// until the fee is known, which can take minutes. [RefundsService.Create] never
	// gives them, and searches may not, so use [RefundsService.Get] or [RefundsService.List].
	Fee       Pence        `json:"fee,omitempty"`
	NetAmount Pence        `json:"net_amount,omitempty"`
	Links     RelatedLinks `json:"_links,omitzero"`
}

// Get returns one refund. It can be out of date, as [PaymentsService.Get] can.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/refund_status_reference/
func (s *RefundsService) Get(ctx context.Context, paymentID, refundID string) (*Refund, error) {
	refund, err := fetch[refundWire](ctx, s.client, callTo(getRefund, paymentID, refundID))
	return refund.of(paymentID), err
}

// of fills in the payment's ID, which GOV.UK Pay gives only in searches. r may be nil.
func (r *Refund) of(paymentID string) *Refund {
	if r != nil {
		r.PaymentID = cmp.Or(r.PaymentID, paymentID)
	}
	return r
}

// List returns a payment's refunds, oldest first. It comes from GOV.UK Pay's
// ledger, which lags: a new refund can be missing, and a new payment can give
// [CodeListRefundsPaymentNotFound]. One list cannot prove that a refund did not happen.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/payment_refunds_reference/
func (s *RefundsService) List(ctx context.Context, paymentID string) ([]Refund, error) {
	refunds, err := fetch[refundsWire](ctx, s.client, callTo(listRefunds, paymentID))
	if err != nil {
		return nil, err
	}
	for i := range *refunds {
		(*refunds)[i].of(paymentID)
	}
	return *refunds, nil
}

// Search returns one page of the refunds that match filter, newest first.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/search_refunds_reference/
func (s *RefundsService) Search(ctx context.Context, filter RefundFilter) (*Page[Refund], error) {
	return s.search(filter).page(ctx)
}

// All yields the refunds that match filter, as [PaymentsService.All] does for payments.
func (s *RefundsService) All(ctx context.Context, filter RefundFilter) iter.Seq2[Refund, error] {
	return s.search(filter).all(ctx)
}

func (s *RefundsService) search(f RefundFilter) search[Refund] {
	return newSearch[refundWire](s.client, searchRefunds, f, maxPageSize,
		func(r *Refund) (string, time.Time) { return r.ID, r.CreatedDate })
}

// UnmarshalJSON reads a refund in any shape that GOV.UK Pay has used.
func (r *Refund) UnmarshalJSON(data []byte) error { return unmarshal[refundWire](data, r) }

type plainRefund Refund

type refundWire struct {
	plainRefund
	CreatedDate wire.Time `json:"created_date"`
}

func (w refundWire) missing() string { return nameUnless(w.ID != "", "refund_id") }

func (w refundWire) value() Refund {
	r := Refund(w.plainRefund)
	r.CreatedDate = time.Time(w.CreatedDate)
	return r
}

type refundsWire struct {
	PaymentID string `json:"payment_id"`
	Embedded  struct {
		Refunds []Refund `json:"refunds"`
	} `json:"_embedded"`
}

func (w refundsWire) missing() string {
	return nameUnless(w.Embedded.Refunds != nil || w.PaymentID != "", "refunds")
}

func (w refundsWire) value() []Refund { return w.Embedded.Refunds }

// CreateRefundRequest describes a refund.
type CreateRefundRequest struct {
	// Amount is required, from 1p to what is left of the payment.
	Amount Pence `json:"amount"`
	// AmountAvailable guards against a refund that you do not know of. GOV.UK Pay
	// refuses with [CodeRefundAmountMismatch] unless it equals what is left to
	// refund. Pass the [RefundSummary.AmountAvailable] that you saw when you decided.
	// If it is zero, the client reads the payment first and sends the current figure.
	//
	// It does not make a repeat safe. A refund that ends in error restores the
	// figure, even when the card was refunded.
	AmountAvailable Pence `json:"refund_amount_available"`
}

// Validate returns a [*ValidationError] if r breaks a documented rule.
func (r CreateRefundRequest) Validate() error { return newValidationError(r.problems()) }

func (r CreateRefundRequest) problems() validate.Problems {
	var p validate.Problems
	generalLimits.check(&p, "amount", r.Amount)
	// A surcharge can take what is available above the maximum for a payment.
	p.Check(r.AmountAvailable >= 0, "refund_amount_available", "must not be negative")
	return p
}

// Create sends one request to refund all or part of a payment. The refund can still
// fail later: see [RefundsService.Wait]. For a refund that survives a crash or a lost
// answer, use [github.com/govukpay/govukpay/journal.Journal.Refund].
//
// A lost answer is not retried, and gives [ErrOutcomeUnknown]. Do not repeat the
// call, since the card may have been refunded whatever the payment's figures say.
//
// GOV.UK Pay can make a refund, run the request again, and return the second run's
// refusal. So if you set AmountAvailable, [CodeRefundAmountMismatch] and
// [ErrRefundExhausted] can mean "already done". If you leave it zero, the client
// checks, and gives ErrOutcomeUnknown if the refund may have been made.
//
// A client sends one refund of a payment at a time. If two calls for the same amount
// overlap, the second is taken for a double click. It gives CodeRefundAmountMismatch
// if the first succeeds, and ErrOutcomeUnknown if the first call's outcome is unknown.
// Separate processes need a lock, because GOV.UK Pay can accept two refunds that arrive together.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/refund_payment_reference/
func (s *RefundsService) Create(ctx context.Context, paymentID string, request CreateRefundRequest) (*Refund, error) {
	p, call := s.client.pipeline, callTo(createRefund, paymentID).Checked(request.problems())
	return pipeline.Run(ctx, p, call, func(ctx context.Context) (*Refund, error) {
		return pipeline.Refund(ctx, p, call, paymentID, int64(request.Amount), errTwinMade, func() (*Refund, error) {
			return s.guardAndSend(ctx, call, paymentID, request)
		})
	})
}

var errTwinMade = fmt.Errorf("%w: %w", CodeRefundAmountMismatch, ErrConflict)

// guardAndSend sends the refund, reading its guard first if it has none.
func (s *RefundsService) guardAndSend(
	ctx context.Context, call *pipeline.Call, paymentID string, request CreateRefundRequest,
) (*Refund, error) {
	if request.AmountAvailable == 0 {
		before, err := s.client.Payments.Get(ctx, paymentID)
		if err != nil {
			return nil, fmt.Errorf("not sent, for want of the amount available: %w", err)
		}
		request.AmountAvailable = before.RefundSummary.AmountAvailable
		call.Suspect = func(refusal error) error {
			if request.Amount <= request.AmountAvailable && refusesARepeat(refusal) {
				return s.whyPerhapsMade(ctx, paymentID, before.RefundSummary, request.Amount)
			}
			return nil
		}
	}
	call.RefundGuard = int64(request.AmountAvailable)
	refund, err := do[refundWire](ctx, s.client, call.JSON(request))
	return refund.of(paymentID), err
}

// refusesARepeat reports whether err is what a refund gets once it has been made.
func refusesARepeat(err error) bool {
	return errors.Is(err, CodeRefundAmountMismatch) || errors.Is(err, ErrRefundExhausted)
}

// whyPerhapsMade looks into a refusal which says that a payment's figures have
// changed. It returns nil only if other refunds explain the change.
func (s *RefundsService) whyPerhapsMade(ctx context.Context, paymentID string, before RefundSummary, amount Pence) error {
	payment, err := s.client.Payments.Get(ctx, paymentID)
	if err != nil {
		return fmt.Errorf("the refund may have been made first, and the payment cannot be read: %s", err.Error())
	}
	fall := before.AmountAvailable - payment.RefundSummary.AmountAvailable
	if fall == amount {
		return errors.New("the amount available has fallen by the amount of this refund")
	}
	if fall <= 0 { // which a read from a lagging ledger gives
		return errors.New("the refund may have been made first, and the payment's figures do not show why")
	}

	// A refund that fails raises the figure, which can hide this one, and a lagging
	// ledger shows such a refund as submitted.
	refunds, err := s.List(ctx, paymentID)
	anyRefund := func(test func(Refund) bool) bool { return slices.ContainsFunc(refunds, test) }
	tooSmall := fall < amount && before.AmountSubmitted == 0 && !anyRefund(func(r Refund) bool { return r.Status == RefundError })
	explained := tooSmall || (err == nil && accountsFor(refunds, payment))
	if !explained || anyRefund(func(r Refund) bool { return r.Amount == amount || r.Status == RefundSubmitted }) {
		return errors.New("the amount available has fallen, perhaps by this refund among others")
	}
	return nil
}
