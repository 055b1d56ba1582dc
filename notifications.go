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
// through Worldpay, so that they can be reported on and refunded. GOV.UK Pay
// offers this to few accounts. Reach it as [Client.Notifications].
type NotificationsService struct{ client *Client }

// Notification is GOV.UK Pay's record of a telephone payment.
type Notification struct {
	// PaymentID reads and refunds the record like any other payment.
	PaymentID string `json:"payment_id"`
	State     State  `json:"state"`
	// New is false if GOV.UK Pay already had a record with this ProviderID,
	// perhaps from an earlier attempt whose answer was lost.
	New bool `json:"new"`
	// Request is what GOV.UK Pay holds: when New is false, the earlier request.
	Request NotificationRequest `json:"request,omitzero"`
}

// Send tries once to store a record. If that fails in any way, GOV.UK Pay asks you
// to wait an hour before the next try. [NotificationsService.Deliver] does that for you.
//
// A repeat can record the payment twice. GOV.UK Pay recognises a ProviderID only after
// it has answered the first request, and only for about two days. So after
// [ErrOutcomeUnknown], retry with [NotificationsService.SendWith], which looks first.
//
// A client sends one request at a time for each ProviderID. If its outcome is unknown,
// the calls that were waiting give ErrOutcomeUnknown too, and send nothing. Separate
// processes need a lock of their own.
func (s *NotificationsService) Send(ctx context.Context, request NotificationRequest) (*Notification, error) {
	return s.SendWith(ctx, request, SendOptions{})
}

// SendOptions is what a job queue adds to an attempt by [NotificationsService.SendWith].
type SendOptions struct {
	// InDoubtSince is the start of the first attempt that may have been stored. That
	// is one that gave [ErrOutcomeUnknown], or whose outcome was lost in a crash. Keep
	// setting it until the record is stored, even if a later attempt is refused.
	//
	// If it is set, SendWith searches the account's payments first. If one has the
	// ProviderID, it returns that and sends nothing. If the search fails, it sends
	// nothing and gives ErrOutcomeUnknown.
	InDoubtSince time.Time
	// BeforeSend, if set, is called after the limiter's wait, when the request is
	// about to leave. Use it to record that an attempt was made. If it returns
	// an error nothing is sent. A client runs one at a time. If it takes over
	// 25 ms, the request waits for the limiter again, which halves the rate.
	BeforeSend func(context.Context) error
}

// SendWith is [NotificationsService.Send] for a queue that retries.
func (s *NotificationsService) SendWith(
	ctx context.Context, request NotificationRequest, opts SendOptions,
) (*Notification, error) {
	call := sendNotification.With().Checked(request.problems()).JSON(request)
	return pipeline.Run(ctx, s.client.pipeline, call, func(ctx context.Context) (*Notification, error) {
		return s.send(ctx, call, request, opts)
	})
}

func (s *NotificationsService) send(
	ctx context.Context, call *pipeline.Call, request NotificationRequest, opts SendOptions,
) (*Notification, error) {
	key := "provider_id " + request.ProviderID
	unlock, err := s.client.notifying.Lock(ctx, key)
	if err != nil {
		return nil, fmt.Errorf("not sent: %w", err)
	}
	defer unlock()

	if !opts.InDoubtSince.IsZero() {
		stored, err := s.find(ctx, request, opts.InDoubtSince)
		if err != nil {
			return nil, &OutcomeUnknownError{
				Err: fmt.Errorf("not sent, because the search for an earlier attempt failed: %w", err),
			}
		}
		if stored != nil {
			return stored, nil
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

var errStillInFlight = errors.New("GOV.UK Pay may still be working on another request with this provider_id")

// UnmarshalJSON reads a record with any of GOV.UK Pay's timestamp spellings.
func (n *Notification) UnmarshalJSON(data []byte) error { return unmarshal[notificationWire](data, n) }

type plainNotification Notification

type notificationWire struct {
	plainNotification
	// GOV.UK Pay puts the request's members at the top level.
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
