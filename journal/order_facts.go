package journal

import (
	"fmt"
	"slices"
)

// orderFacts is the stored form of an order.
type orderFacts struct {
	// Payments are those whose links may have been given out, oldest first.
	Payments []*paymentFacts `json:"payments,omitempty"`
	// Kept is the first of them that was seen captured. Refunds are keyed by payment,
	// so the order must go on naming that one if another turns out to be paid too.
	Kept string `json:"kept,omitempty"`
	// Spare is a payment that was safe to give back when the order was last read in full.
	Spare string `json:"spare,omitempty"`

	// Closing is set before anything is cancelled, and stops new payments. Closed is set once
	// every payment has been seen to end unpaid, so money that comes later is unwanted.
	Closing bool `json:"closing,omitempty"`
	Closed  bool `json:"closed,omitempty"`
	// Refunding is set, with both of those, once the service wants all of the order's money given back.
	Refunding bool `json:"refunding,omitempty"`

	// Verdict is the state and the paying payments as of the latest revision, and
	// countedSpare is the spare.
	Verdict      string `json:"verdict,omitempty"`
	countedSpare string
	revisions
}

// paymentFacts is the stored form of one payment of an order.
type paymentFacts struct {
	ID    string `json:"id"`
	Stage stage  `json:"stage"`
	// Revived is set if it was captured after it had ended unpaid. Contested is set
	// while it reads as unpaid after a capture, and that does not explain why.
	Revived   bool `json:"revived,omitempty"`
	Contested bool `json:"contested,omitempty"`
	// SetAside is set once a person has dealt with it. It is not read again, unless the order is
	// then refunded. WasSetAside is set from that time, and leaves whatever is left of it to a person.
	SetAside    bool `json:"set_aside,omitempty"`
	WasSetAside bool `json:"was_set_aside,omitempty"`

	// GivenBack is set while it is an extra payment that shows as refunded in full. In an order that
	// is being refunded, it is set while nothing is left of it, and NotGivenBack while that needs a person.
	GivenBack    bool `json:"given_back,omitempty"`
	NotGivenBack bool `json:"not_given_back,omitempty"`
	// RefundedAlone is set if it was refunded in full before another payment took money, or as
	// the payment of an order being closed. That refund was not the return of an extra payment.
	RefundedAlone bool `json:"refunded_alone,omitempty"`
	// RefundedByOthers is set if, as the kept payment of an order that was paid twice, it
	// has ever shown a refund that the journal did not make. A lagging read cannot clear it.
	RefundedByOthers bool `json:"refunded_by_others,omitempty"`
}

func (p *paymentFacts) tookMoney() bool  { return p.Stage == stageApproved || p.Stage == stageCaptured }
func (p *paymentFacts) holdsMoney() bool { return p.tookMoney() && !p.GivenBack }
func (p *paymentFacts) unfinished() bool { return p.Stage == stageOpen || p.Stage == stageCapturable }

func (p *paymentFacts) advance(to stage) {
	if slices.Index(stages, to) > slices.Index(stages, p.Stage) {
		p.Stage, p.Revived = to, p.Stage == stageUnpaid
	}
}

// observe notes a read of the payment. It returns errBehind if the read is out of date.
func (p *paymentFacts) observe(read stage) error {
	p.advance(read)
	contested := read == stageUnpaid && p.Stage == stageCaptured && !p.Revived
	if read != p.Stage && !contested {
		return fmt.Errorf("payment %s: %w", p.ID, errBehind)
	}
	p.Contested = contested
	return nil
}

func (o *orderFacts) exists() bool { return len(o.Payments) > 0 || o.Closing }

func (o *orderFacts) find(paymentID string) *paymentFacts {
	for _, p := range o.Payments {
		if p.ID == paymentID {
			return p
		}
	}
	return nil
}

// newer reports whether p was started after other.
func (o *orderFacts) newer(p, other *paymentFacts) bool {
	return slices.Index(o.Payments, p) > slices.Index(o.Payments, other)
}

// counted returns the payments that no person has set aside.
func (o *orderFacts) counted() []*paymentFacts {
	return o.where(func(*paymentFacts) bool { return true })
}

// where returns the counted payments that pass a test, oldest first.
func (o *orderFacts) where(test func(*paymentFacts) bool) []*paymentFacts {
	return slices.DeleteFunc(slices.Clone(o.Payments), func(p *paymentFacts) bool { return p.SetAside || !test(p) })
}

