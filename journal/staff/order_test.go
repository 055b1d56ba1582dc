package staff

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func dealtWith(paymentID string) string {
	return "Send nothing: payment " + paymentID + " has been dealt with another way"
}

func TestRefundingTheSpareClearsAnOrderThatWasPaidTwice(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, kept := r.paidTwice("order-17")
		page := r.replica("sam").follow(paidTwice)
		assert.Equal(t, []string{"Refund £45.00 to the payer", dealtWith(spare)}, page.choices())
		confirmation := page.choose("Refund")
		assert.Equal(t, "Refund £45.00 to the payer?", confirmation.heading())
		assert.Contains(t, confirmation.text(), spare)
		assert.Zero(t, r.refunded(spare))

		done := confirmation.confirm()
		assert.Equal(t, "The refund has been made", done.heading())
		assert.Contains(t, done.text(), saved)
		assert.Contains(t, confirmation.confirm().text(), stale)
		assert.Equal(t, []govukpay.Pence{fee, 0}, []govukpay.Pence{r.refunded(spare), r.refunded(kept)})
		assert.Contains(t, done.open("?").text(), allClear)
	})
}

func TestSpareCanBeRecordedAsDealtWith(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.paidTwice("order-17")
		confirmation := r.replica("sam").follow(paidTwice).choose("Send nothing")
		assert.Contains(t, confirmation.text(), "still owed the £45.00")
		assert.Contains(t, confirmation.text(), "If the fee is more than £45.00, the payer may be asked for the rest")
		assert.Equal(t, "The order has been paid", confirmation.confirm().heading())
		r.sweepAfter(time.Hour)
		assert.Empty(t, r.mock.Account().Refunds())
	})
}

func TestConfirmedAmountIsTheOnlyOneThatIsSent(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, _ := r.paidTwice("order-17")
		confirmation := r.replica("sam").follow(paidTwice).choose("Refund £45.00")
		r.refundByHand(spare, 1000)

		page := confirmation.confirm()
		assert.Contains(t, page.text(), stale)
		assert.EqualValues(t, 1000, r.refunded(spare))
		page.choose("Refund £35.00").confirm()
		assert.Equal(t, fee, r.refunded(spare))
	})
}

func TestSpareIsNotRefundedOnceAColleagueHasRefundedTheOtherPayment(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, kept := r.paidTwice("order-17")
		confirmation := r.replica("sam").follow(paidTwice).choose("Refund")
		r.refundByHand(kept, fee)

		page := confirmation.confirm()
		assert.Contains(t, page.text(), stale)
		assert.Equal(t, "The order has been paid", page.heading())
		r.sweepAfter(time.Hour)
		assert.Zero(t, r.refunded(spare))
	})
}

func TestOrderWithNoSafeSpareSendsStaffToTheAdminTool(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, kept := r.paidTwice("order-17")
		r.refundByHand(kept, 1000)
		r.refundByHand(spare, 3500)
		page := r.replica("sam").follow(paidTwice)
		assert.Contains(t, page.text(), "the payer is owed money, refund that in the admin tool")
		assert.Equal(t, []string{dealtWith(spare), dealtWith(kept)}, page.choices())
		assert.Equal(t, "The order has been paid", page.choose(dealtWith(spare)).confirm().heading())
	})
}

func TestSpareThatGOVUKPayCannotRefundIsNotOffered(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare := r.pay("order-17", mockserver.CardProviderError)
		r.pay("order-17", mockserver.CardVisa)
		r.sweepAfter(10 * 24 * time.Hour)
		require.NoError(t, r.mock.ConfirmCapture(spare))
		r.sweepAfter(9 * 24 * time.Hour)

		page := r.replica("sam").follow(paidTwice)
		assert.Contains(t, page.text(), "ask your payment provider to refund it")
		assert.Equal(t, []string{dealtWith(spare)}, page.choices())
		assert.Equal(t, "The order has been paid", page.choose("Send nothing").confirm().heading())
	}, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay, Archive: true}))
}

func TestSpareWhoseRefundIsInDoubtIsNotOfferedAgainUntilThatIsDecided(t *testing.T) {
	for finding, want := range map[string][]string{"No, and": {"Refund", "Send nothing"}, "Yes": {"Send nothing"}} {
		withRig(t, func(t *testing.T, r *rig) {
			spare, _ := r.paidTwice("order-17")
			r.fault(mockserver.Fault{Kind: mockserver.FaultDropBefore, Operation: mockserver.OpCreateRefund, Times: 1})
			page := r.replica("sam").follow(paidTwice).choose("Refund").confirm()
			assert.Equal(t, "The refund was sent, but the answer was lost", page.heading())
			assert.Empty(t, page.open("?order=order-17").choices())
			r.sweepAfter(2 * time.Hour)
			page = page.open("?order=order-17")
			assert.Empty(t, page.choices())

			page = page.follow(notAppeared).choose(finding).confirm().open("?order=order-17")
			require.Len(t, page.choices(), len(want))
			assert.Equal(t, "The order has been paid", page.choose(want[0]).confirm().open("?order=order-17").heading())
			assert.Equal(t, want[0] == "Refund", r.refunded(spare) == fee)
		})
	}
}

