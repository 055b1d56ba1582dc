package connector

import (
	"context"
	"encoding/xml"
	"net/http"
	"strings"
	"time"
	"unicode"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

// WorldpayEvent is the type of an entry in Worldpay's journal.
type WorldpayEvent string

// The events that move a charge or a refund. Others may be sent too.
const (
	WorldpayCaptured     WorldpayEvent = "CAPTURED"
	WorldpayRefunded     WorldpayEvent = "REFUNDED"
	WorldpayRefundFailed WorldpayEvent = "REFUND_FAILED"
)

// WorldpayNotification is an order notification from Worldpay.
type WorldpayNotification struct {
	// Event is required.
	Event WorldpayEvent
	// ProviderID is Worldpay's order code: the charge's [Charge.ProviderID]. It is required.
	ProviderID string
	// RefundID is required by the events of a refund.
	RefundID string
	// MerchantID is the account's [Credentials.MerchantID].
	MerchantID string
	// BookingDate is the day of the event, and today in UTC when zero.
	BookingDate govukpay.Date
}

// Validate returns a [*govukpay.ValidationError] if n breaks a documented rule.
func (n WorldpayNotification) Validate() error { return newValidationError(n.problems()) }

func (n WorldpayNotification) problems() validate.Problems {
	var p validate.Problems
	attribute := func(field, value string, required bool) {
		if required {
			p.Required(field, value)
		}
		checkText(&p, field, value, maxText)
		p.Check(!strings.ContainsFunc(value, unicode.IsControl), field, "must not contain control characters")
	}
	attribute("journalType", string(n.Event), true)
	attribute("orderCode", n.ProviderID, true)
	attribute("journalReference", n.RefundID, strings.HasPrefix(string(n.Event), "REFUND"))
	attribute("merchantCode", n.MerchantID, false)
	day := n.BookingDate
	p.Check(day.IsZero() || govukpay.DateOf(day.In(time.UTC)) == day, "bookingDate", "is not a day of the calendar")
	return p
}

// Worldpay sends a notification as Worldpay, in XML.
func (s *NotificationsService) Worldpay(ctx context.Context, notification WorldpayNotification) error {
	call := notifyWorldpay.With().Checked(notification.problems())
	call.Header, call.Body = http.Header{"Content-Type": {"text/xml"}}, notification.encode
	return s.client.pipeline.Send(ctx, call, acknowledged("[OK]"))
}

type worldpayMessage struct {
	XMLName  xml.Name `xml:"paymentService"`
	Version  string   `xml:"version,attr"`
	Merchant string   `xml:"merchantCode,attr"`
	Order    struct {
		Code      string          `xml:"orderCode,attr"`
		LastEvent WorldpayEvent   `xml:"payment>lastEvent"`
		Journal   worldpayJournal `xml:"journal"`
	} `xml:"notify>orderStatusEvent"`
}

type worldpayJournal struct {
	Type      WorldpayEvent      `xml:"journalType,attr"`
	Date      worldpayDate       `xml:"bookingDate>date"`
	Reference *worldpayReference `xml:"journalReference"`
}

type worldpayDate struct {
	Year  int        `xml:"year,attr"`
	Month time.Month `xml:"month,attr"`
	Day   int        `xml:"dayOfMonth,attr"`
}

type worldpayReference struct {
	Type      string `xml:"type,attr"`
	Reference string `xml:"reference,attr"`
}

func (n WorldpayNotification) encode() ([]byte, error) {
	if n.BookingDate.IsZero() {
		n.BookingDate = govukpay.DateOf(time.Now().UTC())
	}
	m := worldpayMessage{Version: "1.4", Merchant: n.MerchantID}
	m.Order.Code, m.Order.LastEvent = n.ProviderID, n.Event
	m.Order.Journal = worldpayJournal{Type: n.Event, Date: worldpayDate(n.BookingDate)}
	if n.RefundID != "" {
		// Worldpay files a refund's reference under "capture".
		m.Order.Journal.Reference = &worldpayReference{"capture", n.RefundID}
	}
	body, err := xml.Marshal(m)
	return append([]byte(xml.Header), body...), err
}
