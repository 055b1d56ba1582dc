package main

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestRefundIsConfirmedBeforeItIsMade(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment, key := f.seedPayment(), `"><i>1`
		confirmation := checkRefund(f.a, payment, key, "£20")
		assert.Contains(t, confirmation, "<h1>Refund £20.00?")
		f.sweepAfter(time.Minute)
		assert.Zero(t, f.card(payment).Refunded)

		done, again := askForRefund(f.b, payment, key, "£20"), checkRefund(f.a, payment, key, "20")
		assert.Contains(t, done, pageRefunded)
		assert.Contains(t, again, pageRepeated)
		for _, page := range []string{confirmation, done, again} {
			assert.Contains(t, page, "&lt;i&gt;1")
			assert.NotContains(t, page, "<i>")
		}
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	})
}

func TestRefundSentToTwoReplicasIsMadeOnce(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund})
		together(func() { askForRefund(f.a, payment, "1", "£20") }, func() { askForRefund(f.b, " "+payment, "1 ", "20.00") })
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"done"}, f.states())
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	})
}

func TestEqualRefundsAreEachMadeUntilTooLittleIsLeft(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		assert.Contains(t, askForRefund(f.a, payment, "1", "20"), pageRefunded)
		assert.Contains(t, askForRefund(f.b, payment, "2", "20"), pageRefunded)
		assert.Contains(t, askForRefund(f.a, payment, "3", "20"), "Too little of the payment is left")
		assert.EqualValues(t, 4000, f.card(payment).Refunded)
	})
}

func TestBadRefundIsExplainedBesideItsField(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		askForRefund(f.a, payment, "1", "10")
		for _, c := range []struct{ id, key, pounds, want string }{
			{"", "2", "10", `"#id">Enter the payment ID`},
			{payment[1:], "2", "10", `"#id">GOV.UK Pay has no payment`},
			{"..", "2", "10", `"#id">GOV.UK Pay has no payment`},
			{f.startPaying(newOrder(f.a)), "2", "10", `"#id">That payment has not taken any money`},
			{payment, " ", "10", `"#case">Enter the case number`},
			{payment, strings.Repeat("7", 51), "10", `"#case">Enter a case number of up to 50`},
			{payment, "1", "5", `"#case">This payment already has a refund of £10.00`},
			{payment, "2", "-1", `"#pounds">Enter an amount`},
			{payment, "2", "ten", `"#pounds">Enter an amount`},
			{payment, "2", "40.01", `"#pounds">Only £40.00`},
		} {
			page := checkRefund(f.a, c.id, c.key, c.pounds)
			assert.Contains(t, page, c.want)
			assert.Contains(t, page, `value="`+c.pounds+`"`, "what was typed is kept")
		}
		assert.Contains(t, askForRefund(f.a, payment, "2", "ten"), "Enter an amount")
		f.sweepAfter(2 * time.Hour)
		assert.EqualValues(t, 1000, f.card(payment).Refunded)
	})
}

func TestRefundThatMeetsAnOutageIsMadeOnceItEnds(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		assert.Contains(t, checkRefund(f.a, payment, "1", "10"), "this form has sent nothing")
		assert.Contains(t, askForRefund(f.a, payment, "1", "10"), "The refund may still go ahead")
		f.mock.ClearFaults()
		assert.Contains(t, askForRefund(f.b, payment, "1", "10"), pageRepeated)
		f.sweepAfter(time.Minute)
		assert.EqualValues(t, 1000, f.card(payment).Refunded)
	})
}

func TestFailedRefundIsSentAgainOnceForEachReview(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		assert.Contains(t, askForRefund(f.a, payment, "1", "20"), "The refund is with the payment provider")
		var found []decision
		for attempt := range 2 {
			require.NoError(t, f.mock.FailRefund(f.mock.Account().Refunds()[attempt].ID))
			f.sweepAfter(time.Minute)
			for _, last := range found {
				assert.Contains(t, last.send(f.a), pageStale)
			}
			found = reviews(f.b, "not_made")
			require.Len(t, found, 1)
			found[0].send(f.b)
			f.sweepAfter(time.Minute)
			require.Len(t, f.mock.Account().Refunds(), attempt+2)
		}
		require.NoError(t, f.mock.ConfirmRefund(f.mock.Account().Refunds()[2].ID))
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"done"}, f.states())
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	}, worldpay)
}
