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
func (s *NotificationsService) SendWith(ctx context.Context, request NotificationRequest, opts SendOptions) (*Notification, error) {
	call := sendNotification.With().Checked(request.problems()).JSON(request)
	return pipeline.Run(ctx, s.client.pipeline, call, func(ctx context.Context) (*Notification, error) { return s.send(ctx, call, request, opts) })
}

func (s *NotificationsService) send(ctx context.Context, call *pipeline.Call, request NotificationRequest, opts SendOptions) (*Notification, error) {
	key := "provider_id " + request.ProviderID
	unlock, err := s.client.notifying.Lock(ctx, key)
	if err != nil {
		return nil, fmt.Errorf("not sent: %w", err)
	}
	defer unlock()

	if !opts.InDoubtSince.IsZero() {
		stored, found, err := s.find(ctx, request, opts.InDoubtSince)
		if err != nil {
			return nil, &OutcomeUnknownError{Err: fmt.Errorf("not sent, because the search for an earlier attempt failed: %w", err)}
		}
		if found {
			return &stored, nil
		}
	}

	if opts.BeforeSend != nil {
		// Taking turns leaves at most one request stored but unsent, should the process die.
		endTurn, err := s.client.notifying.Lock(ctx, "BeforeSend")
		if err != nil {
			return nil, fmt.Errorf("not sent: %w", err)
		}
		endTurn = sync.OnceFunc(endTurn)
		defer endTurn()
		outer := ctx // so that the callback's own calls do not run it again
		ctx = pipeline.BeforeSend(outer, func() error {
			defer endTurn()
			return keepPace(outer, call, opts.BeforeSend)
		})
	}

	var n *Notification
	err = s.client.pipeline.Do(ctx, call, func(status int, body []byte) (err error) {
		if n, err = decode[notificationWire](body); err == nil {
			n.New = status == http.StatusCreated
		}
		return err
	})
	if errors.Is(err, ErrOutcomeUnknown) {
		s.client.notifying.Dismiss(key, &OutcomeUnknownError{Err: errStillInFlight})
	}
	return n, err
}

// keepPace runs beforeSend, and waits for the limiter again if that took longer
// than its margin allows. The request could otherwise share a second with too
// many others, and a 429 costs a notification an hour.
func keepPace(ctx context.Context, call *pipeline.Call, beforeSend func(context.Context) error) error {
	const slow = 25 * time.Millisecond
	start := time.Now()
	if err := beforeSend(ctx); err != nil || time.Since(start) <= slow {
		return err
	}
	return call.Wait(ctx)
}

var errStillInFlight = errors.New("the service may still be working on another request with this provider_id")

// UnmarshalJSON reads a record with any of the service's timestamp spellings.
func (n *Notification) UnmarshalJSON(data []byte) error { return unmarshal[notificationWire](data, n) }

type plainNotification Notification

type notificationWire struct {
	plainNotification
	// The service puts the request's members at the top level.
	NotificationRequest
	CreatedDate    wire.Time `json:"created_date"`
	AuthorisedDate wire.Time `json:"authorised_date"`
}

func (w notificationWire) missing() string { return nameUnless(w.PaymentID != "", "payment_id") }

func (w notificationWire) value() Notification {
	n := Notification(w.plainNotification)
	echo := w.NotificationRequest
	echo.CreatedDate, echo.AuthorisedDate = time.Time(w.CreatedDate), time.Time(w.AuthorisedDate)
	n.Request = cmp.Or(n.Request, echo)
	return n
}
