package staff

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestOrderWithNoSpareShowsItsFiguresAndWhatTheyComeTo(t *testing.T) {
	for name, c := range map[string]struct {
		newerFee, olderRefund, newerRefund govukpay.Pence
		heading, says, held                string
	}{
		"both refunded":       {fee, fee, fee, ", but now holds nothing", "the payer has paid nothing", "£0.00"},
		"higher fee refunded": {6000, 0, 6000, ", but now holds too little", "£15.00 less than its latest fee of £60.00", "£45.00"},
		"one fee left":        {fee, 3500, 1000, "", "is owed nothing more", "£45.00"},
		"part refunded":       {fee, 0, 1000, "", "holds £80.00, and its latest fee was £45.00", "£80.00"},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				older := r.pay("order-17", mockserver.CardProviderError)
				newer := r.payFee("order-17", c.newerFee, mockserver.CardVisa)
				r.sweepAfter(time.Minute)
				require.NoError(t, r.mock.ConfirmCapture(older))
				r.refundByHand(newer, c.newerRefund)
				if c.olderRefund > 0 {
					r.refundByHand(older, c.olderRefund)
				}

				page := r.replica("sam").find("order-17")
				assert.Equal(t, paidTwice+c.heading, page.heading())
				assert.Equal(t, []string{dealtWith(older), dealtWith(newer)}, page.choices())
				text := strings.Join(strings.Fields(page.text()), " ")
				for _, want := range []string{
					c.says, "Paid, less refunds" + c.held, "“Refund error”", "a dispute",
					older + " Amount£45.00 Started1 July 2027", "Refunded" + c.olderRefund.String(),
					newer + " Amount" + c.newerFee.String(), "Refunded" + c.newerRefund.String(),
				} {
					assert.Contains(t, text, want)
				}
			})
		})
	}
}

func TestOrderLinksToItsWaitingRefundEvenWhileGOVUKPayIsDown(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		declined, payment := r.pay("order-17", mockserver.CardDeclined), r.pay("order-17", mockserver.CardVisa)
		r.sweepAfter(time.Minute)
		r.fault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		_, _ = r.j.Refund(t.Context(), payment, "item-3", 2000)
		for range 2 {
			page := r.replica("sam").find("order-17")
			assert.Contains(t, page.text(), checkUnfinished)
			assert.NotContains(t, page.text(), declined)
			assert.Contains(t, page.follow("The payment cannot be checked").text(), "Refund of £20.00")
			r.mock.ClearFaults()
		}
	})
}

func TestOrderListsTheRefundOfAPaymentThatWasGivenBack(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		spare, _ := r.paidTwice("order-17")
		page := r.replica("sam").follow(paidTwice).choose("Refund").confirm().open("?order=order-17")
		assert.NotContains(t, page.text(), checkUnfinished)
		assert.Contains(t, page.follow("The refund has been made").text(), spare)
	})
}

func TestDamagedRefundsDoNotHideTheirOrder(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.pay("order-17", mockserver.CardVisa)
		_, err := r.j.Refund(t.Context(), payment, "item-3", 2000)
		require.NoError(t, err)
		r.damage(payment)
		page := r.replica("sam").find("order-17")
		assert.Equal(t, "The order has been paid", page.heading())
		assert.Contains(t, page.follow("This service cannot read its own record").text(), payment)
	})
}

func TestARefundThatTheFiguresLeaveOutIsShownBesideThem(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		id := r.pay("order-17", mockserver.CardVisa)
		_, err := r.journal().Refund(t.Context(), id, "sent", 500)
		require.NoError(t, err)
		assert.NotContains(t, r.replica("sam").find("order-17").text(), "Also refunded")

		r.fault(mockserver.Fault{Kind: mockserver.FaultDropBefore, Operation: mockserver.OpCreateRefund, Times: 1})
		_, _ = r.journal().Refund(t.Context(), id, "by cheque", 2000)
		r.sweepAfter(2 * time.Hour)
		r.replica("sam").follow("The refund was sent, but has not appeared").choose("Yes").confirm()
		r.refundByHand(id, 2500) // which must not be set against it
		assert.Contains(t, r.replica("sam").find("order-17").text(), "£20.00 was marked as done")
	})
}

func TestAnOrderThatARefundByHandClearedAsksWhatThatWasFor(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		const question = "the payment that is left is owed too"
		r.refundByHand(r.pay("order-16", mockserver.CardVisa), fee)
		assert.NotContains(t, r.replica("sam").find("order-16").text(), question)

		_, kept := r.paidTwice("order-17")
		r.refundByHand(kept, fee)
		assert.Contains(t, r.replica("sam").find("order-17").text(), question)
	})
}
