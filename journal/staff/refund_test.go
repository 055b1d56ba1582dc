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

// heldUp records a refund of £20 that could not be sent.
func (r *rig) heldUp() (paymentID string) {
	paymentID = r.seedPayment()
	r.fault(mockserver.Fault{Kind: mockserver.FaultBadGateway, PaymentID: paymentID})
	_, _ = r.j.Refund(r.t.Context(), paymentID, "item-3", 2000)
	return paymentID
}

// awaited sends a refund of £20 that the provider has yet to answer.
func (r *rig) awaited() (paymentID, refundID string) {
	paymentID = r.seedPayment()
	require.NoError(r.t, r.mock.Account().Update(func(c *mockserver.AccountConfig) { c.AwaitProvider = true }))
	refund, err := r.j.Refund(r.t.Context(), paymentID, "item-3", 2000)
	require.NoError(r.t, err)
	require.NoError(r.t, r.mock.Account().Update(func(c *mockserver.AccountConfig) { c.AwaitProvider = false }))
	return paymentID, refund.ID
}

func TestEachChoiceClearsEachReviewOfARefund(t *testing.T) {
	const (
		yes, again, no = "Yes, the payer has the money", "No, send £20.00 again", "No, and they should not get it"
		done, drop     = "Mark it as done: it is being refunded another way", "Drop it: this amount should not be sent"
		send, keep     = "Send it: the payer should get the whole £20.00", "Keep trying to send it"
	)
	for _, c := range []struct {
		code    journal.ReasonCode
		choices []string
		stage   func(*rig) (paymentID string)
	}{
		{journal.ReasonNeverAppeared, []string{yes, again, no}, func(r *rig) string { return r.neverAppeared("item-3") }},
		{journal.ReasonRefundError, []string{yes, again, no}, func(r *rig) string {
			payment, refund := r.awaited()
			require.NoError(r.t, r.mock.FailRefund(refund))
			r.sweepAfter(time.Minute)
			return payment
		}},
		{journal.ReasonProviderSilent, []string{yes, again, no}, func(r *rig) string {
			payment, _ := r.awaited()
			r.sweepAfter(8 * 24 * time.Hour)
			return payment
		}},
		{journal.ReasonOverturned, []string{yes}, func(r *rig) string {
			payment, refund := r.awaited()
			r.sweepAfter(8 * 24 * time.Hour)
			_, err := r.j.Resolve(r.t.Context(), r.stored(payment), journal.Dropped)
			require.NoError(r.t, err)
			require.NoError(r.t, r.mock.ConfirmRefund(refund))
			r.sweepAfter(24 * time.Hour)
			return payment
		}},
		{journal.ReasonEqualRefund, []string{done, send, drop}, func(r *rig) string {
			payment := r.heldUp()
			r.mock.ClearFaults()
			r.refundByHand(payment, 2000)
			r.sweepAfter(time.Hour)
			return payment
		}},
		{journal.ReasonMayExceed, []string{done, send, drop}, func(r *rig) string {
			payment := r.seedPayment()
			r.fault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, Times: 1})
			_, _ = r.j.Refund(r.t.Context(), payment, "item-2", 1500)
			r.sweepAfter(time.Minute)
			_, err := r.j.Resolve(r.t.Context(), r.stored(payment), journal.Made)
			require.NoError(r.t, err)
			r.refundByHand(payment, 1200)
			_, _ = r.j.Refund(r.t.Context(), payment, "item-3", 2000)
			r.sweepAfter(time.Minute)
			return payment
		}},
		{journal.ReasonOrderLeftShort, []string{done, send, drop}, func(r *rig) string {
			spare, kept := r.paidTwice("order-17")
			r.refundByHand(spare, fee-2000)
			r.fault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
			_, _ = r.j.Refund(r.t.Context(), spare, spareKey, 2000)
			r.mock.ClearFaults()
			r.refundByHand(kept, fee)
			r.sweepAfter(48 * time.Hour)
			return spare
		}},
		{journal.ReasonPaymentUnreadable, []string{done, keep, drop}, func(r *rig) string {
			payment := r.heldUp()
			r.sweepAfter(time.Hour)
			r.sweepAfter(8 * 24 * time.Hour)
			r.mock.ClearFaults()
			return payment
		}},
	} {
		for _, label := range c.choices {
			t.Run(string(c.code)+"/"+label, func(t *testing.T) {
				withRig(t, func(t *testing.T, r *rig) {
					payment := c.stage(r)
					before := r.refunded(payment)
					page := r.replica("sam").follow(advices[c.code].Title)
					require.Equal(t, c.choices, page.choices())
					assert.Contains(t, page.text(), advices[c.code].Checks[0])

					confirmation := page.choose(label)
					assert.Contains(t, confirmation.heading(), "£20.00")
					assert.Equal(t, label == again || label == send, strings.Contains(confirmation.markup, `class="costly"`))
					require.Equal(t, journal.RefundReview, r.stored(payment).State)
					assert.Contains(t, confirmation.on(r.replica("sam")).confirm().text(), saved)

					r.sweepAfter(time.Minute)
					state, sent := journal.RefundDone, govukpay.Pence(0)
					switch label {
					case again, send, keep:
						sent = 2000
					case no, drop:
						state = journal.RefundRefused
					}
					assert.Equal(t, state, r.stored(payment).State)
					assert.Equal(t, sent, r.refunded(payment)-before)
					assert.Contains(t, page.open("?").text(), allClear)
				}, worldpay)
			})
		}
	}
}

