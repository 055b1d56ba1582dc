package mockserver

import (
	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// ConfirmCapture is the provider reporting that it has a successful payment's
// money, which makes the payment refundable. A capture waits for this under
// [WithCaptureDelay] or [AccountConfig.AwaitProvider], and when it is of a
// telephone payment outside the sandbox.
func (s *Server) ConfirmCapture(paymentID string) error {
	return errorOf(s.engine.ConfirmCapture(paymentID))
}

// FailCapture is the provider failing a capture that is still waiting (see
// [Server.ConfirmCapture]): the payment goes from success to error, or a pending
// Direct Debit fails. [FaultCaptureFailure] arranges the same in advance.
func (s *Server) FailCapture(paymentID string) error {
	return errorOf(s.engine.FailCapture(paymentID))
}

// ConfirmRefund is the provider paying a submitted refund. A refund waits for
// this under [WithRefundDelay] or [AccountConfig.AwaitProvider].
func (s *Server) ConfirmRefund(refundID string) error {
	return errorOf(s.engine.ConfirmRefund(refundID))
}

// FailRefund is the provider failing a submitted refund, whose amount can then
// be refunded again. [FaultRefundFailure] arranges the same in advance.
func (s *Server) FailRefund(refundID string) error { return errorOf(s.engine.FailRefund(refundID)) }

// OpenDispute is the payer's bank disputing a captured payment, in full. An
// empty reason is fraud. The payment cannot be refunded unless the dispute is won.
func (s *Server) OpenDispute(paymentID string, reason govukpay.DisputeReason) (*govukpay.Dispute, error) {
	d, err := s.engine.OpenDispute(paymentID, string(reason))
	if err != nil {
		return nil, named(err)
	}
	dispute := disputeResult(&d)
	return &dispute, nil
}

// UpdateDispute puts an open dispute under review, or settles it as won or lost.
func (s *Server) UpdateDispute(disputeID string, status govukpay.DisputeStatus) error {
	return errorOf(s.engine.UpdateDispute(disputeID, engine.DisputeStatus(status)))
}
