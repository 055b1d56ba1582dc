package connectorapi

import (
	"cmp"
	"net/http"
	"slices"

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

func (c *call) refundBody(r engine.Refund) refundBody {
	charge := c.chargeURL(&c.charge)
	return refundBody{
		r.ID, r.Amount, r.ConnectorStatus(), render.Timestamp(r.Created),
		refundLinks{href{charge + "/refunds/" + r.ID}, href{charge}},
	}
}

func createRefund(c *call) (answer, error) {
	r, err := decode[struct {
		Amount    *int64 `json:"amount"`
		Available *int64 `json:"refund_amount_available"`
	}](c)
	err = cmp.Or(err, fields{{"amount", r.Amount != nil}, {"refund_amount_available", r.Available != nil}}.present())
	if err != nil {
		return answer{}, err
	}
	refund, err := c.engine.CreateRefund(c.charge.AccountID, c.charge.ID, *r.Amount, r.Available)
	if err != nil {
		return answer{}, err
	}
	return jsonAnswer(http.StatusAccepted, c.refundBody(refund)), nil
}

func listRefunds(c *call) (answer, error) {
	refunds, err := c.engine.Refunds(c.charge.AccountID, c.charge.ID, engine.Current)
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
	body.PaymentID, body.Links = c.charge.ID, refundLinks{href{c.chargeURL(&c.charge) + "/refunds"}, href{c.chargeURL(&c.charge)}}
	body.Embedded.Refunds = make([]refundBody, len(refunds))
	for i, r := range refunds {
		body.Embedded.Refunds[i] = c.refundBody(r)
	}
	return jsonAnswer(http.StatusOK, body), nil
}

func getRefund(c *call) (answer, error) {
	id := c.request.PathValue("refund")
	r, found := c.refund(c.charge.ID, id)
	if !found {
		return answer{}, notFound("Refund with id [%s] not found.", id)
	}
	return jsonAnswer(http.StatusOK, c.refundBody(r)), nil
}

// refund finds a refund only among a charge's own.
func (c *call) refund(chargeID, id string) (_ engine.Refund, found bool) {
	refunds, _ := c.engine.Refunds(engine.AnyAccount, chargeID, engine.Current)
	if i := slices.IndexFunc(refunds, func(r engine.Refund) bool { return r.ID == id }); i >= 0 {
		return refunds[i], true
	}
	return engine.Refund{}, false
}
