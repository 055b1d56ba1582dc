package journal

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
)

// refundFacts is the stored form of a refund.
type refundFacts struct {
	Key    string         `json:"key"`
	Amount govukpay.Pence `json:"amount"`
	// Asked is when the refund was asked for. AskedRoughly is set if GOV.UK Pay did
	// not answer then, so that the time is an estimate.
	Asked        moment `json:"asked,omitzero"`
	AskedRoughly bool   `json:"asked_roughly,omitempty"`
	// Attempts are the requests that may have reached GOV.UK Pay, oldest first.
	// There is another only after a person has found that the last was not made.
	Attempts []*attempt `json:"attempts,omitempty"`

	// Held says why the refund is not being sent, and HeldSince for how long. Stuck
	// is set when that has been too long, and Refused when it never will be.
	Held      reason    `json:"held_for,omitzero"`
	HeldSince time.Time `json:"held_since,omitzero"`
	Stuck     bool      `json:"stuck,omitempty"`
	Refused   reason    `json:"refused_for,omitzero"`
	// Overruled lists the doubts about sending it that a person has dismissed.
	Overruled []reason `json:"overruled,omitempty"`

	// State and countedReasons are the verdict as of the latest revision.
	State          RefundState `json:"state"`
	countedReasons []reason
	revisions
	sentences
}

// moment is a point in the history of a payment's refunds. A date is only to the second,
// and the list of refunds lags, so it takes all three members to say what came before it.
type moment struct {
	// At is no later than the moment, by GOV.UK Pay's clock.
	At time.Time `json:"at,omitzero"`
	// Earlier lists other people's refunds of the same amount that existed by then, and
	// Submitted is what the payment said had been refunded in all.
	Earlier   []string       `json:"earlier,omitempty"`
	Submitted govukpay.Pence `json:"submitted,omitempty"`
}

// after returns a time that is certainly not before the moment, or zero if it has none.
func (m moment) after() time.Time {
	if m.At.IsZero() {
		return time.Time{}
	}
	return m.At.Add(sameMoment)
}

// preceded returns the IDs of the listed refunds that are known to have existed at the moment.
func (m moment) preceded(listed []govukpay.Refund) []string {
	ids, unexplained := slices.Clone(m.Earlier), m.Submitted
	for _, refund := range listed {
		if unexplained > 0 && refund.Status != govukpay.RefundError {
			ids, unexplained = append(ids, refund.ID), unexplained-refund.Amount
		}
	}
	return ids
}

