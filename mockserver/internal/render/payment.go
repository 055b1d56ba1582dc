package render

import (
	"encoding/json"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Payment is the fields of a card payment that reads and webhook messages both carry.
type Payment struct {
	Amount        int64           `json:"amount"`
	Description   string          `json:"description"`
	Reference     string          `json:"reference"`
	Language      string          `json:"language"`
	Metadata      json.RawMessage `json:"metadata,omitempty"`
	Email         string          `json:"email,omitempty"`
	State         State           `json:"state"`
	ID            string          `json:"payment_id"`
	Provider      engine.Provider `json:"payment_provider"`
	Created       string          `json:"created_date"`
	Refunds       RefundSummary   `json:"refund_summary"`
	Settlement    Settlement      `json:"settlement_summary"`
	Card          *CardDetails    `json:"card_details,omitempty"`
	Delayed       bool            `json:"delayed_capture"`
	MOTO          bool            `json:"moto"`
	Surcharge     int64           `json:"corporate_card_surcharge,omitempty"`
	Total         int64           `json:"total_amount,omitempty"`
	Fee           int64           `json:"fee,omitempty"`
	Net           *int64          `json:"net_amount,omitempty"`
	Authorisation *Authorisation  `json:"authorisation_summary,omitempty"`
	ReturnURL     string          `json:"return_url,omitempty"`
}

// RefundSummary says whether, and by how much, a payment can be refunded.
type RefundSummary struct {
	Status    engine.Refundability `json:"status"`
	Available int64                `json:"amount_available"`
	Submitted int64                `json:"amount_submitted"`
}

// Settlement is the settlement summary of a payment, a refund or a dispute.
type Settlement struct {
	CaptureSubmitted string `json:"capture_submit_time,omitempty"`
	Captured         string `json:"captured_date,omitempty"`
	Settled          string `json:"settled_date,omitempty"`
}

// Authorisation says whether the payer went through 3D Secure.
type Authorisation struct {
	ThreeDSecure struct {
		Required bool `json:"required"`
	} `json:"three_d_secure"`
}

// NewPayment renders p.
func NewPayment(p *engine.Payment) Payment {
	out := Payment{
		Amount: p.Amount, Description: p.Description, Reference: p.Reference, Language: p.Language,
		Metadata: json.RawMessage(p.Metadata), Email: p.Email, State: NewState(p.Status.State()),
		ID: p.ID, Provider: p.Provider, Created: Timestamp(p.Created),
		Refunds:    RefundSummary{p.Refundability, p.RefundAvailable(), p.Refunded},
		Settlement: Settlement{Timestamp(p.CaptureSubmitted), Day(p.Captured), Day(p.Settled)},
		Card:       NewCardDetails(&p.Card),
		Delayed:    p.DelayedCapture, MOTO: p.MOTO, ReturnURL: p.ReturnURL,
	}
	if p.Surcharge != 0 {
		out.Surcharge, out.Total = p.Surcharge, p.Total()
	}
	if p.Fee != 0 {
		net := p.Net()
		out.Fee, out.Net = p.Fee, &net
	}
	if p.ThreeDSecure {
		out.Authorisation = new(Authorisation)
		out.Authorisation.ThreeDSecure.Required = true
	}
	return out
}
