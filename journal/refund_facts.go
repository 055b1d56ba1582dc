package journal

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// refundFacts is the stored form of a refund.
type refundFacts struct {
	Key    string         `json:"key"`
	Amount govukpay.Pence `json:"amount"`
	// Attempts are the requests that may have reached GOV.UK Pay, oldest first.
	// There is another only after a person has found that the last was not made.
	Attempts []*attempt `json:"attempts,omitempty"`

	// Held says why the refund is not being sent, and HeldSince for how long. Stuck
	// is set when that has been too long, and Refused when it never will be.
	Held      string    `json:"held,omitempty"`
	HeldSince time.Time `json:"held_since,omitzero"`
	Stuck     bool      `json:"stuck,omitempty"`
	Refused   string    `json:"refused,omitempty"`
	// Queried is the last doubt about sending it that was put to a person.
	Queried string `json:"queried,omitempty"`

	// State and Reason follow from the rest: see updateState.
	State  RefundState `json:"state"`
	Reason string      `json:"reason,omitempty"`
	revisions
}

// attempt is one request for a refund, saved before it is sent.
type attempt struct {
	// Token lets the sender find its own attempt, whatever became of the save.
	Token string `json:"token,omitempty"`
	// At is no later than the request, by GOV.UK Pay's clock.
	At time.Time `json:"at,omitzero"`
	// Earlier lists the refunds of the same amount that existed before it, and
	// Submitted is what the payment said had been refunded in all.
	Earlier   []string       `json:"earlier,omitempty"`
	Submitted govukpay.Pence `json:"submitted,omitempty"`

	// RefundID and Status are empty while the attempt is in doubt.
	RefundID string                `json:"refund_id,omitempty"`
	Status   govukpay.RefundStatus `json:"status,omitempty"`
	// Adopted is set if RefundID came from the list, and so may be someone else's.
	Adopted bool `json:"adopted,omitempty"`
	// TwinID is a failed refund that the same request seems to have made.
	TwinID  string `json:"twin_id,omitempty"`
	Overdue bool   `json:"overdue,omitempty"`

	Finding Finding `json:"finding,omitempty"`
	// Overturned is set when a refund that was taken to have failed shows otherwise.
	Overturned bool `json:"overturned,omitempty"`
}

// made reports whether the attempt is known to have reached the card.
func (a *attempt) made() bool {
	return a.Finding == Made || (a.Finding == "" && a.Status == govukpay.RefundSuccess)
}

// concern says why a person must look at the attempt, if they must.
func (a *attempt) concern() string {
	switch {
	case a.Finding != "":
		return ""
	case a.Status == govukpay.RefundError:
		return fmt.Sprintf("refund %s shows an error, but may have reached the card", a.RefundID)
	case a.Overturned:
		return fmt.Sprintf("an attempt was thought to have failed, but refund %s now shows as %s", a.RefundID, a.Status)
	case a.TwinID != "":
		return fmt.Sprintf("GOV.UK Pay made refund %s as well as %s, and both may have reached the card", a.TwinID, a.RefundID)
	case a.Overdue && a.RefundID == "":
		return "the request may have reached GOV.UK Pay, but no refund has appeared"
	case a.Overdue:
		return fmt.Sprintf("the provider has not answered refund %s", a.RefundID)
	}
	return ""
}

func (r *record) refund(key string) *refundFacts {
	for _, refund := range r.Refunds {
		if refund.Key == key {
			return refund
		}
	}
	return nil
}

// unjudged returns the attempts on which no person has made a finding.
func (f *refundFacts) unjudged() []*attempt {
	return slices.DeleteFunc(slices.Clone(f.Attempts), func(a *attempt) bool { return a.Finding != "" })
}

// unsent reports whether the refund is wanted and certainly has not been made.
// Nothing is sent unless it is true.
func (f *refundFacts) unsent() bool { return f.State == RefundPending && len(f.unjudged()) == 0 }

// unclear reports whether the refund's effect on its payment is unknown.
func (f *refundFacts) unclear() bool {
	return f.State == RefundReview || slices.ContainsFunc(f.unjudged(), func(a *attempt) bool { return a.RefundID == "" })
}

// updateState works out the refund's state, and counts a change if it is new.
func (f *refundFacts) updateState() {
	state, reason := f.verdict()
	if state != f.State || (state == RefundReview && reason != f.Reason) {
		f.Changes++
	}
	f.State, f.Reason = state, reason
}

func (f *refundFacts) verdict() (state RefundState, reason string) {
	var concerns []string
	for _, a := range f.Attempts {
		if concern := a.concern(); concern != "" {
			concerns = append(concerns, concern)
		}
	}
	underWay := slices.DeleteFunc(f.unjudged(), (*attempt).made)
	switch {
	case len(concerns) > 0:
		return RefundReview, strings.Join(concerns, "; and ")
	case len(underWay) > 0 && underWay[0].RefundID == "":
		return RefundPending, "the request has had no clear answer, so the journal is looking for the refund"
	case len(underWay) > 0:
		return RefundPending, "the refund is with the provider"
	case slices.ContainsFunc(f.Attempts, (*attempt).made):
		return RefundDone, ""
	case f.Refused != "":
		return RefundRefused, f.Refused
	case f.Stuck:
		return RefundReview, "the refund has not been sent, because " + f.Held
	default:
		return RefundPending, cmp.Or(f.Held, "the refund is waiting to be sent")
	}
}

func (f *refundFacts) resolve(finding Finding) error {
	if f.State != RefundReview {
		return fmt.Errorf("%w: the refund is %s, not in review", govukpay.ErrInvalid, f.State)
	}
	attempts := slices.DeleteFunc(f.unjudged(), func(a *attempt) bool { return a.concern() == "" })
	if finding != Made && slices.ContainsFunc(attempts, func(a *attempt) bool { return a.made() && !a.Adopted }) {
		return fmt.Errorf("%w: the refund has succeeded, so the finding must be %s", govukpay.ErrInvalid, Made)
	}
	if f.Refused = ""; finding == Dropped {
		finding, f.Refused = NotMade, "a person dropped the refund"
	}
	for _, a := range attempts {
		a.Finding = finding
	}
	if len(attempts) == 0 && finding == Made { // staff made it some other way
		f.Attempts = append(f.Attempts, &attempt{Finding: Made})
	}
	f.Held, f.HeldSince, f.Stuck = "", time.Time{}, false
	return nil
}

func (f *refundFacts) describe(paymentID string) Refund {
	refund := Refund{PaymentID: paymentID, Key: f.Key, Amount: f.Amount, State: f.State, Reason: f.Reason, Revision: f.Changes}
	for _, a := range f.Attempts {
		if a.Finding != NotMade {
			refund.ID = cmp.Or(a.RefundID, refund.ID)
		}
	}
	return refund
}
