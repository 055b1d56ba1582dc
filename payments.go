package govukpay

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// PaymentsService takes and follows payments. Reach it as [Client.Payments].
type PaymentsService struct{ client *Client }

// Create starts a payment. Send the user to [Payment.NextURL] to pay. Each call
// makes a new payment, so use package journal to keep an order from being paid twice.
//
// A lost answer gives [ErrOutcomeUnknown]. It is safe to create another payment,
// since nobody has the link to the first, which expires after 90 minutes. GOV.UK Pay
// can leave a spare payment like that even when the call succeeds.
//
// [ModeAgreement] is different, because it charges a saved card in the background.
// There the client retries a lost answer under one idempotency key, and you must not
// try again under another. [CodeIdempotencyKeyUsed] always means that a payment
// exists under the key. [PaymentsService.CreateOnce] looks after the key for you.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/create_a_payment_reference/
func (s *PaymentsService) Create(ctx context.Context, request CreatePaymentRequest) (*Payment, error) {
	call := createPayment.With().Checked(request.problems(s.client.account))
	call.Problems = request.keyProblems()
	ownKey, keyUsed := request.IdempotencyKey, false
	if request.AuthorisationMode == ModeAgreement {
		call.Endpoint = createRecurring
		call.Header.Set("Idempotency-Key", cmp.Or(ownKey, rand.Text()))
		// The loser of a race on the key gets this code too, and the payment if it asks again.
		call.AskAgain = func(refusal error) bool {
			keyUsed = errors.Is(refusal, CodeIdempotencyKeyUsed)
			return keyUsed
		}
	}
	request.IdempotencyKey = "" // it travels as a header

	return pipeline.Run(ctx, s.client.pipeline, call.JSON(request), func(ctx context.Context) (*Payment, error) {
		payment, err := do[paymentWire](ctx, s.client, call)
		// No other request can have used a key that the client made.
		stillRefused := ownKey != "" && errors.Is(err, CodeIdempotencyKeyUsed)
		if !keyUsed || err == nil || stillRefused || errors.Is(err, ErrOutcomeUnknown) {
			return payment, err
		}
		why := fmt.Errorf("a payment exists under the idempotency key, and asking for it failed: %s", err.Error())
		if ctx.Err() != nil {
			why = fmt.Errorf("%w; then %w", why, ctx.Err())
		}
		return nil, newOutcomeUnknown(call, why)
	})
}

// Get returns a payment. An error says nothing about whether the user has paid.
//
// The result is normally up to date. But when part of GOV.UK Pay is down, and once
// the payment is archived, the answer comes from the ledger. It can then show an
// earlier state, or be [CodeGetPaymentNotFound] for a payment that exists.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/single_payment_reference/
func (s *PaymentsService) Get(ctx context.Context, id string) (*Payment, error) {
	return fetch[paymentWire](ctx, s.client, callTo(getPayment, id))
}

// Events returns a payment's changes of state, oldest first. Each refund adds two
// events that look like the payment's own: submitted, and then success or error.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/payment_event_reference/
func (s *PaymentsService) Events(ctx context.Context, id string) ([]PaymentEvent, error) {
	events, err := fetch[eventsWire](ctx, s.client, callTo(getEvents, id))
	if err != nil {
		return nil, err
	}
	return *events, nil
}

// Cancel ends an unfinished payment and releases any money held. Lost answers
// are retried. If a retry is then refused, Cancel reads the payment to find
// out whether its first attempt worked.
//
// [CodeNotCancellable] can mean "already cancelled", even by this call, because
// GOV.UK Pay can run a request twice. A payment that finished over two days ago
// gives [CodeCancelPaymentNotFound]. After either, read the payment.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/cancel_payment_reference/
func (s *PaymentsService) Cancel(ctx context.Context, id string) error {
	call := callTo(cancelPayment, id)
	call.Settle = func(ctx context.Context, refusal error) (done, final bool) {
		payment, err := s.Get(ctx, id)
		if err != nil { // the ledger alone may not know it yet, and the connector alone may have archived it
			return false, errors.Is(err, CodeGetPaymentNotFound) && errors.Is(refusal, CodeCancelPaymentNotFound)
		}
		return payment.State.Status == StatusCancelled, payment.State.Finished
	}
	return s.client.pipeline.Send(ctx, call, pipeline.NoContent)
}

// Capture takes the money of a capturable payment. Repeating it is harmless,
// so lost answers are retried. A payment that finished over two days ago gives
// [CodeCapturePaymentNotFound].
//
// API reference: https://docs.payments.service.gov.uk/api_reference/capture_payment_reference/
func (s *PaymentsService) Capture(ctx context.Context, id string) error {
	return s.client.pipeline.Send(ctx, callTo(capturePayment, id), pipeline.NoContent)
}

// Search returns one page of the payments that match filter, newest first.
// Results can lag behind [PaymentsService.Get], and have no AgreementID. To read
// every page, use [PaymentsService.All].
//
// API reference: https://docs.payments.service.gov.uk/api_reference/search_payments_reference/
func (s *PaymentsService) Search(ctx context.Context, filter PaymentFilter) (*Page[Payment], error) {
	return s.search(filter).page(ctx)
}

// All yields the payments that match filter, newest first, fetching a page at a
// time. An error ends the sequence.
//
// Payments can join or leave the results while the loop runs. A payment that matches
// throughout is yielded exactly once, so the loop may cancel those that it is given.
func (s *PaymentsService) All(ctx context.Context, filter PaymentFilter) iter.Seq2[Payment, error] {
	return s.search(filter).all(ctx)
}

func (s *PaymentsService) search(f PaymentFilter) search[Payment] {
	return newSearch[paymentWire](s.client, searchPayments, f, maxPageSize,
		func(p *Payment) (string, time.Time) { return p.ID, p.CreatedDate })
}
