package govukpay

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/govukpay/govukpay/internal/pipeline"
)

// CreateOnce charges an agreement once for a reference, however often and from
// however many processes it is called. A rerun returns the earlier payment, in
// whatever state. Follow it with [PaymentsService.Wait].
//
// The request must be in [ModeAgreement] and have no IdempotencyKey. The key is
// made from the agreement and the exact reference, so a new agreement starts its
// references afresh. A rerun with another amount gives [ErrConflict].
//
// After an error, call it again later with the same reference. To try again after
// a decline, use a reference that a rerun would also choose, such as the bill's
// with "/2" added. Do not do that after [StatusError], which can turn into success.
//
// GOV.UK Pay keeps a key for 24 hours. After that CreateOnce finds the payment by
// searching, so it assumes that searches are less than a day behind.
//
// No key covers a set-up payment, so never bill the period that one pays for.
// CreateOnce does look for set-up payments with the reference, but it cannot see
// one that searches do not show yet. It returns one that is paid or in error. While
// one is under way it charges nothing, and its error says to call again later.
func (s *PaymentsService) CreateOnce(ctx context.Context, request CreatePaymentRequest) (*Payment, error) {
	call := pipeline.Endpoint{Name: "create payment once"}.With().Checked(request.problems(s.client.account))
	call.Problems.Check(request.AuthorisationMode == ModeAgreement, "authorisation_mode",
		"must be agreement: no other mode can be made to charge once")
	call.Problems.Check(request.IdempotencyKey == "", "Idempotency-Key",
		"must be empty: it is made from the agreement and the reference")
	call.Problems.Required("agreement_id", request.AgreementID) // an empty filter would match every agreement
	return pipeline.Run(ctx, s.client.pipeline, call, func(ctx context.Context) (*Payment, error) {
		return s.chargeOnce(ctx, request)
	})
}

func (s *PaymentsService) chargeOnce(ctx context.Context, request CreatePaymentRequest) (*Payment, error) {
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
		return nil, err
	}
	if payment.Amount != request.Amount {
		return nil, fmt.Errorf("payment %s has this reference and is for %s, not %s: %w",
			payment.ID, payment.Amount, request.Amount, ErrConflict)
	}
	return payment, nil
}

var errNoCharge = errors.New("searches do not show it yet")

// findCharge returns the payment that has the best claim to be the charge for the
// request's reference, and the oldest of equals. It compares references itself,
// since GOV.UK Pay's filter ignores case and cannot find every reference.
func (s *PaymentsService) findCharge(ctx context.Context, request CreatePaymentRequest) (*Payment, error) {
	var found *Payment
	best := noClaim
	for listed, err := range s.All(ctx, PaymentFilter{AgreementID: request.AgreementID}) {
		if err != nil {
			return nil, err
		}
		if listed.Reference != request.Reference {
			continue
		}
		// A search lags. A read that fails or lags further leaves the listed state to judge by.
		payment, err := s.Get(ctx, listed.ID)
		if err != nil || (listed.State.Finished && !payment.State.Finished) {
			payment, listed.AgreementID = &listed, request.AgreementID
		}
		if c := claimOf(payment); c >= best {
			found, best = payment, c
		}
	}
	switch best {
	case noClaim:
		return nil, errNoCharge
	case setUpUnderWay:
		return nil, fmt.Errorf("set-up payment %s has this reference and is under way: call again later", found.ID)
	default:
		return found, nil
	}
}

// claim ranks the payments that share a bill's reference, weakest first.
type claim int

const (
	noClaim        claim = iota // a set-up payment that was declined, cancelled or abandoned
	chargeDeclined              // the caller may move on to another reference
	endedInError                // it may yet turn into success
	setUpUnderWay
	chargeUnderWay
	paid
)

func claimOf(p *Payment) claim {
	switch setUp := p.AuthorisationMode == ModeWeb; {
	case p.State.Status == StatusSuccess:
		return paid
	case p.State.Status == StatusError:
		return endedInError
	case setUp && p.State.Finished:
		return noClaim
	case setUp:
		return setUpUnderWay
	case p.State.Finished:
		return chargeDeclined
	default:
		return chargeUnderWay
	}
}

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
