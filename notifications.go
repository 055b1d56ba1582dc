package govukpay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
	"github.com/govukpay/govukpay/internal/validate"
	"github.com/govukpay/govukpay/internal/wire"
)

// NotificationsService records telephone payments that another supplier took
// through Worldpay, so that they can be reported on and refunded. The service
// offers this to few accounts. Reach it as [Client.Notifications].
type NotificationsService struct{ client *Client }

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
//
// The service recognises a repeated ProviderID only from when it has answered
// the first request until it archives the payment, about two days later. Outside
// that time a repeat records a second payment. So a client sends one request with
// a ProviderID at a time, and calls that were waiting behind one left in doubt
// end with [ErrOutcomeUnknown], unsent. Several processes need a lock of their own.
// After ErrOutcomeUnknown, retry with [NotificationsService.SendWith].
func (s *NotificationsService) Send(ctx context.Context, request NotificationRequest) (*Notification, error) {
	return s.SendWith(ctx, request, SendOptions{})
}

// SendOptions is what a job queue adds to an attempt by [NotificationsService.SendWith].
type SendOptions struct {
	// InDoubtSince is when the first attempt that may have been stored began: one
	// that ended with [ErrOutcomeUnknown], or whose outcome a crash lost. A later
	// refusal does not settle it, so keep it until the record is stored.
	//
	// If it is set, the account's payments are searched first. One with the
	// ProviderID is returned in place of sending. If the search fails, nothing is
	// sent and the error matches ErrOutcomeUnknown.
	InDoubtSince time.Time
	// BeforeSend, if set, is called after the limiter's wait, when the request is
	// about to leave: the moment to store that an attempt was made. If it returns
	// an error nothing is sent. A client runs one at a time. If it takes over
	// 25 ms, the request waits for the limiter again, which halves the rate.
	BeforeSend func(context.Context) error
}

// SendWith is [NotificationsService.Send] for a queue that retries.
func (s *NotificationsService) SendWith(ctx context.Context, request NotificationRequest, opts SendOptions) (_ *Notification, err error) {
	req := call{endpoint: sendNotification, problems: request.problems(), body: pipeline.JSON(request)}
	ctx, end := s.client.observe(ctx, req)
	defer end(&err)
	if err := s.client.check(req); err != nil {
		return nil, err
	}
	key := "provider_id " + request.ProviderID
	unlock, err := s.client.notifying.Lock(ctx, key)
	if err != nil {
		return nil, req.wrap(fmt.Errorf("not sent: %w", err))
	}
	defer unlock()

	if !opts.InDoubtSince.IsZero() {
		stored, found, err := s.find(ctx, request, opts.InDoubtSince)
		if err != nil {
			return nil, req.wrap(&OutcomeUnknownError{Err: fmt.Errorf("not sent, because the search for an earlier attempt failed: %w", err)})
		}
		if found {
			return &stored, nil
		}
	}

	if opts.BeforeSend != nil {
		// Taking turns leaves at most one request stored but unsent, should the process die.
		endTurn, err := s.client.notifying.Lock(ctx, "BeforeSend")
		if err != nil {
			return nil, req.wrap(fmt.Errorf("not sent: %w", err))
		}
		endTurn = sync.OnceFunc(endTurn)
		defer endTurn()
		req.admitted = func(ctx context.Context) error {
			defer endTurn()
			return s.keepPace(ctx, opts.BeforeSend)
		}
	}

	var n Notification
	err = s.client.send(ctx, req, func(status int, body []byte) error {
		err := decode[Notification, notificationWire](body, &n)
		n.New = status == http.StatusCreated
		return err
	})
	if errors.Is(err, ErrOutcomeUnknown) {
		s.client.notifying.Dismiss(key, &OutcomeUnknownError{Err: errStillInFlight})
	}
	if err != nil {
		return nil, err
	}
	return &n, nil
}

// keepPace runs beforeSend, and waits for the limiter again if that took longer
// than its margin allows. The request could otherwise share a second with too
// many others, and a 429 costs a notification an hour.
func (s *NotificationsService) keepPace(ctx context.Context, beforeSend func(context.Context) error) error {
	const slow = 25 * time.Millisecond
	start := time.Now()
	if err := beforeSend(ctx); err != nil || time.Since(start) <= slow {
		return err
	}
	return s.client.limiter.Wait(ctx, sendNotification.bucket)
}

var errStillInFlight = errors.New("the service may still be working on another request with this provider_id")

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

