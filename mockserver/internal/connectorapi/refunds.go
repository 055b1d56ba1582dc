package connectorapi

import (
	"cmp"
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

type refundBody struct {
	ID      string              `json:"refund_id"`
	Amount  int64               `json:"amount"`
	Status  engine.RefundStatus `json:"status"`
	Created string              `json:"created_date"`
	Links   refundLinks         `json:"_links"`
}

type refundLinks struct {
	Self    href `json:"self"`
	Payment href `json:"payment"`
}

func (c *call) refundBody(p *engine.Payment, r engine.Refund) refundBody {
	charge := c.chargeURL(p)
	return refundBody{r.ID, r.Amount, r.Status, render.Timestamp(r.Created), refundLinks{href{charge + "/refunds/" + r.ID}, href{charge}}}
}

func createRefund(c *call) (answer, error) {
	p, notThere := c.charge()
	r, err := decode[struct {
		Amount    *int64 `json:"amount"`
		Available *int64 `json:"refund_amount_available"`
	}](c)
	err = cmp.Or(notThere, err, fields{{"amount", r.Amount != nil}, {"refund_amount_available", r.Available != nil}}.present())
	if err != nil {
		return answer{}, err
	}
	refund, err := c.engine.CreateRefund(p.AccountID, p.ID, *r.Amount, r.Available)
	if err != nil {
		return answer{}, err
	}
	return jsonAnswer(http.StatusAccepted, c.refundBody(&p, refund)), nil
}

func listRefunds(c *call) (answer, error) {
	p, err := c.charge()
	if err != nil {
		return answer{}, err
	}
	refunds, err := c.engine.Refunds(p.AccountID, p.ID, engine.Current)
	if err != nil {
		return answer{}, err
	}
	var body struct {
		PaymentID string `json:"payment_id"`
		Embedded  struct {
			Refunds []refundBody `json:"refunds"`
		} `json:"_embedded"`
		Links refundLinks `json:"_links"`
	}
	body.PaymentID, body.Links = p.ID, refundLinks{href{c.chargeURL(&p) + "/refunds"}, href{c.chargeURL(&p)}}
	body.Embedded.Refunds = make([]refundBody, len(refunds))
	for i, r := range refunds {
		body.Embedded.Refunds[i] = c.refundBody(&p, r)
	}
	return jsonAnswer(http.StatusOK, body), nil
}

func getRefund(c *call) (answer, error) {
	p, err := c.charge()
	if err != nil {
		return answer{}, err
	}
	id := c.request.PathValue("refund")
	r, err := c.engine.Refund(p.AccountID, id)
	if err != nil || r.PaymentID != p.ID {
		return answer{}, notFound("Refund with id [%s] not found.", id)
	}
	return jsonAnswer(http.StatusOK, c.refundBody(&p, r)), nil
}
