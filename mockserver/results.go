package mockserver

import (
	"encoding/json"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

// paymentResult is what the client would read, less the links. It goes by way of
// the wire form so that a field added there needs no copying here.
func paymentResult(p *engine.Payment) govukpay.Payment {
	if p.Provider == engine.DirectDebit {
		return debitResult(p)
	}
	return decoded[govukpay.Payment](render.NewPayment(p))
}

func decoded[R any](body any) (result R) {
	if err := json.Unmarshal(httpio.Marshal(body), &result); err != nil {
		panic("mockserver: the client cannot read the mock's own answer: " + err.Error())
	}
	return result
}

// debitResult has what a read and a search each show of a Direct Debit payment.
func debitResult(p *engine.Payment) govukpay.Payment {
	return govukpay.Payment{
		ID: p.ID, Amount: govukpay.Pence(p.Amount), Reference: p.Reference, Description: p.Description,
		State:       decoded[govukpay.State](render.NewState(p.Status.State())),
		CreatedDate: p.Created, ReturnURL: p.ReturnURL, Email: p.Email, PayerName: p.Card.Name,
		AgreementID: p.AgreementID, Provider: govukpay.Provider(p.Provider),
	}
}

func refundResult(r *engine.Refund) govukpay.Refund {
	return govukpay.Refund{
		ID: r.ID, PaymentID: r.PaymentID, Amount: govukpay.Pence(r.Amount), Status: govukpay.RefundStatus(r.Status),
		Fee: govukpay.Pence(r.Fee), NetAmount: govukpay.Pence(r.Net()),
		CreatedDate: r.Created, SettlementSummary: govukpay.SettlementSummary{SettledDate: dayOf(r.Settled)},
	}
}

func agreementResult(g *engine.Agreement) govukpay.Agreement {
	out := govukpay.Agreement{
		ID: g.ID, Reference: g.Reference, Description: g.Description, UserIdentifier: g.UserIdentifier,
		Status: govukpay.AgreementStatus(g.Status), CreatedDate: g.Created, CancelledDate: g.Cancelled,
	}
	if g.Type == "" && !g.SetUp.IsZero() {
		out.PaymentInstrument = decoded[govukpay.PaymentInstrument](render.NewInstrument(g))
	}
	return out
}

func disputeResult(d *engine.Dispute) govukpay.Dispute {
	return govukpay.Dispute{
		ID: d.ID, PaymentID: d.PaymentID, Amount: govukpay.Pence(d.Amount),
		Status: govukpay.DisputeStatus(d.Status), Reason: govukpay.DisputeReason(d.Reason),
		CreatedDate: d.Created, EvidenceDueDate: d.EvidenceDue, Fee: govukpay.Pence(d.Fee), NetAmount: govukpay.Pence(d.Net),
		SettlementSummary: govukpay.SettlementSummary{SettledDate: dayOf(d.Settled)},
	}
}

func dayOf(t time.Time) govukpay.Date {
	if t.IsZero() {
		return govukpay.Date{}
	}
	return govukpay.DateOf(t)
}
