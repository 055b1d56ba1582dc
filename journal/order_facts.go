package journal

import (
	"fmt"
	"slices"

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

func stageOf(p *govukpay.Payment) stage {
	switch p.State.Status {
	case govukpay.StatusSuccess:
		// A web payment that awaits capture is pending. One that was captured after it
		// had been archived can be unavailable, with no date.
		if captured(p) || p.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable {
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

// captured reports whether the provider has a successful payment's money.
func captured(p *govukpay.Payment) bool {
	status := p.RefundSummary.Status
	return !p.SettlementSummary.CapturedDate.IsZero() || status == govukpay.RefundAvailabilityAvailable || status == govukpay.RefundAvailabilityFull
}

// orderFacts is the stored form of an order.
type orderFacts struct {
	// Payments are those whose links may have been given out, oldest first.
	Payments []*paymentFacts `json:"payments,omitempty"`
	// Kept is the first of them that was seen captured. Refunds are keyed by payment,
	// so the order must go on naming that one if another turns out to be paid too.
	Kept string `json:"kept,omitempty"`
	// Verdict is the state and the paying payments as of the last save.
	Verdict string `json:"verdict,omitempty"`
	revisions
}

type paymentFacts struct {
	ID    string `json:"id"`
	Stage stage  `json:"stage"`
	// Revived is set if it was captured after it had ended unpaid. Contested is set
	// while it reads as unpaid after a capture, and that does not explain why.
	Revived   bool `json:"revived,omitempty"`
	Contested bool `json:"contested,omitempty"`
	SetAside  bool `json:"set_aside,omitempty"`
}

func (p *paymentFacts) paid() bool       { return p.Stage == stageApproved || p.Stage == stageCaptured }
func (p *paymentFacts) unfinished() bool { return p.Stage == stageOpen || p.Stage == stageCapturable }

func (p *paymentFacts) advance(to stage) {
	if slices.Index(stages, to) > slices.Index(stages, p.Stage) {
		p.Stage, p.Revived = to, p.Stage == stageUnpaid
	}
}

// observe notes a read of the payment, and reports false if it is out of date.
func (p *paymentFacts) observe(read stage) bool {
	p.advance(read)
	contested := read == stageUnpaid && p.Stage == stageCaptured && !p.Revived
	if read != p.Stage && !contested {
		return false
	}
	p.Contested = contested
	return true
}

func (o *orderFacts) find(paymentID string) *paymentFacts {
	for _, p := range o.Payments {
		if p.ID == paymentID {
			return p
		}
	}
	return nil
}

// counted returns the payments that no person has set aside.
func (o *orderFacts) counted() []*paymentFacts {
	return slices.DeleteFunc(slices.Clone(o.Payments), func(p *paymentFacts) bool { return p.SetAside })
}

func (o *orderFacts) has(s stage) bool {
	return slices.ContainsFunc(o.counted(), func(p *paymentFacts) bool { return p.Stage == s })
}

func (o *orderFacts) paidBy() (ids []string) {
	for _, p := range o.counted() {
		if p.paid() {
			ids = append(ids, p.ID)
		}
	}
	return ids
}

// paying returns the ID of the payment that counts as having paid the order, if any.
func (o *orderFacts) paying() string {
	if paid := o.paidBy(); len(paid) > 0 {
		return paid[max(slices.Index(paid, o.Kept), 0)]
	}
	return ""
}

func (o *orderFacts) state() OrderState {
	switch paid := len(o.paidBy()); {
	case paid > 1, slices.ContainsFunc(o.counted(), func(p *paymentFacts) bool { return p.Contested }):
		return OrderReview
	case paid == 1:
		return OrderPaid
	case o.has(stageCapturable):
		return OrderCapturable
	case o.has(stageOpen):
		return OrderOpen
	default:
		return OrderUnpaid
	}
}

// updateState picks the payment to keep, and counts a change if the order's state, or what
// paid it, is new.
func (o *orderFacts) updateState() {
	for _, p := range slices.Backward(o.counted()) {
		if p.Stage == stageCaptured && !slices.Contains(o.paidBy(), o.Kept) {
			o.Kept = p.ID
		}
	}
	if verdict := fmt.Sprintf("%s %s", o.state(), o.paidBy()); len(o.Payments) > 0 && verdict != o.Verdict {
		o.Verdict = verdict
		o.Changes++
	}
}
