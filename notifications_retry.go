package govukpay

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
)

// GOV.UK Pay's rule for retrying a telephone notification.
const (
	// NotificationRetryInterval is the least time between two attempts.
	NotificationRetryInterval = time.Hour
	// NotificationRetryWindow is how long after the first attempt the last may start.
	NotificationRetryWindow = 72 * time.Hour
)

// NextNotificationAttempt is the retry schedule, for use in a job queue. Given
// when the first attempt started and when the latest one ended, it returns the
// earliest time for the next, or false if that would be too late.
func NextNotificationAttempt(first, last time.Time) (next time.Time, ok bool) {
	next = last.Add(NotificationRetryInterval)
	if next.After(first.Add(NotificationRetryWindow)) {
		return time.Time{}, false
	}
	return next, true
}

// DeliveryAttempt reports one try by [NotificationsService.Deliver].
type DeliveryAttempt struct {
	// Number counts from 1.
	Number int
	// Err is nil if the record was stored.
	Err error
	// Next is when the next try is due. It is zero if there will be none.
	Next time.Time
}

// DeliveryError means that [NotificationsService.Deliver] stopped before any attempt
// succeeded. It matches Err. It also matches [ErrOutcomeUnknown] if an attempt may
// have been stored, and the context's error if that is why Deliver stopped.
type DeliveryError struct {
	// Attempts is how many were made.
	Attempts int
	// Err is the failure of the last.
	Err error

	stopped error
	unknown bool
}

// Error gives the count of attempts and the last failure.
func (e *DeliveryError) Error() string {
	why := "out of time"
	if e.stopped != nil {
		why = e.stopped.Error()
	}
	return fmt.Sprintf("govukpay: deliver notification: %s after attempt %d: %v", why, e.Attempts, e.Err)
}

// Is reports whether target is the context's error or, if an attempt was left
// in doubt, [ErrOutcomeUnknown].
func (e *DeliveryError) Is(target error) bool {
	return (e.unknown && target == ErrOutcomeUnknown) || errors.Is(e.stopped, target)
}

// Unwrap returns Err.
func (e *DeliveryError) Unwrap() error { return e.Err }

// Deliver stores a record, trying again an hour after each failure for up to
// 72 hours, as GOV.UK Pay asks. It calls report, if that is not nil, after
// each attempt. A request that fails validation returns a [*ValidationError] at
// once; any other error is a [*DeliveryError].
//
// Once an attempt is left in doubt, each later one looks for the payment first,
// as [SendOptions] describes.
//
// Deliver blocks, and what it holds is lost if the process stops. Module
// github.com/govukpay/govukpay/outbox keeps it in a database instead.
func (s *NotificationsService) Deliver(
	ctx context.Context, request NotificationRequest, report func(DeliveryAttempt),
) (*Notification, error) {
	if err := s.client.pipeline.Check(sendNotification.With().Checked(request.problems())); err != nil {
		return nil, err
	}
	if report == nil {
		report = func(DeliveryAttempt) {}
	}
	var failure DeliveryError
	var opts SendOptions
	for first := time.Now(); ; {
		failure.Attempts++
		began := time.Now()
		notification, err := s.SendWith(ctx, request, opts)
		if err == nil {
			report(DeliveryAttempt{Number: failure.Attempts})
			return notification, nil
		}
		failure.Err, failure.stopped = err, ctx.Err()
		if !failure.unknown && errors.Is(err, ErrOutcomeUnknown) {
			failure.unknown, opts.InDoubtSince = true, began
		}

		next, ok := NextNotificationAttempt(first, time.Now())
		if !ok || failure.stopped != nil {
			report(DeliveryAttempt{Number: failure.Attempts, Err: err})
			return nil, &failure
		}
		report(DeliveryAttempt{Number: failure.Attempts, Err: err, Next: next})
		failure.stopped = sleep(ctx, time.Until(next))
		// A slow callback or a paused process can wake too late for the window.
		if failure.stopped != nil || time.Since(first) > NotificationRetryWindow {
			return nil, &failure
		}
	}
}

// clockAllowance is how far the caller's clock may be ahead of GOV.UK Pay's.
const clockAllowance = 24 * time.Hour

// find looks for the payment that an attempt begun at since may have stored, and
// returns nil if it sees none.
//
// Searches are answered by the ledger, which lags, so finding nothing does not
// prove that there is no payment. It does make sending safe: GOV.UK Pay
// archives a payment only once the ledger has it, and until then recognises
// its provider ID.
func (s *NotificationsService) find(ctx context.Context, req NotificationRequest, since time.Time) (*Notification, error) {
	var filter PaymentFilter
	if isPlainReference(req.Reference) {
		filter.Reference = req.Reference
	}
	// References need not be unique, so the walk back must end. It has no From,
	// so that a wrong clock cannot hide what is on the first page.
	oldest, seen := since.Add(-clockAllowance), 0
	for payment, err := range s.client.Payments.All(ctx, filter) {
		if err != nil {
			return nil, err
		}
		if payment.ProviderID == req.ProviderID {
			return notificationOf(&payment), nil
		}
		if seen++; seen >= maxPageSize && payment.CreatedDate.Before(oldest) {
			break
		}
	}
	return nil, nil
}

// isPlainReference reports whether a search is sure to match reference as it is
// written. GOV.UK Pay fails on some punctuation, and misreads other.
func isPlainReference(reference string) bool {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./: "
	return strings.Trim(reference, plain) == "" && strings.TrimSpace(reference) == reference
}

// notificationOf reads a record back from its payment, which keeps as metadata
// whatever a payment has no field for.
func notificationOf(p *Payment) *Notification {
	text := func(key string) string { return p.Metadata[key].String() }
	date := func(key string) time.Time {
		t, _ := time.Parse(time.RFC3339, text(key)) // zero if it was not given
		return t.UTC()
	}
	n := &Notification{PaymentID: p.ID, State: p.State, Request: NotificationRequest{
		Amount: p.Amount, Reference: p.Reference, Description: p.Description,
		ProviderID: p.ProviderID, ProcessorID: text("processor_id"),
		Outcome: PaymentOutcome{
			Status: Status(text("status")), Code: Code(text("code")),
			Supplemental: Supplemental{ErrorCode: text("error_code"), ErrorMessage: text("error_message")},
		},
		AuthCode: text("auth_code"), CreatedDate: date("created_date"), AuthorisedDate: date("authorised_date"),
		CardholderName: p.CardDetails.CardholderName, Email: p.Email, TelephoneNumber: text("telephone_number"),
		ExpiryDate: p.CardDetails.ExpiryDate, FirstDigits: p.CardDetails.FirstDigits, LastDigits: p.CardDetails.LastDigits,
	}}
	for _, brand := range notificationBrands {
		if brandKey(string(brand)) == brandKey(p.CardDetails.CardBrand) {
			n.Request.CardBrand = brand
		}
	}
	// A payment reads "error" for two of the failures that a notification calls "failed".
	if outcome := n.Request.Outcome; outcome.Status != "" && outcome.Status != p.State.Status {
		n.State = State{Status: outcome.Status, Code: outcome.Code, Finished: true}
	}
	return n
}
