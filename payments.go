package govukpay

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"iter"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// PaymentsService takes and follows payments. Reach it as [Client.Payments].
type PaymentsService struct{ client *Client }

// Create starts a payment.
//
// In [ModeAgreement] it charges the saved card in the background, and retries
// lost answers under one idempotency key. In the other modes a lost answer is
// [ErrOutcomeUnknown]; such a payment takes no money, since nobody has its
// link, and expires after 90 minutes.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/create_a_payment_reference/
func (s *PaymentsService) Create(ctx context.Context, request CreatePaymentRequest) (*Payment, error) {
	k := call{endpoint: createPayment, problems: request.problems(s.client.account), hazards: request.keyProblems()}
	if request.AuthorisationMode == ModeAgreement {
		k.endpoint, k.idempotencyKey = createRecurring, cmp.Or(request.IdempotencyKey, rand.Text())
	}
	request.IdempotencyKey = "" // it travels as a header
	k.body = pipeline.JSON(request)
	return fetch[Payment, paymentWire](ctx, s.client, k)
}

// Get returns the current state of a payment. Unlike [PaymentsService.Search],
// it never lags. An error says nothing about whether the user has paid.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/single_payment_reference/
func (s *PaymentsService) Get(ctx context.Context, id string) (*Payment, error) {
	return fetch[Payment, paymentWire](ctx, s.client, getPayment.with(id))
}

// Events returns a payment's changes of state, oldest first. The service mixes
// in each refund, unmarked, as a further submitted and success.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/payment_event_reference/
func (s *PaymentsService) Events(ctx context.Context, id string) ([]PaymentEvent, error) {
	return fetchList[PaymentEvent, eventsWire](ctx, s.client, getEvents.with(id))
}

// Cancel ends an unfinished payment and releases any money held. Lost answers
// are retried. If a retry is then refused, Cancel reads the payment to find
// out whether its first attempt worked.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/cancel_payment_reference/
func (s *PaymentsService) Cancel(ctx context.Context, id string) error {
	k := cancelPayment.with(id)
	k.settle = func(error) (done, final bool) {
		payment, err := s.Get(ctx, id)
		if err != nil {
			return false, errors.Is(err, CodeGetPaymentNotFound)
		}
		return payment.State.Status == StatusCancelled, payment.State.Finished
	}
	return s.client.send(ctx, k, pipeline.NoContent)
}

// Capture takes the money of a capturable payment. Repeating it is harmless,
// so lost answers are retried.
//
// API reference: https://docs.payments.service.gov.uk/api_reference/capture_payment_reference/
func (s *PaymentsService) Capture(ctx context.Context, id string) error {
	return s.client.send(ctx, capturePayment.with(id), pipeline.NoContent)
}

// Search returns one page of the payments that match filter, newest first.
// Results can lag behind [PaymentsService.Get].
//
// API reference: https://docs.payments.service.gov.uk/api_reference/search_payments_reference/
func (s *PaymentsService) Search(ctx context.Context, filter PaymentFilter) (*Page[Payment], error) {
	return s.search(filter).page(ctx)
}

// All yields the payments that match filter, newest first, fetching a page at
// a time. Each payment that matches throughout is yielded exactly once, even
// while others arrive or leave, so the loop may cancel the payments it is
// given. An error ends the sequence.
func (s *PaymentsService) All(ctx context.Context, filter PaymentFilter) iter.Seq2[Payment, error] {
	return s.search(filter).all(ctx)
}

func (s *PaymentsService) search(f PaymentFilter) search[Payment] {
	return newSearch[Payment, paymentWire](s.client, searchPayments, f, maxPageSize,
		func(p *Payment) (string, time.Time) { return p.ID, p.CreatedDate })
}
