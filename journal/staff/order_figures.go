package staff

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// paymentOf returns one of an order's payments, if it was read.
func paymentOf(order journal.Order, id string) *govukpay.Payment {
	if i := slices.IndexFunc(order.Payments, func(p *govukpay.Payment) bool { return p.ID == id }); i >= 0 {
		return order.Payments[i]
	}
	return nil
}

// paidBy returns the payments that count towards an order, oldest first, if they were read.
func paidBy(order journal.Order) []*govukpay.Payment {
	return slices.DeleteFunc(slices.Clone(order.Payments), func(p *govukpay.Payment) bool {
		return !slices.Contains(order.PaidBy, p.ID)
	})
}

// left is how much of a payment has not been refunded.
func left(p *govukpay.Payment) govukpay.Pence {
	return max(p.Total()-p.RefundSummary.AmountSubmitted, 0)
}

// held is what an order has in all, if GOV.UK Pay's figures can say.
func held(order journal.Order) (sum govukpay.Pence, known bool) {
	payments := paidBy(order)
	for _, p := range payments {
		sum += left(p)
	}
	return sum, len(payments) > 0 && order.Code != journal.ReasonCaptureContested
}

func orderKey(key string) fact { return fact{Name: "Order key", Value: key, Literal: true} }

func orderFacts(order journal.Order) []fact {
	facts := []fact{orderKey(order.Key)}
	if order.CloseRequested && order.State != journal.OrderClosed {
		facts = append(facts, fact{Name: "Closing", Value: "This service has asked to close the order"})
	}
	if sum, known := held(order); known {
		facts = append(facts, fact{Name: "Paid, less refunds", Value: sum.String()})
	}
	return facts
}

// orderAdvice goes by the order's money as well as its code, which is the same however much has gone back.
func orderAdvice(at subject, order journal.Order) advice {
	sum, known := held(order)
	givenBack := func(p *govukpay.Payment) bool {
		return p.RefundSummary.AmountSubmitted > 0 && !slices.Contains(order.PaidBy, p.ID)
	}
	switch {
	case order.State == journal.OrderPaid && order.Code == "" && order.CloseRequested:
		if known && sum == 0 {
			return closedAndRefunded
		}
		a := closedButPaid
		a.Checks = slices.Concat(a.Checks, checksOfFigures)
		return a
	case order.State == journal.OrderClosed && len(order.PaidBy) > 0:
		return beingRefunded
	case order.State == journal.OrderClosed && order.RefundRequested:
		return allRefunded
	case order.State == journal.OrderPaid && order.Code == "" && slices.ContainsFunc(order.Payments, givenBack):
		a := paidOnceNow
		a.Checks = slices.Concat(a.Checks, orderStates[order.State].Checks)
		return a
	case order.Code == "":
		return orderStates[order.State].advice
	case order.Code != journal.ReasonPaidTwice:
		return adviceOn(at, order.Code)
	}

	a := adviceOn(at, order.Code)
	if order.CloseRequested {
		a.Title, a.Happened, a.Checks = closedAndPaidTwice.Title, closedAndPaidTwice.Happened, closedAndPaidTwice.Checks
	}
	if !known || order.Spare != nil {
		return a
	}
	payments := paidBy(order)
	latest := payments[len(payments)-1] // which has the fee that the service now wants
	switch {
	case order.CloseRequested:
		a.Happened += fmt.Sprintf(" After refunds, the order holds %s.", sum)
	case sum == 0:
		a.Title, a.Checks = "The order was paid more than once, but now holds nothing", checksIfShort
		a.Happened = "Every payment has been refunded in full, so the payer has paid nothing."
	case sum < latest.Amount:
		a.Title, a.Checks = "The order was paid more than once, but now holds too little", checksIfShort
		a.Happened = fmt.Sprintf("After refunds it holds %s, which is %s less than its latest fee of %s.",
			sum, latest.Amount-sum, latest.Amount)
	case sum <= latest.Total():
		a.Happened = fmt.Sprintf("After refunds it holds %s, which is its latest fee. The payer is owed nothing more, "+
			"unless a refund was meant to cancel or reduce the fee, or has failed. Find out why each was made.", sum)
	default:
		a.Happened += fmt.Sprintf(" After refunds, the order holds %s, and its latest fee was %s.", sum, latest.Amount)
	}
	a.Checks = slices.Concat(a.Checks, checksOfFigures)
	return a
}

