package publicapi

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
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
	once := engine.Idempotency{Key: key}
	if key != "" {
		once.Fingerprint = fingerprint(c.body, r)
	}
	if blank(r.Email) {
		r.Email = ""
	}
	p, replay, err := c.engine.CreatePayment(c.account.ID, r, once)
	if err != nil {
		return answer{}, err
	}
	c.paymentID = p.ID
	body := c.payment(&p)
	if replay {
		return answer{Status: http.StatusOK, Body: body}, nil
	}
	// An address that has lost its only part, a bad country, shows this once as {}.
	if card, ok := body.(*paymentBody); ok && (r.Card.Address.Country != "" || slices.Contains(r.Blank, "country")) {
		details := cmp.Or(card.Card.CardDetails, new(render.CardDetails[render.SparseAddress]))
		card.Card.CardDetails, details.Address = details, cmp.Or(details.Address, new(render.SparseAddress))
	}
	return answer{Status: http.StatusCreated, Body: body, Location: c.paymentURL(p.ID)}, nil
}

// fingerprint is what the connector compares when a key is repeated. To it a
// default that is spelt out, such as "language": "en", makes another request.
func fingerprint(o *object, r engine.PaymentRequest) string {
	r.Mode = "" // a key counts in only one mode, which a Direct Debit need not name
	return fmt.Sprintf("%#v", []any{
		r, o.has("delayed_capture"), o.has("moto"), o.absent("return_url"),
		o.absent("email"), o.child("internal").text("source", ""),
	})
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
