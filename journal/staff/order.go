package staff

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/internal/receipt"
)

const (
	// liveLimit is how long a page waits for GOV.UK Pay before it makes do with the store.
	liveLimit = 4 * time.Second
	// spareKey is the key that the manual's recipe uses, so that it and these pages make one refund between them.
	spareKey = "paid-twice"
)

// loadOrder asks GOV.UK Pay, since the store has no amounts, nor the IDs of payments that were given back.
func (v visit) loadOrder(ctx context.Context, at subject) (item, error) {
	stored, err := v.journal.StoredOrder(ctx, at.Order)
	if err != nil {
		return item{}, err
	}
	if stored.Revision == 0 {
		return item{}, errNoRecord
	}
	order, liveErr := v.refresh(ctx, stored)
	it := item{
		Subject: at, Caption: "Order", Advice: orderAdvice(at, order), Tag: orderStates[order.State].tag, Facts: orderFacts(order),
		Seen: fmt.Sprintf("%s-%d", order.State, order.Revision),
	}
	if order.Code != "" {
		it.Tag, it.Detail, it.Question = tagReview, order.Reason, "What should happen to this order?"
		it.Undecided = "If you are not sure, do not guess. This stays on the list until it is settled."
	}

	unknown := errors.Is(liveErr, govukpay.ErrNotFound)
	switch {
	case unknown && order.Code != journal.ReasonPaymentUnknown:
		// The likely cause is a wrong API key, and a payment that is set aside cannot be brought back.
		it.Facts = append(it.Facts, fact{Name: "Last known", Value: it.Advice.Title})
		it.Advice, it.Tag, it.Detail = adviceOn(at, journal.ReasonPaymentUnknown), tagFault, ""
		it.Undecided = "There is nothing to choose until this service’s regular checks have failed to find the payment for a day."
	case liveErr != nil && !unknown:
		it.offline = true
		it.Undecided = "This service cannot check the payments with GOV.UK Pay at the moment, so this page may be out of date " +
			"or leave some out, and there is nothing to choose. Try again in a few minutes."
	case overpaid(order):
		err = v.offerToGiveBack(ctx, &it, order)
	default:
		it.Choices = v.setAsides(order, order.Resolvable)
	}
	if err != nil {
		return item{}, err
	}
	return it, v.addPayments(ctx, &it, order)
}

// refresh returns the stored order if GOV.UK Pay cannot bring it up to date.
func (v visit) refresh(ctx context.Context, stored journal.Order) (journal.Order, error) {
	ctx, cancel := context.WithTimeout(ctx, liveLimit)
	defer cancel()
	order, err := v.journal.Order(ctx, stored.Key)
	if err != nil {
		v.log.WarnContext(ctx, "staff: could not read an order's payments", "order", stored.Key, "error", err)
		return stored, err
	}
	return order, nil
}

func overpaid(order journal.Order) bool {
	return order.Code == journal.ReasonPaidTwice || order.Code == journal.ReasonPaidAfterClosing ||
		order.Code == journal.ReasonNotGivenBack
}

// toGiveBack returns the payment that these pages can refund, if there is one. The journal names no spare if
// the order would keep nothing. That can be right for one that was closed, so staff get to judge its last payment.
func toGiveBack(order journal.Order) *govukpay.Payment {
	if order.Spare != nil || !order.CloseRequested || !overpaid(order) {
		return order.Spare
	}
	holding := slices.DeleteFunc(paidBy(order), func(p *govukpay.Payment) bool { return left(p) == 0 })
	if len(holding) != 1 {
		return nil
	}
	return holding[0]
}

