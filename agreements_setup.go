package govukpay

import (
	"context"
	"fmt"
	"time"
)

// NeedsAnotherSetUp reports whether only another set-up payment can make an agreement active.
// Call it after [ErrAgreementInactive], which does not tell a dead card from one still being saved.
// Nor does the status: with Adyen, an agreement stays created, inactive or cancelled for
// minutes after its set-up payment succeeds.
//
// It is true if the agreement has lost its card or was cancelled, or if every set-up
// payment for it ended unpaid. It is false if the agreement is active, or if a newer set-up
// payment has succeeded or can still be paid: charge again later. It is also false for an
// agreement that has had no set-up payment at all, since a search cannot prove that.
//
// Only your own service cancels an agreement. So before you ask the user to pay, check that
// the status is not [AgreementCancelled], unless they have asked to start again.
//
// It searches the agreement's payments, and searches lag. So it looks twice, two seconds
// apart, before it answers true. A longer lag can still hide a new set-up payment.
func (s *AgreementsService) NeedsAnotherSetUp(ctx context.Context, id string) (bool, error) {
	agreement, err := s.Get(ctx, id)
	if err != nil || agreement.Status == AgreementActive {
		return false, err
	}
	return s.needsAnotherSetUp(ctx, agreement)
}

// secondLook is how long a set-up payment made a moment ago is given to reach searches.
const secondLook = 2 * time.Second

// needsAnotherSetUp is for an agreement that is not active.
func (s *AgreementsService) needsAnotherSetUp(ctx context.Context, a *Agreement) (bool, error) {
	if spent, err := s.setUpsSpent(ctx, a); err != nil || !spent {
		return false, err
	}
	if err := sleep(ctx, secondLook); err != nil {
		return false, fmt.Errorf("govukpay: look for a set-up payment: %w", err)
	}
	return s.setUpsSpent(ctx, a)
}

// setUpsSpent reports whether the agreement has had a set-up payment, and has none that
// could still give it a card. Its present card came from one that was created before the card was saved.
func (s *AgreementsService) setUpsSpent(ctx context.Context, a *Agreement) (bool, error) {
	hadOne := a.Status != AgreementCreated
	for payment, err := range s.client.Payments.All(ctx, PaymentFilter{AgreementID: a.ID}) {
		switch status := payment.State.Status; {
		case err != nil:
			return false, err
		case !payment.CreatedDate.After(a.PaymentInstrument.CreatedDate):
			return hadOne, nil // the rest are older still
		case payment.AuthorisationMode == ModeAgreement:
		case status == StatusFailed, status == StatusCancelled, status == StatusError:
			hadOne = true
		default:
			return false, nil
		}
	}
	return hadOne, nil
}