// attempt is one request for a refund, saved before it is sent. It can also stand for
// a refund that was made some other way.
type attempt struct {
	// Token lets the sender find its own attempt, whatever became of the save.
	Token string `json:"token,omitempty"`
	moment

	// RefundID and Status are empty while the attempt is in doubt.
	RefundID string                `json:"refund_id,omitempty"`
	Status   govukpay.RefundStatus `json:"status,omitempty"`
	// Adopted is set if RefundID did not come in the answer, and so may be someone else's.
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

// inDoubt reports whether nobody can yet say if the request made a refund.
func (a *attempt) inDoubt() bool { return a.Finding == "" && a.RefundID == "" }

// underWay reports whether the attempt has yet to reach the card, and still may.
func (a *attempt) underWay() bool { return a.Finding == "" && !a.made() }

// stands reports whether the attempt has made a refund, or may have.
func (a *attempt) stands() bool { return a.Finding != NotMade }

// shown reports whether GOV.UK Pay shows the attempt as a refund that has been made, or is being.
func (a *attempt) shown() bool {
	return a.stands() && a.RefundID != "" && a.Status != govukpay.RefundError
}

// concern says why a person must look at the attempt, if they must.
func (a *attempt) concern() reason {
	switch {
	case a.Finding != "":
		return reason{}
	case a.Status == govukpay.RefundError:
		return reason{Code: ReasonRefundError, About: a.RefundID}
	case a.Overturned:
		return reason{Code: ReasonOverturned, About: a.RefundID, Detail: string(a.Status)}
	case a.TwinID != "":
		return reason{Code: ReasonRefundedTwice, About: a.RefundID, Detail: a.TwinID}
	case a.Overdue && a.RefundID == "":
		return reason{Code: ReasonNeverAppeared}
	case a.Overdue:
		return reason{Code: ReasonProviderSilent, About: a.RefundID}
	default:
		return reason{}
	}
}

func (a *attempt) inQuestion() bool { return a.concern().Code != "" }

func (f *facts) refund(key string) *refundFacts {
	for _, refund := range f.Refunds {
		if refund.Key == key {
			return refund
		}
	}
	return nil
}

// owner returns the refund that accounts for one of GOV.UK Pay's, if any does.
func (f *facts) owner(refundID string) *refundFacts {
	for _, refund := range f.Refunds {
		if refund.anyAttempt(func(a *attempt) bool { return a.RefundID == refundID || a.TwinID == refundID }) {
			return refund
		}
	}
	return nil
}

// committed sums the journal's refunds that are done or under way. Some may have no ID.
func (f *facts) committed() (sum govukpay.Pence) {
	for _, refund := range f.Refunds {
		if refund.anyAttempt((*attempt).stands) {
			sum += refund.Amount
		}
	}
	return sum
}

// anySent reports whether a request of the journal's own has made a refund, or may have. One that it adopted does not count.
func (f *facts) anySent() bool {
	sent := func(a *attempt) bool { return a.Token != "" && a.stands() }
	return slices.ContainsFunc(f.Refunds, func(refund *refundFacts) bool { return refund.anyAttempt(sent) })
}

func (f *refundFacts) anyAttempt(test func(*attempt) bool) bool {
	return slices.ContainsFunc(f.Attempts, test)
}

// unsent reports whether the refund is wanted and certainly has not been made.
// Nothing is sent unless it is true.
func (f *refundFacts) unsent() bool { return f.Refused.Code == "" && !f.anyAttempt((*attempt).stands) }

// succeeded reports whether an attempt in review is, beyond doubt, a refund that worked.
func (f *refundFacts) succeeded() bool {
	return f.anyAttempt(func(a *attempt) bool { return a.inQuestion() && a.made() && !a.Adopted })
}

// verdict works out the refund's state from its facts.
func (f *refundFacts) verdict() (RefundState, []reason) {
	var concerns []reason
	for _, a := range f.Attempts {
		if a.inQuestion() {
			concerns = append(concerns, a.concern())
		}
	}
	switch {
	case len(concerns) > 0:
		return RefundReview, concerns
	case f.anyAttempt((*attempt).inDoubt):
		return RefundPending, []reason{{Code: ReasonNoAnswer}}
	case f.anyAttempt((*attempt).underWay):
		return RefundPending, []reason{{Code: ReasonWithProvider}}
	case f.anyAttempt((*attempt).made):
		return RefundDone, nil
	case f.Refused.Code != "":
		return RefundRefused, []reason{f.Refused}
	case f.Stuck:
		return RefundReview, []reason{f.Held}
	default:
		return RefundPending, []reason{cmp.Or(f.Held, reason{Code: ReasonQueued})}
	}
}

// explain puts the reasons of a verdict into words.
func (f *refundFacts) explain(reasons []reason) string {
	if f.unsent() && f.Stuck {
		return "the refund has not been sent, because " + f.Held.String()
	}
	var parts []string
	for _, why := range reasons {
		parts = append(parts, why.String())
	}
	return strings.Join(parts, "; and ")
}

// updateState counts a revision if the refund's state, or the cause of its review, is new.
func (f *refundFacts) updateState() {
	state, reasons := f.verdict()
	if state != f.State || (state == RefundReview && !slices.Equal(reasons, f.countedReasons)) {
		f.Revision++
	}
	f.State, f.countedReasons = state, reasons
	f.writeSentences(reasons)
}
