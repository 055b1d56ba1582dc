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

// stages is the only order in which a payment can pass through them, though it may
// skip some. So a read that shows an earlier stage came from a lagging ledger.
var stages = []stage{stageOpen, stageCapturable, stageApproved, stageUnpaid, stageCaptured}

func stageOf(p *govukpay.Payment) stage {
	switch p.State.Status {
	case govukpay.StatusSuccess:
		if captured(p) {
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
	// Verdict is the state and the paying payments as of the last save.
	Verdict string `json:"verdict,omitempty"`
	news
}

type paymentFacts struct {
	ID       string `json:"id"`
	Stage    stage  `json:"stage"`
	SetAside bool   `json:"set_aside,omitempty"`
}

func (p *paymentFacts) paid() bool       { return p.Stage == stageApproved || p.Stage == stageCaptured }
func (p *paymentFacts) unfinished() bool { return p.Stage == stageOpen || p.Stage == stageCapturable }

func (p *paymentFacts) advance(to stage) {
	if slices.Index(stages, to) > slices.Index(stages, p.Stage) {
		p.Stage = to
	}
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

func (o *orderFacts) state() OrderState {
	switch paid := len(o.paidBy()); {
	case paid > 1:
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

// judge counts a change if the order's state, or what paid it, is new.
func (o *orderFacts) judge() {
	if verdict := fmt.Sprintf("%s %s", o.state(), o.paidBy()); len(o.Payments) > 0 && verdict != o.Verdict {
		o.Verdict = verdict
		o.Changes++
	}
}
