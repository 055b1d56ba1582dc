package journal

import (
	"time"

	"github.com/govukpay/govukpay"
)

// stage is as much of a payment's state as matters to its order.
type stage string

const (
	stageOpen       stage = "open"
	stageCapturable stage = "capturable"
	stageApproved   stage = "approved" // it reads success, but its capture can still fail
	stageUnpaid     stage = "unpaid"   // it has ended, but a provider can still report a capture
	stageCaptured   stage = "captured"
)

// stages is the order in which a payment passes through them, though it may skip
// some. A read that shows an earlier stage is never believed: it may be out of date.
var stages = []stage{stageOpen, stageCapturable, stageApproved, stageUnpaid, stageCaptured}

func stageOf(p *govukpay.Payment, now time.Time) stage {
	switch p.State.Status {
	case govukpay.StatusSuccess:
		// Worldpay never captures a payment of £0, which is as settled as it will ever be.
		if captured(p) || capturedLate(p, now) || p.Total() == 0 {
			return stageCaptured
		}
		return stageApproved
	case govukpay.StatusCapturable:
		return stageCapturable
	case govukpay.StatusFailed, govukpay.StatusCancelled, govukpay.StatusError:
		return stageUnpaid
	default: // which includes any status added later, since that may have taken money
		return stageOpen
	}
}

// captured reports whether a successful payment shows that the provider has its money.
func captured(p *govukpay.Payment) bool {
	status := p.RefundSummary.Status
	return !p.SettlementSummary.CapturedDate.IsZero() ||
		status == govukpay.RefundAvailabilityAvailable || status == govukpay.RefundAvailabilityFull
}

// archiveAge is how old a finished payment is when it leaves GOV.UK Pay's connector.
const archiveAge = 48 * time.Hour

// capturedLate reports whether a payment was captured after it had been archived. It
// then reads as a success with no capture date, and is never available to refund. A payment
// taken without the card pages looks the same for a moment, while its capture is queued.
func capturedLate(p *govukpay.Payment, now time.Time) bool {
	withoutPages := p.AuthorisationMode == govukpay.ModeMOTOAPI || p.AuthorisationMode == govukpay.ModeAgreement
	mayBeQueued := withoutPages && now.Sub(p.CreatedDate) < archiveAge
	return p.State.Status == govukpay.StatusSuccess && !captured(p) && !mayBeQueued &&
		p.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable
}

// refundedInFull counts refunds that the provider has yet to answer.
func refundedInFull(p *govukpay.Payment) bool {
	return p.Total() > 0 && p.RefundSummary.AmountSubmitted >= p.Total()
}
