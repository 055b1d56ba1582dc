package main

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestRefundIsConfirmedBeforeItIsMade(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment, key := f.seedPayment(), `"><I>1`
		confirmation := checkRefund(f.a, payment, key, "£20")
		assert.Contains(t, confirmation, "<h1>Refund £20.00?")
		f.sweepAfter(time.Minute)
		assert.Zero(t, f.card(payment).Refunded)

		done, again := askForRefund(f.b, payment, key, "£20"), checkRefund(f.a, payment, key, "20")
		assert.Contains(t, done, pageRefunded)
		assert.Contains(t, again, pageRepeated)
		for _, page := range []string{confirmation, done, again} {
			assert.Contains(t, page, "&lt;I&gt;1")
			assert.NotContains(t, page, "<I>")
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
		assert.Contains(t, askForRefund(f.a, payment, "3", "20"), "Only £10.00 of the payment is left")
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
		assert.Contains(t, f.a.load("/staff/refund", refundForm(payment, "2", "ten")), "Enter an amount")
		f.sweepAfter(2 * time.Hour)
		assert.EqualValues(t, 1000, f.card(payment).Refunded)
	})
}

func TestRefundThatMeetsAnOutageIsMadeOnceItEnds(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		page := checkRefund(f.a, payment, "1", "10")
		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		assert.Contains(t, checkRefund(f.a, payment, "1", "10"), "this form has sent nothing")
		assert.Contains(t, confirm(f.a, page), "this form has sent nothing")
		f.mock.ClearFaults()

		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpListRefunds})
		page = confirm(f.a, page)
		assert.Contains(t, page, "The refund may still go ahead")
		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		assert.Contains(t, confirm(f.b, page), pageRepeated)
		f.mock.ClearFaults()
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

func (f *fixture) refundByHand(paymentID string, amount govukpay.Pence) {
	_, err := f.a.client.Refunds.Create(f.t.Context(), paymentID, govukpay.CreateRefundRequest{Amount: amount})
	require.NoError(f.t, err)
}

func TestCaseNumberIsTheSameHoweverItIsTyped(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		mine, theirs := checkRefund(f.a, payment, "AP-1", "10"), checkRefund(f.b, payment, "ap-1", "10")
		assert.Contains(t, confirm(f.a, mine), pageRefunded)
		f.sweepAfter(time.Minute)
		assert.Contains(t, confirm(f.b, theirs), pageRepeated)
		assert.Contains(t, confirm(f.b, mine), pageRepeated)
		assert.Contains(t, askForRefund(f.b, payment, "Ap - 1", "10"), pageRepeated)
		assert.EqualValues(t, 1000, f.card(payment).Refunded)
	})
}

func TestConfirmationThatIsOutOfDateSendsNothing(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		for name, colleague := range map[string]func(payment string){
			"by hand":            func(payment string) { f.refundByHand(payment, 1200) },
			"under another case": func(payment string) { askForRefund(f.b, payment, "2", "12") },
			"that GOV.UK Pay does not show yet": func(payment string) {
				askForRefund(f.b, payment, "2", "12")
				f.addFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, PaymentID: payment, Lag: time.Minute, Times: 1})
			},
		} {
			payment := f.seedPayment()
			f.mock.Advance(time.Hour)
			page := checkRefund(f.a, payment, "1", "10")
			colleague(payment)
			page = confirm(f.a, page)
			assert.Contains(t, page, pageChanged, name)
			assert.Contains(t, page, "£12.00", name)
			f.sweepAfter(time.Minute)
			assert.EqualValues(t, 1200, f.card(payment).Refunded, name)

			assert.Contains(t, confirm(f.a, confirm(f.a, page)), pageRefunded, name)
			assert.EqualValues(t, 2200, f.card(payment).Refunded, name)
		}
	})
}

func TestNoRefundIsAcceptedWhileAnotherIsInReview(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, Times: 1})
		askForRefund(f.a, payment, "1", "20")
		f.sweepAfter(time.Minute)
		page := askForRefund(f.b, payment, "2", "20")
		assert.Contains(t, page, pageUnsettled)
		assert.Contains(t, page, `href="/staff/reviews?payment=`+payment+`&amp;refund=1"`)

		found := reviews(f.a, "made")
		require.Len(t, found, 1)
		found[0].send(f.a)
		f.sweepAfter(time.Hour)
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
		assert.Regexp(t, `£20.00 for <bdi>1</bdi></a>:\s+made`, checkRefund(f.b, payment, "2", "20"))
	})
}

func TestNoRefundIsAcceptedWhileAnotherIsWaiting(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpListRefunds})
		askForRefund(f.a, payment, "1", "20")
		f.mock.ClearFaults()
		assert.Contains(t, askForRefund(f.b, payment, "2", "20"), pageUnsettled)
		f.sweepAfter(time.Minute)
		f.sweepAfter(time.Minute)
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	})
}

func TestRefundByHandThatShowsAnErrorIsNotSentAgain(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, Times: 1})
		_, _ = f.a.client.Refunds.Create(t.Context(), payment, govukpay.CreateRefundRequest{Amount: 2000}) // its answer is an error
		f.mock.Advance(time.Hour)
		askForRefund(f.a, payment, "1", "20")
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"review"}, f.states())
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	})
}
