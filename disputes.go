package govukpay

import (
	"context"
	"iter"
	"time"

	"github.com/govukpay/govukpay/internal/wire"
)

// DisputesService finds payments that users have challenged with their banks.
// Reach it as [Client.Disputes].
type DisputesService struct{ client *Client }

// DisputeStatus is where a dispute is in its life.
type DisputeStatus string

// The statuses of a dispute.
const (
	DisputeNeedsResponse DisputeStatus = "needs_response" // send evidence by the due date
	DisputeUnderReview   DisputeStatus = "under_review"   // the bank is deciding
	DisputeWon           DisputeStatus = "won"            // you keep the money, though Adyen takes a fee
	DisputeLost          DisputeStatus = "lost"           // the amount and a fee are taken back
)

// DisputeReason is why the user challenged a payment.
type DisputeReason string

// The reasons for a dispute.
const (
	ReasonCreditNotProcessed  DisputeReason = "credit_not_processed"
	ReasonDuplicate           DisputeReason = "duplicate"
	ReasonFraudulent          DisputeReason = "fraudulent"
	ReasonGeneral             DisputeReason = "general"
	ReasonProductNotReceived  DisputeReason = "product_not_received"
	ReasonProductUnacceptable DisputeReason = "product_unacceptable"
	// ReasonSubscriptionCancelled is spelt as GOV.UK Pay sends it. The
	// documentation's spelling, with two Ls, is read as this too.
	ReasonSubscriptionCancelled DisputeReason = "subscription_canceled"
	ReasonUnrecognised          DisputeReason = "unrecognised"
	ReasonOther                 DisputeReason = "other"
)

// Dispute is a challenge to a payment.
type Dispute struct {
	ID              string        `json:"dispute_id"`
	PaymentID       string        `json:"payment_id"`
	Amount          Pence         `json:"amount"`
	Status          DisputeStatus `json:"status"`
	Reason          DisputeReason `json:"reason"`
	CreatedDate     time.Time     `json:"created_date,omitzero"`
	EvidenceDueDate time.Time     `json:"evidence_due_date,omitzero"`
	// Fee and NetAmount are set once the dispute is lost. Adyen charges a fee for one
	// that is won, too. NetAmount is negative, and is what the dispute cost: it need
	// not equal the amount and the fee together.
	Fee               Pence             `json:"fee,omitempty"`
	NetAmount         Pence             `json:"net_amount,omitempty"`
	SettlementSummary SettlementSummary `json:"settlement_summary,omitzero"`
	Links             RelatedLinks      `json:"_links,omitzero"`
}

// Search returns one page of the disputes that match filter, newest first.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/search_disputes_reference/
func (s *DisputesService) Search(ctx context.Context, filter DisputeFilter) (*Page[Dispute], error) {
	return s.search(filter).page(ctx)
}

// All yields the disputes that match filter, as [PaymentsService.All] does for payments.
func (s *DisputesService) All(ctx context.Context, filter DisputeFilter) iter.Seq2[Dispute, error] {
	return s.search(filter).all(ctx)
}

func (s *DisputesService) search(f DisputeFilter) search[Dispute] {
	return newSearch[disputeWire](s.client, searchDisputes, f, maxPageSize,
		func(d *Dispute) (string, time.Time) { return d.ID, d.CreatedDate })
}

// UnmarshalJSON reads a dispute with any of GOV.UK Pay's timestamp spellings.
func (d *Dispute) UnmarshalJSON(data []byte) error { return unmarshal[disputeWire](data, d) }

type plainDispute Dispute

type disputeWire struct {
	plainDispute
	CreatedDate     wire.Time `json:"created_date"`
	EvidenceDueDate wire.Time `json:"evidence_due_date"`
}

func (w disputeWire) missing() string { return nameUnless(w.ID != "", "dispute_id") }

func (w disputeWire) value() Dispute {
	d := Dispute(w.plainDispute)
	d.CreatedDate, d.EvidenceDueDate = time.Time(w.CreatedDate), time.Time(w.EvidenceDueDate)
	if d.Reason == "subscription_cancelled" {
		d.Reason = ReasonSubscriptionCancelled
	}
	return d
}
