package publicapi

import (
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

type refundBody struct {
	ID         string              `json:"refund_id"`
	PaymentID  string              `json:"payment_id,omitempty"` // only in searches
	Created    string              `json:"created_date"`
	Amount     int64               `json:"amount"`
	Fee        int64               `json:"fee,omitempty"`
	Net        int64               `json:"net_amount,omitempty"`
	Status     engine.RefundStatus `json:"status"`
	Settlement *render.Settlement  `json:"settlement_summary,omitempty"`
	Links      links               `json:"_links"`
}

func (c *call) refund(r *engine.Refund) refundBody {
	payment := c.paymentURL(r.PaymentID)
	return refundBody{
		ID: r.ID, Created: render.Timestamp(r.Created), Amount: r.Amount, Fee: r.Fee, Net: r.Net(), Status: r.Status,
		Settlement: &render.Settlement{Settled: render.Day(r.Settled)},
		Links:      links{Self: get(payment + "/refunds/" + r.ID), Payment: get(payment)},
	}
}

func createRefund(c *call) (answer, error) {
	o := c.body
	o.missingCode, o.invalidCode = "P0601", "P0602"
	amount := o.amount()
	if o.checkAmount(amount, 1); o.err != nil {
		return answer{}, o.err
	}
	var available *int64
	if raw, ok := o.fields["refund_amount_available"]; ok {
		n := coerceInt(raw)
		available = &n
	} else if _, err := c.engine.Payment(c.account.ID, c.paymentID); err != nil {
		// The service reads the payment to fill the field in, and so fails as a read does.
		return answer{}, codes{engine.NotFound: "P0200"}.translate(err)
	}
	r, err := c.engine.RaceRefund(c.account.ID, c.paymentID, amount, available, c.gap())
	if err != nil {
		return answer{}, codes{engine.NotFound: "P0600"}.translate(err)
	}
	body := c.refund(&r)
	body.Settlement, body.Fee, body.Net = nil, 0, 0 // only reads have these
	return answer{Status: http.StatusAccepted, Body: body}, nil
}

// coerceInt is how the service reads refund_amount_available: a number in quotes
// counts, a fraction is dropped, true is 1 and anything else is 0.
func coerceInt(raw json.RawMessage) int64 {
	text := string(raw)
	if text == "true" {
		return 1
	}
	_ = json.Unmarshal(raw, &text) // unquotes a string, and leaves the rest
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(n) {
		return 0
	}
	return int64(min(max(n, math.MinInt32), math.MaxInt32))
}

func getRefund(c *call) (answer, error) {
	freshness := c.freshness()
	refunds, _ := c.engine.Refunds(c.account.ID, c.paymentID, freshness) // an unknown payment has none
	for _, r := range refunds {
		if freshness == engine.Current {
			r.Status = r.ConnectorStatus()
		}
		if r.ID == c.id {
			return answer{Status: http.StatusOK, Body: c.refund(&r)}, nil
		}
	}
	return answer{}, apierror.New("P0700")
}

type refundListBody struct {
	PaymentID string `json:"payment_id"`
	Links     links  `json:"_links"`
	Embedded  struct {
		Refunds []refundBody `json:"refunds"`
	} `json:"_embedded"`
}

func listRefunds(c *call) (answer, error) {
	refunds, err := c.engine.Refunds(c.account.ID, c.paymentID, c.ledger())
	if err != nil {
		return answer{}, codes{engine.NotFound: "P0800"}.translate(err)
	}
	payment := c.paymentURL(c.paymentID)
	body := refundListBody{PaymentID: c.paymentID, Links: links{Self: get(payment + "/refunds"), Payment: get(payment)}}
	body.Embedded.Refunds = render.All(refunds, c.refund)
	return answer{Status: http.StatusOK, Body: body}, nil
}

func searchRefunds(c *call) (answer, error) {
	if c.account.Provider == engine.DirectDebit {
		return answer{}, apierror.New("P1102")
	}
	s := c.newSearch()
	s.readDates()
	s.readSettledDates()
	s.readPaging(maxPageSize)
	if err := s.err("P1101"); err != nil {
		return answer{}, err
	}
	page, err := c.engine.SearchRefunds(c.account.ID, s.query)
	return pageAnswer(s, page, err, refundPages, func(r *engine.Refund) refundBody {
		body := c.refund(r)
		body.PaymentID, body.Fee, body.Net = r.PaymentID, 0, 0 // the documentation promises the fee, but the code drops it
		return body
	})
}
