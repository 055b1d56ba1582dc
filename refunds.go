package govukpay

import (
	"cmp"
	"context"
	"iter"
	"time"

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
	RefundError     RefundStatus = "error"     // failed, though the card may have been refunded: a person must look
)

// Refund is money given back from a payment.
type Refund struct {
	ID                string            `json:"refund_id"`
	PaymentID         string            `json:"payment_id,omitempty"`
	Amount            Pence             `json:"amount"`
	Status            RefundStatus      `json:"status"`
	CreatedDate       time.Time         `json:"created_date,omitzero"`
	SettlementSummary SettlementSummary `json:"settlement_summary,omitzero"`
	// Fee and NetAmount were reported by the 2018 API, for some providers.
	Fee       Pence        `json:"fee,omitempty"`
	NetAmount Pence        `json:"net_amount,omitempty"`
	Links     RelatedLinks `json:"_links,omitzero"`
}

// Get returns one refund. It can lag as [PaymentsService.Get] can.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/refund_status_reference/
func (s *RefundsService) Get(ctx context.Context, paymentID, refundID string) (*Refund, error) {
	return s.fetch(ctx, getRefund.with(paymentID, refundID))
}

// fetch fills in the payment's ID, which the service gives only in searches.
func (s *RefundsService) fetch(ctx context.Context, k call) (*Refund, error) {
	refund, err := fetch[Refund, refundWire](ctx, s.client, k)
	if err == nil {
		refund.PaymentID = cmp.Or(refund.PaymentID, k.ids[0])
	}
	return refund, err
}

// List returns a payment's refunds, oldest first. It comes from the service's
// ledger, which lags: a new refund can be missing, and a new payment can give
// [CodeListRefundsPaymentNotFound]. One list cannot prove that a refund did not happen.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/payment_refunds_reference/
func (s *RefundsService) List(ctx context.Context, paymentID string) ([]Refund, error) {
	refunds, err := fetchList[Refund, refundsWire](ctx, s.client, listRefunds.with(paymentID))
	for i := range refunds {
		refunds[i].PaymentID = cmp.Or(refunds[i].PaymentID, paymentID)
	}
	return refunds, err
}

// Search returns one page of the refunds that match filter, newest first.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/search_refunds_reference/
func (s *RefundsService) Search(ctx context.Context, filter RefundFilter) (*Page[Refund], error) {
	return s.search(filter).page(ctx)
}

// All yields the refunds that match filter, as [PaymentsService.All] does payments.
func (s *RefundsService) All(ctx context.Context, filter RefundFilter) iter.Seq2[Refund, error] {
	return s.search(filter).all(ctx)
}

func (s *RefundsService) search(f RefundFilter) search[Refund] {
	return newSearch[Refund, refundWire](s.client, searchRefunds, f, maxPageSize,
		func(r *Refund) (string, time.Time) { return r.ID, r.CreatedDate })
}

// UnmarshalJSON reads a refund in any shape that the service has used.
func (r *Refund) UnmarshalJSON(data []byte) error { return unmarshal[Refund, refundWire](data, r) }

type plainRefund Refund

type refundWire struct {
	plainRefund
	CreatedDate wire.Time `json:"created_date"`
}

func (w *refundWire) missing() string { return nameUnless(w.ID != "", "refund_id") }

func (w *refundWire) value() Refund {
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

func (w *refundsWire) missing() string {
	return nameUnless(w.Embedded.Refunds != nil || w.PaymentID != "", "refunds")
}

func (w *refundsWire) value() []Refund { return w.Embedded.Refunds }