// offerToGiveBack adds the choices for an order that has taken too much money.
func (v visit) offerToGiveBack(ctx context.Context, it *item, order journal.Order) error {
	spare := toGiveBack(order)
	if spare == nil {
		it.Undecided = "This service cannot tell what is safe to give back. " +
			"If your checks show that the payer is owed money, refund that in the admin tool. " +
			"If this review is still here once the money is right, record that below. " +
			"The order and its figures will then leave out the payment that you name."
		it.Choices = v.setAsides(order, order.Resolvable)
		return nil
	}
	refunds, err := v.journal.Refunds(ctx, spare.ID)
	if err != nil {
		return err
	}
	var done govukpay.Pence
	unconfirmed := slices.ContainsFunc(refunds, func(r journal.Refund) bool { return r.Unconfirmed })
	for _, r := range refunds {
		switch r.State {
		case journal.RefundPending, journal.RefundReview:
			it.Undecided = "This service has been asked for a refund of the payment to give back, and that has not finished. " +
				"If it needs a decision, deal with that first."
			return nil
		case journal.RefundDone:
			done += r.Amount
		}
	}

	switch summary := spare.RefundSummary; {
	case summary.Status == govukpay.RefundAvailabilityUnavailable:
		it.Undecided = "GOV.UK Pay cannot refund the payment to give back. Unless the admin tool shows that it is disputed, " +
			"ask your payment provider to refund it. Then record that below."
	case unconfirmed, done > summary.AmountSubmitted:
		it.Undecided = "This service has a refund marked as done that GOV.UK Pay may not show. " +
			"Find out how it was made, and refund in the admin tool anything that is still owed. " +
			"If the payer has had the whole payment back, record that below."
	case order.Code == journal.ReasonNotGivenBack:
		// The journal has worked out all that the figures can say, so the amount is for a person to find.
		it.Undecided = "If your checks show that the payer is still owed money, refund that in the admin tool. " +
			"This review clears by itself once the figures show nothing left. If the payer has had everything, " +
			"or some should stay, send no more and record that below."
	case left(spare) == 0: // the journal would count it as given back, unless its list of refunds said otherwise
		it.Undecided = "The figures count the payment to give back as refunded, " +
			"but a refund of it shows an error or cannot be checked. " +
			"The payer may not have the money. Ask GOV.UK Pay’s support team, and record that below only once they do."
	default:
		refund := v.refundSpare(spare.ID, freeKey(refunds), left(spare))
		if order.Spare == nil {
			refund.Hint = "Only if the payer should end up paying nothing for this order, as when it was withdrawn."
			refund.Effect += " The order will then hold nothing."
		}
		if summary.AmountSubmitted > 0 && order.Spare != nil && !order.CloseRequested {
			refund.Hint = fmt.Sprintf("%s of this payment has been refunded already. Find out why. If that reduced the fee, "+
				"the payer is still owed it after this, so make a new refund of it from the other payment.", summary.AmountSubmitted)
		}
		it.Choices = []choice{refund}
	}
	// The payment to keep is not offered: a colleague might refund the spare at the same moment.
	it.Choices = append(it.Choices, v.setAside(order, spare.ID))
	return nil
}

// freeKey returns a key for a spare payment's refund. It needs a new one only if an earlier refund was refused
// or dropped, which is final for its key. Every replica works out the same one, so they make one refund between them.
func freeKey(refunds []journal.Refund) string {
	key := spareKey
	for n := 2; slices.ContainsFunc(refunds, func(r journal.Refund) bool { return r.Key == key }); n++ {
		key = fmt.Sprintf("%s-%d", spareKey, n)
	}
	return key
}

func (v visit) refundSpare(paymentID, key string, amount govukpay.Pence) choice {
	return choice{
		ID:       fmt.Sprintf("refund.%s.%s.%d", paymentID, key, amount),
		Label:    fmt.Sprintf("Refund %s to the payer", amount),
		Hint:     "This gives the payment back. The review clears once the refund has been made.",
		Question: fmt.Sprintf("Refund %s to the payer?", amount),
		Effect:   fmt.Sprintf("This service will send %s to the card that made this payment.", amount),
		Warning:  "If the payer has had this money back another way, they get it twice. You cannot take a refund back.",
		Button:   fmt.Sprintf("Refund %s", amount),
		Costly:   true,

		Payment: paymentID, decision: "refund_spare", amount: amount, outcome: subject{Payment: paymentID, Refund: key},
		apply: func(ctx context.Context) error {
			_, err := v.journal.Refund(ctx, paymentID, key, amount)
			if err != nil && !errors.Is(err, govukpay.ErrInvalid) && v.recorded(ctx, paymentID, key, amount) {
				v.log.WarnContext(ctx, "staff: refund left for the sweep", "payment", paymentID, "refund", key, "error", err)
				return nil
			}
			return err
		},
	}
}