var notificationBrands = []CardBrand{BrandVisa, BrandMastercard, BrandMaestro, BrandAmericanExpress, BrandDinersClub, BrandJCB}

// NotificationRequest is the record of a telephone payment. Send it only after
// asking Worldpay to capture the money.
//
// The service keeps only the first 50 characters of ProcessorID, AuthCode,
// TelephoneNumber and each field of [Supplemental].
type NotificationRequest struct {
	// Amount is at most £100,000. Only some accounts allow 0.
	Amount Pence `json:"amount"`
	// Reference and Description take up to 255 characters.
	Reference   string `json:"reference"`
	Description string `json:"description"`
	// ProviderID is required: Worldpay's orderCode. When the service recognises
	// one, it keeps the earlier record and ignores what the request says.
	ProviderID string `json:"provider_id"`
	// ProcessorID is your own unique reference for the payment.
	ProcessorID string `json:"processor_id"`
	// Outcome is required.
	Outcome PaymentOutcome `json:"payment_outcome"`
	// CardBrand is what the API calls card_type.
	CardBrand CardBrand `json:"card_type,omitempty"`

	// AuthCode is Worldpay's AuthorisationId.
	AuthCode string `json:"auth_code,omitempty"`
	// CreatedDate is when the payment began, and AuthorisedDate when Worldpay authorised it.
	CreatedDate    time.Time `json:"created_date,omitzero"`
	AuthorisedDate time.Time `json:"authorised_date,omitzero"`

	CardholderName  string `json:"name_on_card,omitempty"`
	Email           string `json:"email_address,omitempty"`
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
	// Supplemental is optional.
	Supplemental Supplemental `json:"supplemental,omitzero"`
}

// Supplemental is Worldpay's own account of the outcome. Either field may be empty.
type Supplemental struct {
	ErrorCode    string `json:"error_code"`
	ErrorMessage string `json:"error_message"`
}

// MarshalJSON leaves out an empty field, which the service would store as empty text.
func (s Supplemental) MarshalJSON() ([]byte, error) {
	return wire.Marshal(struct {
		ErrorCode    string `json:"error_code,omitempty"`
		ErrorMessage string `json:"error_message,omitempty"`
	}(s))
}

// Validate returns a [*ValidationError] if the service or its firewall would
// refuse r, or if r has no ProviderID. It lets through what only the
// documentation forbids: the money is already taken, and a refusal would lose
// the record.
func (r NotificationRequest) Validate() error { return newValidationError(r.problems()) }

func (r NotificationRequest) problems() validate.Problems {
	var p validate.Problems
	paymentLimits.check(&p, "amount", r.Amount)
	p.Text("reference", r.Reference, maxText)
	p.Text("description", r.Description, maxText)
	// The service takes an empty one, and then takes every later one for a repeat of it.
	p.Required("provider_id", r.ProviderID)
	p.Characters("provider_id", r.ProviderID)
	p.Characters("processor_id", r.ProcessorID)
	r.Outcome.check(&p)
	validate.OneOf(&p, "card_type", r.CardBrand, notificationBrands...)

	p.Characters("auth_code", r.AuthCode)
	checkTime(&p, "created_date", r.CreatedDate)
	checkTime(&p, "authorised_date", r.AuthorisedDate)
	p.Text("name_on_card", r.CardholderName, maxText)
	p.Text("email_address", r.Email, maxEmail)
	p.Characters("telephone_number", r.TelephoneNumber)
	p.Expiry("card_expiry", r.ExpiryDate)
	p.Digits("first_six_digits", r.FirstDigits, 6, 6)
	p.Digits("last_four_digits", r.LastDigits, 4, 4)
	return p
}

func (o PaymentOutcome) check(p *validate.Problems) {
	const outcome = "payment_outcome."
	p.Required(outcome+"status", string(o.Status))
	validate.OneOf(p, outcome+"status", o.Status, StatusSuccess, StatusFailed)
	switch o.Status {
	case StatusSuccess:
		p.Check(o.Code == "", outcome+"code", "is only for a failure")
	case StatusFailed:
		p.Required(outcome+"code", string(o.Code))
		validate.OneOf(p, outcome+"code", o.Code, CodePaymentRejected, CodeCancelledByUser, CodeProviderError)
	}
	p.Characters(outcome+"supplemental.error_code", o.Supplemental.ErrorCode)
	p.Characters(outcome+"supplemental.error_message", o.Supplemental.ErrorMessage)
}