func TestPaymentAfterClosingCanBeRefunded(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		late := r.pay("order-17", mockserver.CardProviderError)
		_, err := r.j.CloseOrder(t.Context(), "order-17")
		require.NoError(t, err)
		require.NoError(t, r.mock.ConfirmCapture(late))
		r.sweepAfter(48 * time.Hour)

		page := r.replica("sam").follow("The order was paid after it was closed").choose("Refund £45.00").confirm()
		assert.Equal(t, "The order is closed", page.open("?order=order-17").heading())
		assert.Equal(t, fee, r.refunded(late))
	})
}

func TestLettingAnOrderBePaidAgainWarnsOfASecondCharge(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.pay("order-17", mockserver.CardVisa)
		r.sweepAfter(time.Minute)
		r.rewrite.Store(strings.NewReplacer(`"status":"success"`, `"status":"error"`))
		r.sweepAfter(48 * time.Hour)

		page := r.replica("sam").follow("A payment that was collected now shows as failed")
		assert.Equal(t, []string{"Payment " + payment + " took no money"}, page.choices())
		confirmation := page.choose("Payment")
		assert.Equal(t, "Let this order be paid again?", confirmation.heading())
		assert.Contains(t, confirmation.text(), "If the payment did take the £45.00, the payer could be charged twice")
		assert.Equal(t, "The order has not been paid", confirmation.confirm().heading())
	})
}

func TestOrderWhosePaymentIsUnknownHasAWayOut(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.pay("order-17", mockserver.CardDeclined)
		r.mock.Account().Reset()
		r.sweepAfter(time.Minute)
		r.sweepAfter(25 * time.Hour)
		r.sweepAfter(25 * time.Hour)

		confirmation := r.replica("sam").follow("GOV.UK Pay does not know one of the order’s payments").choose("Payment")
		assert.Equal(t, "Let this order be paid again?", confirmation.heading())
		page := confirmation.confirm()
		assert.Equal(t, "The order has not been paid", page.heading())
		r.sweepAfter(time.Minute)
		assert.Contains(t, page.open("?").text(), allClear)
	})
}

func TestOrderIsNotDecidedWhileItsPaymentsCannotBeRead(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.paidTwice("order-17")
		confirmation := r.replica("sam").follow(paidTwice).choose("Send nothing")
		r.fault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		page := confirmation.confirm()
		assert.Equal(t, http.StatusServiceUnavailable, page.status)
		assert.Contains(t, page.text(), "has to check with GOV.UK Pay first")
		order, err := r.j.StoredOrder(t.Context(), "order-17")
		require.NoError(t, err)
		assert.Equal(t, journal.OrderReview, order.State)
	})
}

func TestNothingIsOfferedForAnUnknownPaymentUntilItHasBeenUnknownForADay(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.paidTwice("order-17")
		confirmation := r.replica("sam").follow(paidTwice).choose("Send nothing")
		r.mock.Account().Reset()
		for range 3 {
			r.sweepAfter(time.Hour)
		}
		page := r.replica("sam").follow(paidTwice)
		assert.Equal(t, unknownPayment, page.heading())
		assert.Empty(t, page.choices())
		assert.Equal(t, http.StatusConflict, confirmation.confirm().status)

		r.sweepAfter(25 * time.Hour)
		page = page.open("?order=order-17")
		require.Len(t, page.choices(), 1)
		assert.Contains(t, page.choose("Payment").confirm().text(), saved)
		order, err := r.j.StoredOrder(t.Context(), "order-17")
		require.NoError(t, err)
		assert.Len(t, order.PaidBy, 1)
	})
}

func TestPaidOrderSaysWhenItsPaymentIsUnknown(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.pay("order-17", mockserver.CardVisa)
		r.sweepAfter(time.Minute)
		r.mock.Account().Reset()
		page := r.replica("sam").find("order-17")
		assert.Contains(t, page.text(), "Technical fault")
		assert.Contains(t, page.text(), "Last knownThe order has been paid")
		for range 72 {
			r.sweepAfter(time.Hour)
			require.Equal(t, unknownPayment, page.open("?order=order-17").heading())
		}
	})
}

func TestLateCaptureOfAWithdrawnAndRefundedOrderCanBeRefunded(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		late, paid := r.pay("order-17", mockserver.CardProviderError), r.pay("order-17", mockserver.CardVisa)
		r.sweepAfter(time.Minute)
		_, err := r.j.CloseOrder(t.Context(), "order-17")
		require.NoError(t, err)
		page := r.replica("sam").find("order-17")
		assert.Equal(t, "The order was paid before it could be closed", page.heading())
		_, err = r.j.Refund(t.Context(), paid, "withdrawn", fee)
		require.NoError(t, err)
		assert.Equal(t, "The order was closed and refunded", page.open("?order=order-17").heading())

		r.mock.Advance(time.Hour)
		require.NoError(t, r.mock.ConfirmCapture(late))
		page = page.open("?order=order-17")
		assert.Equal(t, "The order was closed, and was paid more than once", page.heading())
		assert.NotContains(t, page.text(), "paying once")
		assert.Equal(t, []string{"Refund £45.00 to the payer", dealtWith(late)}, page.choices())
		page.choose("Refund").confirm()
		r.sweepAfter(time.Minute)
		assert.Equal(t, fee, r.refunded(late))
		assert.Equal(t, "The order was closed and refunded", page.open("?order=order-17").heading())
		assert.Contains(t, page.open("?").text(), allClear)
	})
}

