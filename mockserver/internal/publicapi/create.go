package publicapi

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

const idempotencyHeader = "Idempotency-Key"

func createPayment(c *call) (answer, error) {
	r := parsePayment(c.body, c.account.Provider == engine.DirectDebit)
	checkPayment(c.body, r)
	if c.body.err != nil {
		return answer{}, c.body.err
	}
	key, err := idempotencyKey(c.request.Header)
	if err != nil {
		return answer{}, err
	}
	if key != "" {
		r.Spelling = spelling(c.body, r)
	}
	if blank(r.Email) {
		r.Email = ""
	}
	p, replay, err := c.engine.CreatePayment(c.account.ID, r, key)
	if err != nil {
		return answer{}, createError(err)
	}
	c.paymentID = p.ID
	if replay {
		return answer{Status: http.StatusOK, Body: c.payment(&p)}, nil
	}
	if r.Card.Sent&engine.AddressTexts != 0 {
		p.Card.Sent |= engine.CountryText // an address that has lost its only part, a bad country, shows this once as {}
	}
	return answer{Status: http.StatusCreated, Body: c.payment(&p), Location: c.paymentURL(p.ID)}, nil
}

// spelling is what else the connector compares when a key is repeated. To it a
// default that is spelt out, such as "language": "en", makes another request.
func spelling(o *object, r engine.PaymentRequest) string {
	source := o.child("internal").text("source", "")
	return fmt.Sprint(o.has("language"), o.has("delayed_capture"), o.has("moto"), o.absent("return_url"), o.absent("email"), r.Email, source)
}

func idempotencyKey(h http.Header) (string, error) {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-"
	var fault string
	switch key := h.Get(idempotencyHeader); {
	case h.Values(idempotencyHeader) == nil:
		return "", nil
	case key == "" || len(key) > engine.MaxTextLength:
		fault = "can have a size between 1 and 255"
	case strings.Trim(key, allowed) != "":
		fault = "can only contain alphanumeric characters and hyphens"
	default:
		return key, nil
	}
	e := apierror.New("P0102").Saying("Header [" + idempotencyHeader + "] " + fault)
	e.Header = idempotencyHeader
	return "", e
}
