package mockserver

import (
	"fmt"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// ConfirmCapture is the provider reporting that it has a payment's money, which
// makes the payment refundable. A capture waits for this under [WithCaptureDelay],
// [WithAdyenDelay] or [AccountConfig.AwaitProvider]. So does that of a telephone
// payment outside the sandbox, and that of a Worldpay payment of £0.
//
// It also turns a payment that ended unpaid into a success, however long ago it
// ended, provided that a card was entered. The payment keeps its old event, and no
// webhook message is sent. Worldpay and Adyen can do this to a real payment. The
// mock allows it with any provider. If the payment has been archived by then (see
// [AccountConfig.Archive]), it gets no capture date and can never be refunded: its
// refund summary stays unavailable.
func (s *Server) ConfirmCapture(paymentID string) error {
	return errorOnly(s.engine.ConfirmCapture(paymentID))
}

// FailCapture is the provider failing a capture that is still waiting (see
// [Server.ConfirmCapture]): the payment goes from success to error, or a pending
// Direct Debit fails. [FaultCaptureFailure] arranges the same in advance.
func (s *Server) FailCapture(paymentID string) error {
	return errorOnly(s.engine.FailCapture(paymentID))
}

// ConfirmRefund is the provider paying a submitted refund. A refund waits for
// this under [WithRefundDelay], [WithAdyenDelay] or [AccountConfig.AwaitProvider].
//
// For an Adyen payment it also turns a refund in error into a success, even if the
// amount has since been refunded again.
func (s *Server) ConfirmRefund(refundID string) error {
	return errorOnly(s.engine.ConfirmRefund(refundID))
}

// FailRefund is the provider failing a submitted refund, whose amount can then
// be refunded again. [FaultRefundFailure] arranges the same in advance.
//
// For a Stripe payment it also reverses a refund that has succeeded, as GOV.UK Pay's
// support team does when the money never reached the card. The refund leaves the
// [CardRecord], and lists and searches show it in error. Read by itself it is still a
// success until the payment is archived, and the payment's refund summary still counts
// it. The money comes back as a new successful payment with the same reference,
// which cannot be refunded. No webhook message is sent.
func (s *Server) FailRefund(refundID string) error { return errorOnly(s.engine.FailRefund(refundID)) }

// ConfirmFee is Adyen reporting the fee of a captured payment or of a refund,
// whichever id names. Until then neither shows a fee or a net amount, even once it
// has been paid out. A fee waits for this under [WithAdyenDelay] or [AccountConfig.AwaitProvider].
func (s *Server) ConfirmFee(id string) error {
	if _, err := s.engine.Payment(engine.AnyAccount, id); err == nil {
		return errorOnly(s.engine.ConfirmFee(id))
	}
	_, err := s.engine.ConfirmRefundFee(id)
	if err != nil && engine.AsRefusal(err).Identifier == engine.NotFound {
		err = fmt.Errorf("no payment or refund has the id %q", id)
	}
	return wrapError(err)
}

// ConfirmAgreement is Adyen reporting that it has saved the card of an agreement's
// set-up payment, which makes the agreement active. Until then the agreement keeps the
// status and the card that it had. It waits for this under [WithAdyenDelay] or
// [AccountConfig.AwaitProvider].
func (s *Server) ConfirmAgreement(agreementID string) error {
	return errorOnly(s.engine.ConfirmAgreement(agreementID))
}

// DisableCard is the provider withdrawing an active agreement's saved card. The
// agreement becomes inactive with no failed payment and no webhook message. Adyen can
// do this to a real agreement. The mock allows it with any provider.
func (s *Server) DisableCard(agreementID string) error {
	return errorOnly(s.engine.DisableCard(agreementID))
}

// OpenDispute is the payer's bank disputing a captured payment, in full. An empty
// reason is fraud. Refunds are then refused until the dispute is won.
//
// GOV.UK Pay itself refuses them only once it has archived the payment. Set
// [AccountConfig.Archive] to let refunds through to the provider for those first two
// days. Stripe refuses them: the request gets 500, and leaves a refund in error.
func (s *Server) OpenDispute(paymentID string, reason govukpay.DisputeReason) (*govukpay.Dispute, error) {
	d, err := s.engine.OpenDispute(paymentID, string(reason))
	if err != nil {
		return nil, wrapError(err)
	}
	dispute := disputeResult(&d)
	return &dispute, nil
}

// UpdateDispute puts an open dispute under review, or settles it as won or lost.
func (s *Server) UpdateDispute(disputeID string, status govukpay.DisputeStatus) error {
	return errorOnly(s.engine.UpdateDispute(disputeID, engine.DisputeStatus(status)))
}

// DeclineNextCharge has the bank decline the agreement's next recurring payment.
// Each call declines one more. canRetry becomes the payment's
// [govukpay.State.CanRetry]; if it is false, the agreement also becomes inactive.
func (s *Server) DeclineNextCharge(agreementID string, canRetry bool) error {
	return errorOnly(s.engine.DeclineNextCharge(agreementID, canRetry))
}

// Expire ends one payment as if its time had run out, without moving the clock. The
// payment must be waiting for its payer, or for your service to capture it.
func (s *Server) Expire(paymentID string) error { return errorOnly(s.engine.Expire(paymentID)) }

// CardRecord is the money that has really moved on the payer's card for one
// payment, which can differ from what the API says. It leaves out disputes.
type CardRecord struct {
	// Charged includes any surcharge. It is 0 until the provider has captured the
	// payment. It is also 0 for the extra payment that [Server.FailRefund] makes on Stripe.
	Charged govukpay.Pence
	// Refunded sums the refunds that have reached the card, and RefundIDs names them,
	// oldest first. They are those that read success, and those that read error
	// after a [FaultTransferFailure].
	Refunded  govukpay.Pence
	RefundIDs []string
}

// CardRecord returns what a payment of any account has done to the payer's card.
// Assert on it to show that your code has not moved money twice.
func (s *Server) CardRecord(paymentID string) (CardRecord, error) {
	r, err := s.engine.CardRecord(paymentID)
	return CardRecord{
		Charged:   govukpay.Pence(r.Charged),
		Refunded:  govukpay.Pence(r.Refunded),
		RefundIDs: r.RefundIDs,
	}, wrapError(err)
}