func TestSecondRefundOfAWithdrawnOrderCanBeSent(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, kept := r.paidTwice("order-17")
		_, err := r.j.CloseOrder(t.Context(), "order-17")
		require.NoError(t, err)
		for _, id := range []string{kept, spare} {
			_, err := r.j.Refund(t.Context(), id, "withdrawn", fee)
			require.NoError(t, err)
		}
		page := r.replica("sam").find("order-17")
		assert.Empty(t, page.choices())
		page = page.follow("This could leave an order unpaid")
		assert.Contains(t, page.text(), "It may have been withdrawn")
		page.choose("Send it").confirm()
		r.sweepAfter(time.Minute)
		assert.Equal(t, fee, r.refunded(spare))
	})
}

func TestSpareRefundAfterAPartRefundOfTheOtherPaymentClaimsNoMoreThanIsKnown(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, kept := r.paidTwice("order-17")
		r.refundByHand(kept, 1000)
		_, err := r.j.Refund(t.Context(), spare, spareKey, fee)
		require.NoError(t, err)
		page := r.replica("sam").find("order-17").follow("This could leave an order unpaid")
		assert.Contains(t, page.text(), "Some or all of that one")
		assert.Contains(t, page.text(), "drop it and refund that part")
		assert.NotContains(t, page.text(), "still owed")
	})
}

func TestSpareRefundThatIsSavedButNotAcceptedIsShownAsSaved(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, _ := r.paidTwice("order-17")
		require.NoError(t, r.mock.Account().Update(func(c *mockserver.AccountConfig) { c.Disabled = true }))
		page := r.replica("sam").follow(paidTwice).choose("Refund").confirm()
		assert.Equal(t, "GOV.UK Pay is not accepting the refund", page.heading())
		assert.Contains(t, page.text(), saved)
		assert.Contains(t, page.text(), "record that here first")
		assert.NotContains(t, r.log.String(), "may not have been saved")

		require.NoError(t, r.mock.Account().Update(func(c *mockserver.AccountConfig) { c.Disabled = false }))
		r.sweepAfter(time.Hour)
		assert.Equal(t, fee, r.refunded(spare))
	})
}

func TestSpareRefundThatCouldNotBeSavedSaysSo(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.paidTwice("order-17")
		confirmation := r.replica("sam").follow(paidTwice).choose("Refund")
		r.store.readOnly.Store(true)
		assert.Contains(t, confirmation.confirm().text(), "Your decision may not have been saved")
	})
}

func TestReversedRefundOfTheExtraPaymentIsExplained(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, _ := r.paidTwice("order-17")
		r.refundByHand(spare, fee)
		r.sweepAfter(time.Hour)
		require.NoError(t, r.mock.FailRefund(r.mock.Account().Refunds()[0].ID))
		r.sweepAfter(time.Hour)

		page := r.replica("sam").follow(paidTwice)
		assert.Contains(t, page.text(), "The payer may not have the money")
		assert.Equal(t, []string{dealtWith(spare)}, page.choices())
	}, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
}

func TestSpareThatWasPartlyRefundedAsksWhy(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, _ := r.paidTwice("order-17")
		r.refundByHand(spare, 2000)
		page := r.replica("sam").follow(paidTwice)
		assert.Contains(t, page.text(), "£20.00 of this payment has been refunded already. Find out why.")
	})
}

func TestAnOrderThatIsBeingRefundedSaysSoAndNeedsAPersonOnlyIfThatFails(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		id := r.pay("order-17", mockserver.CardVisa)
		r.fault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpCreateRefund, Code: govukpay.CodeTooManyRequests})
		_, err := r.journal().RefundOrder(t.Context(), "order-17")
		require.Error(t, err)
		page := r.replica("sam").find("order-17")
		assert.Equal(t, "The order is being refunded", page.heading())
		assert.Empty(t, page.choices())

		page.follow("GOV.UK Pay is not accepting the refund").choose("Drop").confirm()
		r.mock.ClearFaults()
		r.sweepAfter(time.Hour)
		page = r.replica("sam").follow("The order should be refunded, and may still hold money")
		assert.Contains(t, page.text(), "Look for “Refund error”")
		assert.Equal(t, []string{dealtWith(id)}, page.choices())
		assert.Equal(t, allRefunded.Title, page.choose("Send nothing").confirm().heading())
		assert.Zero(t, r.refunded(id))
	})
}