func TestWaitingRefundCanBeDroppedWhileGOVUKPayIsDown(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.heldUp()
		r.fault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		page := r.replica("sam").find(payment).follow("The payment cannot be checked")
		assert.Len(t, page.choices(), 2)
		assert.Equal(t, "The refund was dropped", page.choose("Drop").confirm().heading())
		r.mock.ClearFaults()
		r.sweepAfter(time.Hour)
		assert.Zero(t, r.refunded(payment))
	})
}

func TestWaitingRefundThatHasSinceBeenSentCannotBeDropped(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.heldUp()
		confirmation := r.replica("sam").find(payment).follow("The payment cannot be checked").choose("Drop")
		r.mock.ClearFaults()
		r.sweepAfter(time.Hour)

		page := confirmation.confirm()
		assert.Equal(t, http.StatusConflict, page.status)
		assert.Contains(t, page.text(), stale)
		assert.Equal(t, "The refund is with the payment provider", page.heading())
		assert.Empty(t, page.choices())
	}, mockserver.WithRefundDelay(24*time.Hour))
}

func TestLookingAtAWaitingRefundDoesNotSendIt(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.heldUp()
		r.mock.ClearFaults()
		front := r.replica("sam")
		r.mock.ClearRequests()
		front.find(payment).follow("The payment cannot be checked").choose("Drop")
		assert.Empty(t, r.mock.Requests())
	})
}

func TestRefundThatIsHeldBehindAReviewLeadsToIt(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		_, err := r.j.Refund(t.Context(), payment, "item-4", 500)
		require.NoError(t, err)
		page := r.replica("sam").find(payment).follow("The refund is waiting for another one")
		page.follow(notAppeared).choose("No, and").confirm()
		r.sweepAfter(time.Minute)
		assert.EqualValues(t, 500, r.refunded(payment))
	})
}

func TestRefundOfAMistypedPaymentCanBeDropped(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		_, _ = r.j.Refund(t.Context(), "mistyped", "item-3", 2000)
		r.sweepAfter(2 * time.Hour)
		page := r.replica("sam").open("?payment=mistyped&refund=item-3")
		assert.Equal(t, "GOV.UK Pay does not know the payment", page.heading())
		page.choose("Drop").confirm()
		r.sweepAfter(time.Hour)
		assert.Contains(t, page.open("?").text(), allClear)
	})
}

func TestRefundMarkedAsDoneComesBackIfTheColleaguesRefundFails(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.seedPayment()
		r.fault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		_, _ = r.j.Refund(t.Context(), payment, "item-3", 2000)
		r.mock.ClearFaults()
		r.mock.Advance(time.Minute)
		r.refundByHand(payment, 2000)
		r.sweepAfter(time.Minute)

		page := r.replica("sam").follow("Someone else has refunded the same amount")
		assert.Contains(t, page.text(), "It comes back to the list if theirs fails")
		page.choose("Mark it as done").confirm()
		require.NoError(t, r.mock.FailRefund(r.mock.Account().Refunds()[0].ID))
		r.sweepAfter(48 * time.Hour)
		assert.Contains(t, page.open("?").text(), "The refund shows an error")
	}, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay, AwaitProvider: true}))
}

func TestAReviewWarnsOfARefundThatItsDecisionWillLetGo(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		id := r.neverAppeared("AP-1")
		const title, warning = "The refund was sent, but has not appeared", "Another £7.00 of this payment is waiting to be sent"
		unwarned := r.replica("sam").follow(title).choose("No, send")
		assert.NotContains(t, unwarned.text(), "is waiting to be sent")

		_, err := r.journal().Refund(t.Context(), id, "CMP-9", 700)
		require.NoError(t, err)
		page := unwarned.confirm()
		assert.Contains(t, page.text(), stale)
		assert.Contains(t, page.text(), warning)
		assert.Contains(t, page.choose("No, send").text(), warning)
		assert.Contains(t, page.choose("Yes").text(), warning)
	})
}