// addPayments adds the payments that matter to an order, in as much detail as is known, and their refunds.
func (v visit) addPayments(ctx context.Context, it *item, order journal.Order) error {
	var ids []string
	for _, p := range order.Payments {
		ids = append(ids, p.ID)
	}
	named := slices.Concat(order.PaidBy, order.Resolvable)
	for _, id := range named {
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	for _, id := range ids {
		rows, unconfirmed, err := v.refundsOf(ctx, id)
		if err != nil {
			return err
		}
		p := paymentOf(order, id)
		tookMoney := slices.Contains(named, id) || p.State.Status == govukpay.StatusSuccess
		if tookMoney || len(rows) > 0 {
			it.Payments = append(it.Payments, v.payment("Payment", id, paymentFacts(p, unconfirmed)...))
			it.Refunds = append(it.Refunds, rows...)
		}
	}

	giveBack := toGiveBack(order)
	for i := range it.Payments {
		switch p := &it.Payments[i]; {
		case giveBack != nil && giveBack.ID == p.ID:
			p.Title = "Payment to give back"
		case order.Spare != nil && !order.CloseRequested && order.Payment != nil && order.Payment.ID == p.ID:
			p.Title = "Payment to keep"
		case len(it.Payments) > 1:
			p.Title = fmt.Sprintf("Payment %d", i+1)
		}
	}
	if slices.ContainsFunc(it.Refunds, func(r row) bool { return r.Tag == tagWaiting || r.Tag == tagReview }) {
		it.Advice.Checks = slices.Concat([]string{checkUnfinished}, it.Advice.Checks)
	}
	return nil
}

// refundsOf lists a payment's refunds, and sums the unconfirmed ones. A damaged record of them does not hide the rest of the order.
func (v visit) refundsOf(ctx context.Context, paymentID string) (rows []row, unconfirmed govukpay.Pence, err error) {
	refunds, err := v.journal.Refunds(ctx, paymentID)
	if errors.Is(err, journal.ErrUnreadable) {
		at := subject{Payment: paymentID}
		return []row{{link: link{adviceOn(at, journal.ReasonRecordUnreadable).Title, at.URL()}, Tag: tagFault, Subject: at}}, 0, nil
	}
	for _, r := range refunds {
		if r.Unconfirmed {
			unconfirmed += r.Amount
		}
	}
	return refundRows(refunds), unconfirmed, err
}

// paymentFacts takes nil for a payment that could not be read, and the sum of the journal's refunds of it that are unconfirmed.
func paymentFacts(p *govukpay.Payment, unconfirmed govukpay.Pence) []fact {
	if p == nil {
		return nil
	}
	facts := []fact{
		{Name: "Amount", Value: p.Total().String()},
		{Name: "Started", Value: when(p.CreatedDate)},
		{Name: "Refunded", Value: p.RefundSummary.AmountSubmitted.String()},
	}
	if unconfirmed > 0 {
		facts = append(facts, fact{Name: "Also refunded", Value: unconfirmed.String() + " was marked as done by a member of staff. " +
			"Allow for that: the figures here and in the admin tool leave it out, " +
			"unless the admin tool shows a successful refund for it. " +
			"If it shows one in error as well, the payer may have had both, so ask your payment provider before you refund any more."})
	}
	switch {
	case p.State.Status != govukpay.StatusSuccess:
		facts = append(facts, fact{Name: "Note", Value: "GOV.UK Pay does not show it as successful"})
	case p.RefundSummary.Status == govukpay.RefundAvailabilityUnavailable:
		facts = append(facts, fact{Name: "Note", Value: "GOV.UK Pay cannot refund it. It may be disputed, or collected late."})
	}
	return facts
}