// recorded reports whether the journal has a refund, which it saves before it tries to send it.
func (v visit) recorded(ctx context.Context, paymentID, key string, amount govukpay.Pence) bool {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), liveLimit) // trying may have used up the request's time
	defer cancel()
	refunds, _ := v.journal.Refunds(ctx, paymentID)
	return slices.ContainsFunc(refunds, func(r journal.Refund) bool { return r.Key == key && r.Amount == amount })
}

func (v visit) setAsides(order journal.Order, paymentIDs []string) (choices []choice) {
	for _, id := range paymentIDs {
		choices = append(choices, v.setAside(order, id))
	}
	return choices
}

// paidWithout says what an order that was paid twice will count as having paid, once one payment is set aside.
func paidWithout(order journal.Order, paymentID string) string {
	others := slices.DeleteFunc(paidBy(order), func(p *govukpay.Payment) bool { return p.ID == paymentID })
	if len(others) != 1 || order.CloseRequested {
		return ""
	}
	return fmt.Sprintf(" It will count as paid by its other payment, of %s, and this one will count towards nothing. "+
		"If the fee is more than %[1]s, the payer may be asked for the rest. If that would be wrong, go back: "+
		"name the other payment if you can, or else refund this one.", others[0].Amount)
}

// setAside is the choice that has an order stop counting a payment.
func (v visit) setAside(order journal.Order, paymentID string) choice {
	c := choice{ID: "set-aside." + paymentID, Payment: paymentID, decision: "set_aside"}
	money := "any money"
	if p := paymentOf(order, paymentID); p != nil && left(p) > 0 {
		c.amount, money = left(p), "the "+left(p).String()
	}
	c.apply = func(ctx context.Context) error {
		ctx, decision := receipt.Ask(ctx)
		_, err := v.journal.ResolveOrder(ctx, order.Key, paymentID)
		if decision.Ignored {
			return errOvertaken
		}
		if err != nil && !errors.Is(err, govukpay.ErrInvalid) {
			// It saves before it reads the order's other payments, which can fail.
			now, loadErr := v.journal.StoredOrder(ctx, order.Key)
			if loadErr == nil && !slices.Contains(slices.Concat(now.PaidBy, now.Resolvable), paymentID) {
				return nil
			}
		}
		return err
	}

	if overpaid(order) {
		c.Label = fmt.Sprintf("Send nothing: payment %s has been dealt with another way", paymentID)
		c.Hint = "For example, the payer has had it back by bank transfer. " +
			"If you have refunded all of it in the admin tool, first wait until that shows as successful."
		c.Question = "Record that this payment has been dealt with?"
		c.Effect = "No money moves. The order will stop counting this payment." + paidWithout(order, paymentID)
		c.Warning = fmt.Sprintf("You cannot undo this. If the payer is still owed %s, nothing will remind you.", money)
		c.Button = "Record it as dealt with"
		return c
	}

	c.Label = fmt.Sprintf("Payment %s took no money", paymentID)
	c.Hint = "Only if you have confirmed that. The order will stop counting it."
	c.Question = "Stop counting this payment?"
	c.Effect = "No money moves. The order will stop counting this payment, and another will still count as having paid it."
	c.Warning = fmt.Sprintf("You cannot undo this. If the payment did take %s, nothing will remind you to give it back.", money)
	c.Button, c.Costly = "Stop counting the payment", true
	if !slices.ContainsFunc(order.PaidBy, func(id string) bool { return id != paymentID }) {
		c.Hint = "Only if you have confirmed that. The payer can then be asked to pay again."
		c.Question = "Let this order be paid again?"
		c.Effect = "No money moves now. The order will count as not paid, and the payer can pay again unless it has been closed."
		c.Warning = fmt.Sprintf("You cannot undo this. If the payment did take %s, the payer could be charged twice.", money)
		c.Button = "Let it be paid again"
	}
	return c
}
