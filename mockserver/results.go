package mockserver

import (
	"encoding/json"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// These build the client's result types straight from the engine, not by way of
// JSON, so that comparing one with what the client read tests both halves.

func paymentResult(p *engine.Payment) govukpay.Payment {
	state := p.Status.State()
	out := govukpay.Payment{
		ID: p.ID, Amount: govukpay.Pence(p.Amount), Reference: p.Reference, Description: p.Description,
		State: govukpay.State{
			Status: govukpay.Status(state.Status), Finished: state.Finished,
			Code: govukpay.Code(state.Code), Message: state.Message, CanRetry: p.CanRetry(),
		},
		CreatedDate: p.Created, ReturnURL: p.ReturnURL, Email: p.Email,
		AgreementID: p.AgreementID, Provider: govukpay.Provider(p.Provider),
	}
	if p.Provider == engine.DirectDebit {
		out.PayerName = p.Card.Name
		return out
	}

	out.Language, out.AuthorisationMode = govukpay.Language(p.Language), govukpay.AuthorisationMode(p.Mode)
	out.DelayedCapture, out.MOTO = p.DelayedCapture, p.MOTO
	out.AgreementPaymentType = govukpay.AgreementPaymentType(p.AgreementPaymentType)
	out.ProviderID, out.CardDetails, out.CardBrand = p.ProviderID, cardResult(p.Card), p.Card.Brand.Label()
	out.AuthorisationSummary.ThreeDSecure.Required = p.ThreeDSecure
	out.RefundSummary = govukpay.RefundSummary{
		Status:          govukpay.RefundAvailability(p.Refundability),
		AmountAvailable: govukpay.Pence(p.RefundAvailable()), AmountSubmitted: govukpay.Pence(p.Refunded),
	}
	out.SettlementSummary = govukpay.SettlementSummary{
		CaptureSubmitTime: p.CaptureSubmitted, CapturedDate: dayOf(p.Captured), SettledDate: dayOf(p.Settled),
	}
	if p.Surcharge != 0 {
		out.CorporateCardSurcharge, out.TotalAmount = govukpay.Pence(p.Surcharge), govukpay.Pence(p.Total())
	}
	if p.Fee != 0 {
		out.Fee, out.NetAmount = govukpay.Pence(p.Fee), govukpay.Pence(p.Net())
	}
	if p.Metadata != "" {
		_ = json.Unmarshal([]byte(p.Metadata), &out.Metadata) // the engine holds only flat objects
	}
	return out
}

func cardResult(c engine.CardDetails) govukpay.CardDetails {
	return govukpay.CardDetails{
		CardBrand: c.Brand.Label(), CardType: govukpay.CardType(c.Type), FirstDigits: c.FirstDigits, LastDigits: c.LastDigits,
		ExpiryDate: c.Expiry, CardholderName: c.Name, BillingAddress: govukpay.Address(c.Address), WalletType: c.Wallet,
	}
}

func refundResult(r *engine.Refund) govukpay.Refund {
	return govukpay.Refund{
		ID: r.ID, PaymentID: r.PaymentID, Amount: govukpay.Pence(r.Amount), Status: govukpay.RefundStatus(r.Status),
		CreatedDate: r.Created, SettlementSummary: govukpay.SettlementSummary{SettledDate: dayOf(r.Settled)},
	}
}

func agreementResult(g *engine.Agreement) govukpay.Agreement {
	out := govukpay.Agreement{
		ID: g.ID, Reference: g.Reference, Description: g.Description, UserIdentifier: g.UserIdentifier,
		Status: govukpay.AgreementStatus(g.Status), CreatedDate: g.Created, CancelledDate: g.Cancelled,
	}
	if g.Type == "" && !g.SetUp.IsZero() {
		out.PaymentInstrument = govukpay.PaymentInstrument{Type: "card", CardDetails: cardResult(g.Card), CreatedDate: g.SetUp}
	}
	return out
}

func disputeResult(d *engine.Dispute) govukpay.Dispute {
	return govukpay.Dispute{
		ID: d.ID, PaymentID: d.PaymentID, Amount: govukpay.Pence(d.Amount),
		Status: govukpay.DisputeStatus(d.Status), Reason: govukpay.DisputeReason(d.Reason),
		CreatedDate: d.Created, EvidenceDueDate: d.EvidenceDue, Fee: govukpay.Pence(d.Fee), NetAmount: govukpay.Pence(d.Net()),
		SettlementSummary: govukpay.SettlementSummary{SettledDate: dayOf(d.Settled)},
	}
}

func dayOf(t time.Time) govukpay.Date {
	if t.IsZero() {
		return govukpay.Date{}
	}
	return govukpay.DateOf(t)
}
