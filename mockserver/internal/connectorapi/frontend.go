package connectorapi

import (
	"cmp"
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

func getFrontendCharge(c *call) (answer, error) {
	body, self := c.chargeBody(&c.charge), c.base+"/v1/frontend/charges/"+c.charge.ID
	body.Status = c.charge.Status.String()
	body.Links = []link{get("self", self), post("cardAuth", self+"/cards"), post("cardCapture", self+"/capture")}
	return jsonAnswer(http.StatusOK, body), nil
}

func listFrontendCharges(c *call) (answer, error) {
	name := c.request.URL.Query().Get("gatewayAccountId")
	switch {
	case name == "":
		return answer{}, badRequest("missing gateway account reference")
	case !engine.Digits(name):
		return answer{}, badRequest("invalid gateway account reference %s", name)
	}
	if err := c.findAccount(name); err != nil {
		return answer{}, err
	}
	page, err := c.engine.SearchPayments(c.account.ID, engine.Query{Freshness: engine.Current}, engine.PaymentFilter{})
	if err != nil {
		return answer{}, err
	}
	type row struct {
		ID         string  `json:"charge_id"`
		Amount     int64   `json:"amount"`
		ProviderID *string `json:"gateway_transaction_id"`
		Status     string  `json:"status"`
	}
	rows := make([]row, len(page.Items))
	for i := range page.Items {
		p := &page.Items[i]
		rows[i] = row{p.ID, p.Amount, render.OrNull(&p.ProviderID), p.Status.String()}
	}
	return jsonAnswer(http.StatusOK, struct {
		Results []row `json:"results"`
	}{rows}), nil
}

// setStatus allows the one step that the connector's source does. Any other
// would skip the provider, and leave a charge paid with no card.
func setStatus(c *call) (answer, error) {
	r, err := decode[struct {
		Status string `json:"new_status"`
	}](c)
	if err = cmp.Or(err, fields{{"new_status", filled(r.Status)}}.present()); err != nil {
		return answer{}, err
	}
	if r.Status != engine.EnteringCardDetails.String() {
		return answer{}, badRequest("Cannot set a charge's status to %s: this route sets only %s.",
			r.Status, engine.EnteringCardDetails)
	}
	return c.move("start", c.engine.Start)
}

func capture(c *call) (answer, error) { return c.move("capture", c.engine.Confirm) }
