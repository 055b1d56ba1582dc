package staff

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/internal/receipt"
)

var refundTags = map[journal.RefundState]tag{
	journal.RefundPending: tagWaiting,
	journal.RefundReview:  tagReview,
	journal.RefundDone:    {"Refunded", "green"},
	journal.RefundRefused: {"Not refunded", "grey"},
}

func refundSubject(r journal.Refund) subject { return subject{Payment: r.PaymentID, Refund: r.Key} }

func refundAdvice(r journal.Refund) advice {
	if r.State == journal.RefundDone {
		return refundDone
	}
	return adviceOn(refundSubject(r), r.Code)
}

func refundRows(refunds []journal.Refund) (rows []row) {
	for _, r := range refunds {
		at := refundSubject(r)
		to := link{refundAdvice(r).Title, at.URL()}
		rows = append(rows, row{link: to, Tag: refundTags[r.State], Subject: at, Amount: r.Amount})
	}
	return rows
}

// showPayment lists the refunds that the journal was asked to make of a payment.
func (v visit) showPayment(ctx context.Context, at subject) {
	refunds, err := v.journal.Refunds(ctx, at.Payment)
	if err == nil && len(refunds) == 0 {
		err = errNoRecord
	}
	if err != nil {
		v.showFailure(ctx, at, err)
		return
	}
	it := item{
		Subject: at, Caption: "Payment", Advice: paymentRefunds,
		Payments: []payment{v.payment("Payment", at.Payment)}, Refunds: refundRows(refunds),
	}
	if fault, ok := v.fault(ctx, at); ok {
		it.Advice = fault
	}
	v.show(http.StatusOK, it)
}

// loadRefund reads only the store. Asking the journal for the refund itself could send it.
func (v visit) loadRefund(ctx context.Context, at subject) (item, error) {
	refunds, err := v.journal.Refunds(ctx, at.Payment)
	if err != nil {
		return item{}, err
	}
	i := slices.IndexFunc(refunds, func(r journal.Refund) bool { return r.Key == at.Refund })
	if i < 0 {
		return item{}, errNoRecord
	}
	r := refunds[i]
	others := slices.Delete(refunds, i, i+1)
	it := item{
		Subject: at, Caption: "Refund of " + r.Amount.String(), Advice: refundAdvice(r), Tag: refundTags[r.State],
		Facts:    []fact{{Name: "Amount", Value: r.Amount.String()}, {Name: "Refund key", Value: r.Key, Literal: true}},
		Payments: []payment{v.payment("Payment", r.PaymentID)},
		Refunds:  refundRows(others),
		Seen:     fmt.Sprintf("%s-%d", r.State, r.Revision),
	}
	if !r.AskedAt.IsZero() {
		it.Facts = append(it.Facts, fact{Name: "Asked for", Value: when(r.AskedAt)})
	}
	if r.ID != "" {
		it.Facts = append(it.Facts, fact{Name: "Refund ID", Value: r.ID, Literal: true})
	}
	if r.State == journal.RefundReview {
		it.Detail = r.Reason
	}

	switch {
	case r.Unsent:
		it.Question, it.Choices = "What should happen to this refund?", v.unsentChoices(r)
		next := "If you do nothing, this service sends it as soon as nothing stands in its way. "
		if r.State == journal.RefundReview && it.Advice.risk != "" {
			next = "It waits for your decision, unless the doubt clears by itself, in which case this service sends it. "
		}
		it.Undecided = "This refund has not been sent. " + next +
			"To refund it another way, record that here first, or the payer could get it twice. " +
			"Then check that your own refund goes through."
	case r.State == journal.RefundReview:
		it.Question, it.Choices = fmt.Sprintf("Does the payer have this %s?", r.Amount), v.sentChoices(r)
		it.Undecided = "If you are not sure, do not guess. Until someone decides, " +
			"this service sends no more refunds of this payment."
	}
	if r.State == journal.RefundReview {
		warnOfWaiting(&it, others)
	}
	return it, nil
}

// warnOfWaiting points out refunds that a decision will let go, and that the admin tool cannot show. When
// a refund fails and the payer complains, a colleague asks for it again under another key.
func warnOfWaiting(it *item, others []journal.Refund) {
	var waiting govukpay.Pence
	for _, other := range others {
		if other.Unsent {
			waiting += other.Amount
		}
	}
	if waiting == 0 {
		return
	}
	warning := fmt.Sprintf("Another %s of this payment is waiting to be sent, and can go once you have decided. "+
		"If it was asked for in place of this refund, open it and drop it first.", waiting)
	it.Advice.Checks = slices.Concat([]string{warning}, it.Advice.Checks)
	for i := range it.Choices {
		if c := &it.Choices[i]; c.decision != string(journal.Dropped) {
			c.Warning += " " + warning
		}
	}
	it.Seen += fmt.Sprintf("-%d", waiting) // so that a form which did not warn of it is out of date
}

