package connectorapi

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type worldpayMessage struct {
	XMLName  xml.Name `xml:"paymentService"`
	Merchant string   `xml:"merchantCode,attr"`
	// Worldpay sends one order, with at most one journal. Both are slices because
	// encoding/xml would blend repeated elements into one struct.
	Orders []struct {
		Code     string            `xml:"orderCode,attr"`
		Journals []worldpayJournal `xml:"journal"`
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
	order, journal := m.Orders[0], worldpayJournal{}
	if len(order.Journals) > 0 {
		journal = order.Journals[0]
	}
	reported := report{engine.Worldpay, journal.outcome(), order.Code, journal.reference("capture")}
	c.apply(reported, append(own, engine.AnyAccount)...)
	return textAnswer("[OK]"), nil
}

// parseWorldpay is safe from a hostile DOCTYPE: encoding/xml fetches nothing,
// and refuses any entity that a document defines.
func parseWorldpay(body []byte) (worldpayMessage, error) {
	var m worldpayMessage
	if err := checkXML(body); err != nil {
		return m, err
	}
	switch err := xml.Unmarshal(body, &m); {
	case errors.Is(err, io.EOF):
		return m, errors.New("the body has no paymentService element")
	case err != nil:
		return m, err
	case len(m.Orders) == 0 || m.Orders[0].Code == "":
		return m, errors.New("it has no notify/orderStatusEvent with an orderCode")
	case len(m.Orders) > 1:
		return m, errors.New("it has more than one orderStatusEvent")
	case len(m.Orders[0].Journals) > 1:
		return m, errors.New("it has more than one journal")
	}
	return m, nil
}

// checkXML finds what [xml.Unmarshal] would let pass: content outside the root
// element, and an attribute given twice.
func checkXML(body []byte) error {
	d := xml.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\uFEFF"))))
	d.CharsetReader = func(string, io.Reader) (io.Reader, error) { return nil, errors.New("only UTF-8 is read") }
	depth, rootSeen := 0, false
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		element, opens := token.(xml.StartElement)
		text, _ := token.(xml.CharData)
		_, closes := token.(xml.EndElement)
		hasText := len(bytes.TrimSpace(text)) > 0
		switch {
		case depth == 0 && rootSeen && (opens || hasText):
			return errors.New("there is more after the paymentService element")
		case depth == 0 && hasText:
			return errors.New("there is text where the paymentService element should start")
		case repeatsAttribute(element):
			return fmt.Errorf("the %s element repeats an attribute", element.Name.Local)
		case opens:
			depth, rootSeen = depth+1, true
		case closes:
			depth--
		}
	}
}

func repeatsAttribute(element xml.StartElement) bool {
	names := map[xml.Name]bool{}
	for _, attribute := range element.Attr {
		names[attribute.Name] = true
	}
	return len(names) < len(element.Attr)
}
