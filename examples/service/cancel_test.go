package main

import (
	"bytes"
	"log"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	pageCancel    = "<h1>Cancel the permit and refund everything?"
	pageCancelled = "<h1>This permit has already been cancelled"
)

// orderStatus returns what the sweeps have recorded of the only order.
func (f *fixture) orderStatus() (status string) {
	require.NoError(f.t, f.a.db.QueryRow(`SELECT state || ' ' || detail FROM statuses WHERE refund_key = ''`).Scan(&status))
	return status
}

// paidOrder returns an order and its payment, which the sweep has seen.
func (f *fixture) paidOrder() (order, paymentID string) {
	order = newOrder(f.a)
	paymentID = f.payAndSubmit(order)
	f.sweepAfter(time.Hour)
	return order, paymentID
}

func TestAppealGivesBackBothPaymentsOfAnOrderThatWasPaidTwice(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		order, first := f.failLate()
		second := f.payAndSubmit(order)
		require.NoError(t, f.mock.ConfirmCapture(second))
		require.NoError(t, f.mock.ConfirmCapture(first))
		f.sweepAfter(time.Minute)

		page := checkRefund(f.a, second, `"><i>1`, "45")
		for _, want := range []string{pageCancel, first, second, "Refund the duplicate payment", "&lt;I&gt;1"} {
			assert.Contains(t, page, want)
		}
		assert.Empty(t, f.mock.Account().Refunds())
		together(func() { confirm(f.a, page) }, func() { confirm(f.b, page) })
		assert.Contains(t, confirm(f.b, page), pageCancelled)
		f.sweepAfter(time.Minute)
		for _, refund := range f.mock.Account().Refunds() {
			require.NoError(t, f.mock.ConfirmRefund(refund.ID))
		}
		f.sweepAfter(time.Hour)
		assert.Equal(t, fee, f.card(first).Refunded)
		assert.Equal(t, fee, f.card(second).Refunded)
		assert.Equal(t, []string{"closed", "done", "done"}, f.states())
		assert.Equal(t, "closed close_requested", f.orderStatus())

		for _, action := range []string{"", "pay", "submit"} {
			assert.Contains(t, press(f.b, order, action), "Anything that you paid goes back to your card")
		}
		assert.Len(t, f.mock.Account().Payments(), 2)
	}, worldpay)
}

func TestOnlyAllThatIsLeftOfAnOrdersPaymentLeadsToCancelling(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		other := f.seedPayment()
		assert.Contains(t, askForRefund(f.a, other, "1", "50"), pageRefunded, "it belongs to no order")
		assert.EqualValues(t, seededAmount, f.card(other).Refunded)
		assert.Contains(t, f.a.load("/staff/cancel?order=none", nil), "There is no such order")

		_, payment := f.paidOrder()
		mine := checkRefund(f.a, payment, "1", "22.50")
		assert.Contains(t, mine, `href="/staff/cancel?case=1&amp;order=GW-`)
		assert.Contains(t, askForRefund(f.b, payment, "2", "22.50"), pageRefunded)
		assert.Contains(t, confirm(f.a, confirm(f.a, mine)), pageChanged, "a colleague's refund does not turn it into a cancellation")

		page := checkRefund(f.a, payment, "1", "22.50")
		assert.Contains(t, page, pageCancel)
		f.refundByHand(payment, 250)
		page = confirm(f.a, page)
		assert.Contains(t, page, pageChanged)
		f.sweepAfter(time.Hour)
		assert.Equal(t, "paid ", f.orderStatus())
		assert.EqualValues(t, 2500, f.card(payment).Refunded)

		confirm(f.a, page)
		assert.Equal(t, fee, f.card(payment).Refunded)
	})
}

func TestCancellationThatMeetsAnOutageIsFinishedOnceItEnds(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		_, payment := f.paidOrder()
		page := checkRefund(f.a, payment, "1", "45")
		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		assert.Contains(t, confirm(f.a, page), "This form has sent nothing")
		f.mock.ClearFaults()

		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpListRefunds})
		page = confirm(f.a, page)
		assert.Contains(t, page, "The cancellation may still go ahead")
		assert.Contains(t, confirm(f.b, page), pageCancelled)
		f.mock.ClearFaults()
		for range 3 {
			f.sweepAfter(time.Minute)
		}
		assert.Equal(t, "closed close_requested", f.orderStatus())
		assert.Equal(t, fee, f.card(payment).Refunded)
	})
}

// It reads the process's log, so it does not run in parallel.
func TestRefusedRefundsReachAPerson(t *testing.T) {
	var logged bytes.Buffer
	log.SetOutput(&logged)
	defer log.SetOutput(os.Stderr)
	f := &fixture{t: t, database: newSQLite(t), mock: mockserver.Start(t)}
	f.a, f.b = f.newReplica(), f.newReplica()

	order, payment := f.paidOrder()
	page := checkRefund(f.a, payment, "ap-1", "45")
	_, err := f.mock.OpenDispute(payment, govukpay.ReasonFraudulent)
	require.NoError(t, err)
	confirm(f.a, page)
	f.sweepAfter(time.Minute)
	f.sweepAfter(time.Minute)
	assert.Regexp(t, `cancellation asked for user=anyone order=GW-\w+ case=AP-1`, logged.String())
	assert.Contains(t, f.a.load(reviewsPath, nil), `href="?order=GW-`)
	assert.Equal(t, "review close_requested", f.orderStatus())
	assert.Contains(t, confirm(f.a, page), pageCancelled)
	assert.Contains(t, f.a.load(order, nil), "If you have not had your money back")
	assert.Zero(t, f.card(payment).Refunded)

	// This one is refused after the person who asked for it has gone.
	payment = f.seedPayment()
	f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpListRefunds})
	askForRefund(f.a, payment, "2", "30")
	f.mock.ClearFaults()
	f.refundByHand(payment, 2500)
	f.sweepAfter(time.Minute)
	assert.Contains(t, logged.String(), "ERROR a refund will not be made: tell whoever asked for it payment="+payment)
	assert.Contains(t, checkRefund(f.a, payment, "2", "30"), "That refund was not made")
	assert.EqualValues(t, 2500, f.card(payment).Refunded)
}

func TestAPaymentWithNothingLeftStillLeadsToItsOrder(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		_, payment := f.paidOrder()
		_, err := f.mock.Client().Refunds.Create(t.Context(), payment, govukpay.CreateRefundRequest{Amount: fee})
		require.NoError(t, err)
		page := checkRefund(f.a, payment, "AP-1", "45")
		assert.Contains(t, page, "Only £0.00 of the payment is left")
		assert.Contains(t, page, `href="/staff/cancel?`)
	})
}
