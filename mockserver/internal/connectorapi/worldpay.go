package connectorapi

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type worldpayMessage struct {
	XMLName  xml.Name `xml:"paymentService"`
	Merchant string   `xml:"merchantCode,attr"`
	Order    struct {
		Code    string          `xml:"orderCode,attr"`
		Journal worldpayJournal `xml:"journal"`
	} `xml:"notify>orderStatusEvent"`
}

type worldpayJournal struct {
	Type       string `xml:"journalType,attr"`
	References []struct {
		Type  string `xml:"type,attr"`
		Value string `xml:"reference,attr"`
	} `xml:"journalReference"`
}

func (j *worldpayJournal) reference(kind string) string {
	for _, r := range j.References {
		if r.Type == kind {
			return r.Value
		}
	}
	return ""
}

var worldpayOutcomes = map[string]outcome{
	"CAPTURED":             captured,
	"REFUNDED":             refunded,
	"REFUNDED_BY_MERCHANT": refunded,
	"REFUND_FAILED":        refundFailed,
}

func (j *worldpayJournal) outcome() outcome {
	// A refund that the card's issuer has authorised is as good as paid.
	if code := j.reference("refund_authorisation"); j.Type == "SENT_FOR_REFUND" && code != "" && code != "null" {
		return refunded
	}
	return worldpayOutcomes[j.Type]
}

func worldpayNotification(c *call) (answer, error) {
	m, err := parseWorldpay(c.body)
	if err != nil {
		return answer{}, badRequest("Unable to process XML: %v", err)
	}
	// Two accounts can record a telephone payment under one order code, so the
	// merchant's own are tried first.
	own := c.accountsWhere(engine.Worldpay, func(p *engine.Profile) bool { return p.MerchantID == m.Merchant })
	journal := &m.Order.Journal
	c.apply(report{engine.Worldpay, journal.outcome(), m.Order.Code, journal.reference("capture")}, append(own, engine.AnyAccount)...)
	return textAnswer("[OK]"), nil
}

// parseWorldpay is safe from a hostile DOCTYPE: encoding/xml fetches nothing,
// and refuses any entity that a document defines.
func parseWorldpay(body []byte) (worldpayMessage, error) {
	var m worldpayMessage
	d := xml.NewDecoder(bytes.NewReader(body))
	if err := d.Decode(&m); errors.Is(err, io.EOF) {
		return m, errors.New("the body has no paymentService element")
	} else if err != nil {
		return m, err
	}
	for {
		switch token, err := d.Token(); {
		case errors.Is(err, io.EOF) && m.Order.Code == "":
			return m, errors.New("it has no notify/orderStatusEvent with an orderCode")
		case errors.Is(err, io.EOF):
			return m, nil
		case err != nil:
			return m, err
		case isContent(token):
			return m, errors.New("there is more after the paymentService element")
		}
	}
}

func isContent(token xml.Token) bool {
	text, isText := token.(xml.CharData)
	_, isElement := token.(xml.StartElement)
	return isElement || (isText && len(bytes.TrimSpace(text)) > 0)
}
