package publicapi

import (
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

type disputeBody struct {
	Amount      int64                `json:"amount"`
	Created     string               `json:"created_date"`
	ID          string               `json:"dispute_id"`
	EvidenceDue string               `json:"evidence_due_date"`
	Fee         int64                `json:"fee,omitempty"`
	Net         int64                `json:"net_amount,omitempty"`
	PaymentID   string               `json:"payment_id"`
	Reason      string               `json:"reason"`
	Settlement  render.Settlement    `json:"settlement_summary"`
	Status      engine.DisputeStatus `json:"status"`
	Links       links                `json:"_links"`
}

func searchDisputes(c *call) (answer, error) {
	s := c.newSearch()
	s.readDates()
	s.readSettledDates()
	s.readPaging(maxPageSize)
	status := s.read("status", oneOf("needs_response", "under_review", "lost", "won"))
	if i := slices.Index(s.bad, "status"); i >= 0 {
		s.bad[i] = "state" // the service's own slip
	}
	if err := s.err("P0401"); err != nil {
		return answer{}, err
	}
	page, err := c.engine.SearchDisputes(c.account.ID, s.query, engine.DisputeStatus(status))
	return pageAnswer(s, page, err, disputePages, func(d *engine.Dispute) disputeBody {
		return disputeBody{
			Amount: d.Amount, Created: render.Timestamp(d.Created), ID: d.ID, EvidenceDue: render.Timestamp(d.EvidenceDue),
			Fee: d.Fee, Net: d.Net, PaymentID: d.PaymentID, Reason: d.Reason, Status: d.Status,
			Settlement: render.Settlement{Settled: render.Day(d.Settled)},
			Links:      links{Payment: get(c.paymentURL(d.PaymentID))},
		}
	})
}
