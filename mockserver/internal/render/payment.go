package render

import (
	"encoding/json"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// common is the fields of a card payment that the API and webhook messages both carry.
type common struct {
	Amount        int64           `json:"amount"`
	Description   string          `json:"description,omitempty"`
	Reference     string          `json:"reference,omitempty"`
	Language      string          `json:"language"`
	Metadata      json.RawMessage `json:"metadata,omitempty"`
	Email         *string         `json:"email,omitempty"`
	State         State           `json:"state"`
	ID            string          `json:"payment_id"`
	Provider      engine.Provider `json:"payment_provider"`
	Created       string          `json:"created_date"`
	Refunds       RefundSummary   `json:"refund_summary"`
	Settlement    Settlement      `json:"settlement_summary"`
	Delayed       bool            `json:"delayed_capture"`
	MOTO          bool            `json:"moto"`
	Surcharge     int64           `json:"corporate_card_surcharge,omitempty"`
	Total         int64           `json:"total_amount,omitempty"`
	Fee           int64           `json:"fee,omitempty"`
	Net           *int64          `json:"net_amount,omitempty"`
	Authorisation *Authorisation  `json:"authorisation_summary,omitempty"`
	ReturnURL     string          `json:"return_url,omitempty"`
}

// Payment is a card payment as the public API shows it, without its links.
type Payment struct {
	common
	Card                 PaymentCard `json:"card_details,omitzero"`
	CardBrand            string      `json:"card_brand,omitempty"`
	ProviderID           string      `json:"provider_id,omitempty"`
	Mode                 engine.Mode `json:"authorisation_mode"`
	AgreementID          string      `json:"agreement_id,omitempty"`
	AgreementPaymentType string      `json:"agreement_payment_type,omitempty"`
}

// PaymentCard is the one form of card details that names a wallet.
type PaymentCard struct {
	*CardDetails[SparseAddress]
	Wallet *string `json:"wallet_type"`
}

// WebhookPayment is a card payment as a webhook message shows it.
type WebhookPayment struct {
	common
	Card *CardDetails[Address] `json:"card_details,omitempty"`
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

// NewPayment renders p for the public API. The result points into p.
func NewPayment(p *engine.Payment) Payment {
	out := Payment{
		common: newCommon(p), Card: PaymentCard{NewCardDetails[SparseAddress](p), OrNull(&p.Card.Wallet)},
		CardBrand: p.Card.Brand.Label(), ProviderID: p.ProviderID, Mode: p.Mode,
		AgreementID: p.AgreementID, AgreementPaymentType: p.AgreementPaymentType,
	}
	out.State.CanRetry = p.CanRetry()
	return out
}

// NewWebhookPayment renders p for a webhook message. The result points into p.
func NewWebhookPayment(p *engine.Payment) WebhookPayment {
	out := WebhookPayment{newCommon(p), NewCardDetails[Address](p)}
	if p.Status == engine.SystemCancelled {
		// The sender looks the code up by the word "cancelled", and finds the user's first.
		out.State = NewState(engine.UserCancelled.State())
	}
	out.State.Status, out.Settlement.Settled = p.Status.State().WebhookStatus, ""
	// The public API hides a summary that says no 3D Secure was needed. Messages do not.
	answered := !p.Authorised.IsZero() && p.Status != engine.AuthorisationFailed && p.Mode != engine.ModeExternal
	if answered && out.Authorisation == nil {
		out.Authorisation = new(Authorisation)
	}
	return out
}

func newCommon(p *engine.Payment) common {
	out := common{
		Amount: p.Amount, Description: p.Description, Reference: p.Reference, Language: p.Language,
		Metadata: json.RawMessage(p.Metadata), Email: given(&p.Email, "email", p.Blank), State: NewState(p.Status.State()),
		ID: p.ID, Provider: p.Provider, Created: Timestamp(p.Created),
		Refunds:    RefundSummary{p.Refundability, p.RefundAvailable(), p.Refunded},
		Settlement: Settlement{Timestamp(p.CaptureSubmitted), Day(p.Captured), Day(p.Settled)},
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