// sentChoices are for a refund in review that may have reached the card.
func (v visit) sentChoices(r journal.Refund) []choice {
	made := v.finding(r, journal.Made, choice{
		Label: "Yes, the payer has the money",
		Hint: "It reached their card, or this payment has been refunded another way. Nothing more is sent. " +
			"If someone refunded a different payment instead, drop this refund.",
		Question: fmt.Sprintf("Mark the refund of %s as done?", r.Amount),
		Effect:   "No money moves. This service will treat the refund as made.",
		Warning:  fmt.Sprintf("If the payer does not have the %s, this service will not send it.", r.Amount),
		Button:   "Mark as done",
	})
	if r.Succeeded {
		made.Hint = "This is the only choice, because GOV.UK Pay shows that this service’s refund was successful."
		return []choice{made}
	}
	return []choice{made, v.finding(r, journal.NotMade, choice{
		Label:    fmt.Sprintf("No, send %s again", r.Amount),
		Hint:     "Only if you have confirmed that no money moved, and nobody has refunded it another way.",
		Question: fmt.Sprintf("Send the refund of %s again?", r.Amount),
		Effect:   fmt.Sprintf("This service will send %s to the payer’s card, usually within a few minutes.", r.Amount),
		Warning:  fmt.Sprintf("If the last attempt reached the card, the payer gets %s twice. You cannot undo this.", r.Amount),
		Button:   fmt.Sprintf("Send %s again", r.Amount),
		Costly:   true,
	}), v.drop(r, "No, and they should not get it")}
}

// unsentChoices are for a refund that is wanted, and has certainly not been sent.
func (v visit) unsentChoices(r journal.Refund) []choice {
	choices := []choice{v.finding(r, journal.Made, choice{
		Label:    "Mark it as done: it is being refunded another way",
		Hint:     "For example, in the admin tool or by bank transfer. This service will not send it.",
		Question: fmt.Sprintf("Mark the refund of %s as done?", r.Amount),
		Effect:   "No money moves. This service will treat the refund as made.",
		Warning:  fmt.Sprintf("This service will never send this %s. Make sure that the payer gets it another way.", r.Amount),
		Button:   "Mark as done",
	})}
	if r.State == journal.RefundReview {
		send := choice{
			Label:    "Keep trying to send it",
			Hint:     "It leaves the list for now, and comes back if it still cannot be sent.",
			Question: fmt.Sprintf("Keep trying to refund %s?", r.Amount),
			Effect:   fmt.Sprintf("This service will send %s to the payer’s card as soon as it can.", r.Amount),
			Warning:  "Do not refund it another way as well, or the payer could get it twice.",
			Button:   "Keep trying",
		}
		if a := refundAdvice(r); a.risk != "" {
			send = choice{
				Label:    fmt.Sprintf("Send it: the payer should get the whole %s", r.Amount),
				Hint:     cmp.Or(a.sendIf, "Only if you have made the checks on this page."),
				Question: fmt.Sprintf("Send the refund of %s?", r.Amount),
				Effect:   fmt.Sprintf("This service will send %s to the payer’s card, usually within a few minutes.", r.Amount),
				Warning:  a.risk + " You cannot take a refund back.",
				Button:   fmt.Sprintf("Send %s", r.Amount),
				Costly:   true,
			}
		}
		choices = append(choices, v.finding(r, journal.NotMade, send))
	}
	return append(choices, v.drop(r, "Drop it: this amount should not be sent"))
}

func (v visit) drop(r journal.Refund, label string) choice {
	return v.finding(r, journal.Dropped, choice{
		Label:    label,
		Hint:     "For example, it was asked for by mistake. This service will never send it.",
		Question: fmt.Sprintf("Drop the refund of %s?", r.Amount),
		Effect:   "No money moves. This service will treat the refund as not made.",
		Warning:  fmt.Sprintf("You cannot undo this. If the payer is owed the %s, it will need a new refund.", r.Amount),
		Button:   "Drop the refund",
	})
}

// finding makes c record a finding about a refund as it was read.
func (v visit) finding(r journal.Refund, finding journal.Finding, c choice) choice {
	c.ID, c.decision, c.Payment, c.amount = string(finding), string(finding), r.PaymentID, r.Amount
	c.apply = func(ctx context.Context) error {
		ctx, decision := receipt.Ask(ctx)
		_, err := v.journal.Resolve(ctx, r, finding)
		if err == nil && decision.Ignored {
			return errOvertaken
		}
		return err
	}
	return c
}