func (o *orderFacts) has(s stage) bool {
	return len(o.where(func(p *paymentFacts) bool { return p.Stage == s })) > 0
}

func (o *orderFacts) unfinished() []*paymentFacts { return o.where((*paymentFacts).unfinished) }

// holds returns the payments that are capturable.
func (o *orderFacts) holds() []*paymentFacts {
	return o.where(func(p *paymentFacts) bool { return p.Stage == stageCapturable })
}

// noteEndedHolds counts a revision if one of the earlier holds has ended and another is
// left. The state is the same, but the service may have been told to capture the wrong one.
func (o *orderFacts) noteEndedHolds(earlier []*paymentFacts) {
	ended := slices.ContainsFunc(earlier, func(p *paymentFacts) bool { return p.Stage != stageCapturable })
	if ended && o.state() == OrderCapturable {
		o.Revision++
	}
}

func (o *orderFacts) paidBy() (ids []string) {
	for _, p := range o.where((*paymentFacts).holdsMoney) {
		ids = append(ids, p.ID)
	}
	return ids
}

func (o *orderFacts) notGivenBack() (ids []string) {
	for _, p := range o.where(func(p *paymentFacts) bool { return p.holdsMoney() && p.NotGivenBack }) {
		ids = append(ids, p.ID)
	}
	return ids
}

// givingBack reports whether the journal has yet to send back some of the order's money.
func (o *orderFacts) givingBack() bool { return o.Refunding && len(o.paidBy()) > len(o.notGivenBack()) }

// paying returns the payment that counts as having paid the order, if any.
func (o *orderFacts) paying() *paymentFacts {
	paid := o.paidBy()
	if len(paid) == 0 {
		return nil
	}
	return o.find(paid[max(slices.Index(paid, o.Kept), 0)])
}

// chooseKept picks the newest captured payment to keep, unless one is kept already.
// If two are first seen captured together, the newest is the one that the user knows of.
func (o *orderFacts) chooseKept() {
	if slices.Contains(o.paidBy(), o.Kept) {
		return
	}
	for _, p := range o.where((*paymentFacts).holdsMoney) {
		if p.Stage == stageCaptured {
			o.Kept = p.ID
		}
	}
}

// recallSpare puts back the spare that the first release offers but does not store. Otherwise
// the review would count as new each time that the two releases took turns. It is offered
// only if the next read bears it out.
func (o *orderFacts) recallSpare() {
	if o.Spare != "" || o.reviewReason().Code != ReasonPaidTwice {
		return
	}
	for _, id := range o.paidBy() {
		if id != o.paying().ID {
			o.Spare = id
		}
	}
}

// reviewReason says why a person must look at the order, if they must.
func (o *orderFacts) reviewReason() reason {
	contested := o.where(func(p *paymentFacts) bool { return p.Contested })
	paid := len(o.paidBy())
	switch {
	case len(contested) > 0:
		return reason{Code: ReasonCaptureContested, About: contested[0].ID}
	case len(o.notGivenBack()) > 0:
		return reason{Code: ReasonNotGivenBack}
	case o.Refunding:
		return reason{}
	case paid > 0 && o.Closed:
		return reason{Code: ReasonPaidAfterClosing}
	case paid > 1:
		return reason{Code: ReasonPaidTwice}
	default:
		return reason{}
	}
}

func (o *orderFacts) state() OrderState {
	switch {
	case o.reviewReason().Code != "":
		return OrderReview
	case o.Closed:
		return OrderClosed
	case o.paying() != nil:
		return OrderPaid
	case o.has(stageCapturable):
		return OrderCapturable
	case o.has(stageOpen):
		return OrderOpen
	default:
		return OrderUnpaid
	}
}

// updateState counts a revision if the order's state, what paid it, or its spare is new.
func (o *orderFacts) updateState() {
	if !o.exists() {
		return
	}
	o.chooseKept()
	if o.state() != OrderReview || !slices.Contains(o.paidBy(), o.Spare) {
		o.Spare = ""
	}
	verdict := fmt.Sprintf("%s %s", o.state(), o.paidBy())
	if verdict != o.Verdict || o.Spare != o.countedSpare {
		o.Verdict, o.countedSpare = verdict, o.Spare
		o.Revision++
	}
}
