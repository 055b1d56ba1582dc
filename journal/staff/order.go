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

func orderKey(key string) fact { return fact{Name: "Order key", Value: key, Literal: true} }

// loadOrder asks GOV.UK Pay only about an order in review, whose choices depend on its payments' amounts.
func (v visit) loadOrder(ctx context.Context, at subject) (item, error) {
	order, err := v.journal.StoredOrder(ctx, at.Order)
	if err != nil {
		return item{}, err
	}
	if order.Revision == 0 {
		return item{}, errNoRecord
	}
	var liveErr error
	if order.State == journal.OrderReview {
		order, liveErr = v.refresh(ctx, order)
	}

	state := orderStates[order.State]
	it := item{
		Subject: at, Caption: "Order", Advice: state.advice, Tag: state.tag, Facts: []fact{orderKey(order.Key)},
		Payments: v.orderPayments(order), Seen: fmt.Sprintf("%s-%d", order.State, order.Revision),
	}
	if order.Code == "" {
		return it, nil
	}
	it.Advice, it.Tag, it.Detail = adviceOn(at, order.Code), tagReview, order.Reason
	it.Question = "What should happen to this order?"
	it.Undecided = "If you are not sure, do not guess. This stays on the list until it is settled."
	switch {
	case errors.Is(liveErr, govukpay.ErrNotFound): // which waiting may never put right
		it.Undecided = "GOV.UK Pay does not know one of these payments, so this service cannot refund anything. " + checkAccount
		it.Choices = v.setAsides(order, order.Resolvable)
	case liveErr != nil:
		it.offline = true
		it.Undecided = "This service cannot check the payments with GOV.UK Pay at the moment, " +
			"so there is nothing to choose yet. Try again in a few minutes."
	case overpaid(order):
		err = v.offerToGiveBack(ctx, &it, order)
	default:
		it.Choices = v.setAsides(order, order.Resolvable)
	}
	return it, err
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
	return order.Code == journal.ReasonPaidTwice || order.Code == journal.ReasonPaidAfterClosing
}

// orderPayments summarises the payments that matter to an order, in as much detail as is known.
func (v visit) orderPayments(order journal.Order) (payments []payment) {
	ids := slices.Clone(order.PaidBy)
	for _, id := range order.Resolvable {
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	for i, id := range ids {
		title := "Payment"
		switch {
		case order.Spare != nil && order.Spare.ID == id:
			title = "Payment to give back"
		case order.Spare != nil && order.Payment != nil && order.Payment.ID == id:
			title = "Payment to keep"
		case len(ids) > 1:
			title = fmt.Sprintf("Payment %d", i+1)
		}
		var facts []fact
		if p := paymentOf(order, id); p != nil {
			facts = []fact{{Name: "Amount", Value: p.Total().String()}, {Name: "Started", Value: when(p.CreatedDate)}}
			if refunded := p.RefundSummary.AmountSubmitted; refunded > 0 {
				facts = append(facts, fact{Name: "Refunded", Value: refunded.String()})
			}
		}
		payments = append(payments, v.payment(title, id, facts...))
	}
	return payments
}

// paymentOf returns one of an order's payments, if it was read.
func paymentOf(order journal.Order, id string) *govukpay.Payment {
	for _, p := range []*govukpay.Payment{order.Spare, order.Payment} {
		if p != nil && p.ID == id {
			return p
		}
	}
	return nil
}

// offerToGiveBack adds the choices for an order that has too much money.
func (v visit) offerToGiveBack(ctx context.Context, it *item, order journal.Order) error {
	spare := order.Spare
	if spare == nil {
		it.Undecided = "This service cannot tell what is safe to give back, " +
			"for example because part has been refunded already. " +
			"Refund what the payer is owed in the admin tool. If this review is still here afterwards, record that below."
		it.Choices = v.setAsides(order, order.Resolvable)
		return nil
	}
	refunds, err := v.journal.Refunds(ctx, spare.ID)
	if err != nil {
		return err
	}
	it.Refunds = refundRows(refunds)
	var done govukpay.Pence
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
	case done > summary.AmountSubmitted:
		it.Undecided = "This service has a refund marked as done that GOV.UK Pay does not show. " +
			"If the payer has had the whole payment back, record that below."
	case summary.AmountSubmitted < spare.Total():
		it.Choices = []choice{v.refundSpare(spare.ID, freeKey(refunds), spare.Total()-summary.AmountSubmitted)}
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
		Hint:     "This gives the payment back, and clears the review.",
		Question: fmt.Sprintf("Refund %s to the payer?", amount),
		Effect:   fmt.Sprintf("This service will send %s to the card that made this payment.", amount),
		Warning:  "If the payer has had this money back another way, they get it twice. You cannot take a refund back.",
		Button:   fmt.Sprintf("Refund %s", amount),
		Costly:   true,

		Payment: paymentID, decision: "refund_spare", amount: amount, outcome: subject{Payment: paymentID, Refund: key},
		apply: func(ctx context.Context) error {
			_, err := v.journal.Refund(ctx, paymentID, key, amount)
			return err
		},
	}
}

func (v visit) setAsides(order journal.Order, paymentIDs []string) (choices []choice) {
	for _, id := range paymentIDs {
		choices = append(choices, v.setAside(order, id))
	}
	return choices
}

// setAside is the choice that has an order stop counting a payment.
func (v visit) setAside(order journal.Order, paymentID string) choice {
	c := choice{ID: "set-aside." + paymentID, Payment: paymentID, decision: "set_aside"}
	money := "the money"
	if p := paymentOf(order, paymentID); p != nil {
		c.amount, money = p.Total(), "the "+p.Total().String()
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
			if loadErr == nil && !slices.Contains(now.Resolvable, paymentID) {
				return nil
			}
		}
		return err
	}

	if overpaid(order) {
		c.Label = fmt.Sprintf("Send nothing: payment %s has been dealt with another way", paymentID)
		c.Hint = "For example, the payer has had it back by bank transfer, or it has been put towards something else."
		c.Question = "Record that this payment has been dealt with?"
		c.Effect = "No money moves. The order will stop counting this payment."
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
