package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
)

const maxAttempts = 3

// bill is an amount to take from a saved card. It goes from due to paid, or to
// stopped, when a person must read the reason and speak to the user.
type bill struct {
	reference, agreementID string
	amount                 govukpay.Pence
	attempt                int
}

// addBill makes a bill due. Make reference from the customer and the period: a
// reference that already has a bill is ignored.
func (s *service) addBill(ctx context.Context, reference, agreementID string, amount govukpay.Pence) error {
	_, err := s.db.ExecContext(ctx, `INSERT INTO bills (reference, agreement_id, amount) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, reference, agreementID, amount)
	return err
}

// runBilling charges each bill that is due, or reads how its charge ended.
// CreateOnce needs no lock: this one only spares the account's rate limit.
func (s *service) runBilling(ctx context.Context) error {
	return s.db.withLock(ctx, "billing", func(ctx context.Context) error {
		bills, err := list(ctx, s.db, func(b *bill) []any { return []any{&b.reference, &b.agreementID, &b.amount, &b.attempt} },
			`SELECT reference, agreement_id, amount, attempt FROM bills WHERE state = 'due' AND not_before <= $1`, time.Now().Unix())
		if err != nil {
			return err
		}
		return forEach(ctx, bills, s.collect)
	})
}

func (s *service) collect(ctx context.Context, b bill) error {
	payment, err := s.client.Payments.CreateOnce(ctx, govukpay.CreatePaymentRequest{
		Amount: b.amount, Reference: fmt.Sprintf("%s/%d", b.reference, b.attempt), Description: "Garden waste collection",
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: b.agreementID,
	})
	refused := errors.Is(err, govukpay.ErrInvalid) || errors.Is(err, govukpay.ErrConflict) // such as an inactive agreement
	switch {
	case refused && !errors.Is(err, govukpay.ErrOutcomeUnknown):
		return s.stopBill(ctx, b, err.Error())
	case err != nil:
		return fmt.Errorf("bill %s: %w", b.reference, err) // the next run uses the same reference
	}

	switch state := payment.State; {
	case !payment.SettlementSummary.CapturedDate.IsZero():
		_, err = s.db.ExecContext(ctx, `UPDATE bills SET state = 'paid', payment_id = $1 WHERE reference = $2`, payment.ID, b.reference)
	case !state.Finished, state.Status == govukpay.StatusSuccess:
		// A success can still fail until it is captured, so the next run looks again.
	case state.CanRetry != nil && *state.CanRetry && b.attempt < maxAttempts:
		// Only a payment that is known to have failed earns a new reference.
		_, err = s.db.ExecContext(ctx, `UPDATE bills SET attempt = $1, not_before = $2 WHERE reference = $3 AND attempt < $1`,
			b.attempt+1, time.Now().Add(s.schedule.afterDecline).Unix(), b.reference)
	default:
		err = s.stopBill(ctx, b, fmt.Sprintf("payment %s ended with %s", payment.ID, state.Code))
	}
	return err
}

func (s *service) stopBill(ctx context.Context, b bill, reason string) error {
	s.logger.WarnContext(ctx, "bill stopped", "reference", b.reference, "reason", reason)
	_, err := s.db.ExecContext(ctx, `UPDATE bills SET state = 'stopped', reason = $1 WHERE reference = $2`, reason, b.reference)
	return err
}
