package govukpay

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// NotificationsService records telephone payments that another supplier took
// through Worldpay, so that they can be reported on and refunded. The service
// offers this to few accounts. Reach it as [Client.Notifications].
type NotificationsService struct{ client *Client }

// CardBrand is a card scheme, as named in requests.
type CardBrand string

// The card brands.
const (
	BrandVisa            CardBrand = "visa"
	BrandMastercard      CardBrand = "master-card"
	BrandMaestro         CardBrand = "maestro"
	BrandAmericanExpress CardBrand = "american-express"
	BrandDinersClub      CardBrand = "diners-club"
	BrandJCB             CardBrand = "jcb"
)

// NotificationRequest is the record of a telephone payment. Send it only after
// asking Worldpay to capture the money.
type NotificationRequest struct {
	// Amount is required, from 1p to £100,000.
	Amount Pence `json:"amount"`
	// Reference and Description are required: up to 255 characters, with no URL.
	Reference   string `json:"reference"`
	Description string `json:"description"`
	// ProviderID is required: Worldpay's orderCode. The service stores one record
	// for each, and ignores what a later request with the same one says.
	ProviderID string `json:"provider_id"`
	// ProcessorID is required: your own unique reference for the payment.
	ProcessorID string `json:"processor_id"`
	// Outcome is required.
	Outcome PaymentOutcome `json:"payment_outcome"`
	// CardBrand is required. The API calls it card_type.
	CardBrand CardBrand `json:"card_type,omitempty"`

	// AuthCode is Worldpay's AuthorisationId: up to 50 characters.
	AuthCode string `json:"auth_code,omitempty"`
	// CreatedDate is when the payment began, and AuthorisedDate when Worldpay authorised it.
	CreatedDate    time.Time `json:"created_date,omitzero"`
	AuthorisedDate time.Time `json:"authorised_date,omitzero"`

	CardholderName string `json:"name_on_card,omitempty"`
	Email          string `json:"email_address,omitempty"`
	// TelephoneNumber takes up to 50 characters.
	TelephoneNumber string `json:"telephone_number,omitempty"`
	// ExpiryDate is the card's, in the form MM/YY.
	ExpiryDate string `json:"card_expiry,omitempty"`
	// FirstDigits is the first six of the card number, and LastDigits the last four.
	FirstDigits string `json:"first_six_digits,omitempty"`
	LastDigits  string `json:"last_four_digits,omitempty"`
}

// PaymentOutcome is Worldpay's answer to a telephone payment.
type PaymentOutcome struct {
	// Status is [StatusSuccess] or [StatusFailed].
	Status Status `json:"status"`
	// Code is required for a failure: [CodePaymentRejected],
	// [CodeCancelledByUser] or [CodeProviderError].
	Code Code `json:"code,omitempty"`
	// Supplemental is optional, and only for a failure.
	Supplemental Supplemental `json:"supplemental,omitzero"`
}

// Supplemental is Worldpay's own account of a failure. If one field is given
// both must be, each of up to 50 characters.
type Supplemental struct {
	ErrorCode    string `json:"error_code"`
	ErrorMessage string `json:"error_message"`
}

// Validate returns a [*ValidationError] if r breaks a documented rule.
func (r NotificationRequest) Validate() error { return newValidationError(r.problems()) }

func (r NotificationRequest) problems() validate.Problems {
	var p validate.Problems
	generalLimits.check(&p, "amount", r.Amount)
	p.RequiredText("reference", r.Reference, maxText)
	p.NoURL("reference", r.Reference)
	p.RequiredText("description", r.Description, maxText)
	p.NoURL("description", r.Description)
	p.Required("provider_id", r.ProviderID)
	p.Characters("provider_id", r.ProviderID)
	p.Required("processor_id", r.ProcessorID)
	p.Characters("processor_id", r.ProcessorID)
	r.Outcome.check(&p)
	p.Required("card_type", string(r.CardBrand))
	validate.OneOf(&p, "card_type", r.CardBrand,
		BrandVisa, BrandMastercard, BrandMaestro, BrandAmericanExpress, BrandDinersClub, BrandJCB)

	p.Text("auth_code", r.AuthCode, maxShortText)
	checkTime(&p, "created_date", r.CreatedDate)
	checkTime(&p, "authorised_date", r.AuthorisedDate)
	p.Text("name_on_card", r.CardholderName, maxText)
	p.Text("email_address", r.Email, maxEmail)
	p.Text("telephone_number", r.TelephoneNumber, maxShortText)
	p.Expiry("card_expiry", r.ExpiryDate)
	p.Digits("first_six_digits", r.FirstDigits, 6, 6)
	p.Digits("last_four_digits", r.LastDigits, 4, 4)
	return p
}

func (o PaymentOutcome) check(p *validate.Problems) {
	const outcome, supplemental = "payment_outcome.", "payment_outcome.supplemental"
	p.Required(outcome+"status", string(o.Status))
	validate.OneOf(p, outcome+"status", o.Status, StatusSuccess, StatusFailed)
	switch o.Status {
	case StatusSuccess:
		p.Check(o.Code == "", outcome+"code", "is only for a failure")
		p.Check(o.Supplemental == Supplemental{}, supplemental, "is only for a failure")
	case StatusFailed:
		p.Required(outcome+"code", string(o.Code))
		validate.OneOf(p, outcome+"code", o.Code, CodePaymentRejected, CodeCancelledByUser, CodeProviderError)
		if o.Supplemental != (Supplemental{}) {
			p.RequiredText(supplemental+".error_code", o.Supplemental.ErrorCode, maxShortText)
			p.RequiredText(supplemental+".error_message", o.Supplemental.ErrorMessage, maxShortText)
		}
	}
}

// Notification is the service's record of a telephone payment.
type Notification struct {
	// PaymentID reads and refunds the record like any other payment.
	PaymentID string `json:"payment_id"`
	State     State  `json:"state"`
	// New is false if the service already had a record with this ProviderID,
	// perhaps from an earlier attempt whose answer was lost.
	New bool `json:"new"`
	// Request is what the service holds: when New is false, the earlier request.
	Request NotificationRequest `json:"request,omitzero"`
}

// Send tries once to store a record. After any answer but success, or none, the
// service allows another try only an hour later: see [NotificationsService.Deliver].
// Repeating it never stores a second record.
func (s *NotificationsService) Send(ctx context.Context, request NotificationRequest) (*Notification, error) {
	var n Notification
	k := call{endpoint: sendNotification, problems: request.problems(), body: pipeline.JSON(request)}
	err := s.client.send(ctx, k, func(status int, body []byte) error {
		err := decode[Notification, notificationWire](body, &n)
		n.New = status == http.StatusCreated
		return err
	})
	if err != nil {
		return nil, err
	}
	return &n, nil
}

// UnmarshalJSON reads a record with any of the service's timestamp spellings.
func (n *Notification) UnmarshalJSON(data []byte) error {
	return unmarshal[Notification, notificationWire](data, n)
}

type plainNotification Notification

type notificationWire struct {
	plainNotification
	// The service puts the request's members at the top level.
	NotificationRequest
	CreatedDate    wire.Time `json:"created_date"`
	AuthorisedDate wire.Time `json:"authorised_date"`
}

func (w *notificationWire) missing() string { return nameUnless(w.PaymentID != "", "payment_id") }

func (w *notificationWire) value() Notification {
	n := Notification(w.plainNotification)
	echo := w.NotificationRequest
	echo.CreatedDate, echo.AuthorisedDate = time.Time(w.CreatedDate), time.Time(w.AuthorisedDate)
	n.Request = cmp.Or(n.Request, echo)
	return n
}
