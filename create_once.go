package govukpay

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"
)

// CreateOnce charges an agreement once for a reference, however often and from
// however many processes it is called. A rerun returns the earlier payment, in
// whatever state. Follow it with [PaymentsService.Wait].
//
// The request must be in [ModeAgreement], with no IdempotencyKey: the key is made
// from the agreement and the reference, which must match exactly, case included.
// Another amount under the reference is refused with [ErrConflict]. A set-up
// payment with the reference counts as the charge, unless it ended unpaid.
//
// After an error, call it again with the same reference. To try again after a
// decline, wait until the payment has finished without success, then use a
// reference that a rerun would also choose, such as the bill's with "/2" added.
//
// The key lasts 24 hours. Beyond that CreateOnce relies on a search of the
// agreement's payments, and so assumes that searches are under a day behind.
func (s *PaymentsService) CreateOnce(ctx context.Context, request CreatePaymentRequest) (*Payment, error) {
	k := call{endpoint: endpoint{op: "create payment once"}, problems: request.problems(s.client.account)}
	k.hazards.Check(request.AuthorisationMode == ModeAgreement, "authorisation_mode", "must be agreement: no other mode can be made to charge once")
	k.hazards.Check(request.IdempotencyKey == "", "Idempotency-Key", "must be empty: it is made from the agreement and the reference")
	if !s.client.validate { // an empty filter would match every agreement
		k.hazards.Required("agreement_id", request.AgreementID)
	}
	if err := s.client.check(k); err != nil {
		return nil, err
	}
	request.Reference = string([]rune(request.Reference)) // as JSON will carry it, if it is not UTF-8
	request.IdempotencyKey = fmt.Sprintf("once-%x", sha256.Sum256([]byte(request.AgreementID+" "+request.Reference)))

	payment, err := s.findCharge(ctx, request)
	if errors.Is(err, errNoCharge) {
		payment, err = s.Create(ctx, request)
		if !errors.Is(err, CodeIdempotencyKeyUsed) {
			return payment, err
		}
		payment, err = s.awaitCharge(ctx, request)
	}
	if err != nil {
		return nil, k.wrap(err)
	}
	if payment.Amount != request.Amount {
		return nil, k.wrap(fmt.Errorf("payment %s has this reference and is for %s, not %s: %w", payment.ID, payment.Amount, request.Amount, ErrConflict))
	}
	if current, err := s.Get(ctx, payment.ID); err == nil {
		return current, nil
	}
	payment.AgreementID = request.AgreementID // search results lack it
	return payment, nil
}

var errNoCharge = errors.New("searches do not show it yet")

// findCharge returns the agreement's oldest payment with the request's reference,
// preferring one that has not ended unpaid. It compares references itself, since
// the service's filter ignores case and cannot find every reference.
func (s *PaymentsService) findCharge(ctx context.Context, request CreatePaymentRequest) (*Payment, error) {
	var found *Payment
	for payment, err := range s.All(ctx, PaymentFilter{AgreementID: request.AgreementID}) {
		switch {
		case err != nil:
			return nil, err
		case payment.Reference != request.Reference:
		case !endedUnpaid(&payment), found == nil && payment.AuthorisationMode != ModeWeb:
			found = &payment
		}
	}
	if found == nil {
		return nil, errNoCharge
	}
	return found, nil
}

func endedUnpaid(p *Payment) bool { return p.State.Finished && p.State.Status != StatusSuccess }

// awaitCharge finds the payment that an earlier request, different in some
// detail, made under the key.
func (s *PaymentsService) awaitCharge(ctx context.Context, request CreatePaymentRequest) (payment *Payment, err error) {
	start := time.Now()
	err = poll(ctx, func() (again bool, err error) {
		payment, err = s.findCharge(ctx, request)
		return (errors.Is(err, errNoCharge) || transient(err)) && time.Since(start) < s.client.ledgerLag, err
	})
	if err != nil {
		return nil, &OutcomeUnknownError{Err: fmt.Errorf("a payment exists with this reference, but could not be read: %w", err)}
	}
	return payment, nil
}
