package journal_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const restKey = "rest-of-order"

func (r *rig) refundOrder() journal.Order {
	r.Helper()
	order, err := r.RefundOrder(r.Context(), "17")
	require.NoError(r, err)
	return order
}

// askForTheRest refunds the order during an outage, which leaves its refund recorded and unsent.
func (r *rig) askForTheRest() {
	r.Helper()
	r.fail(mockserver.FaultBadGateway, mockserver.OpSearchDisputes)
	defer r.srv.ClearFaults()
	_, err := r.RefundOrder(r.Context(), "17")
	require.Error(r, err)
}

// paidOrder pays the order, and has that reported.
func (r *rig) paidOrder() (paymentID string) {
	r.Helper()
	paymentID = r.complete(r.pay(request).Payment.ID)
	require.Equal(r, []string{"17 paid"}, r.sweep(time.Hour))
	return paymentID
}

// settle sweeps until anything that can finish by itself has.
func (r *rig) settle() (reports []string) {
	r.Helper()
	for _, wait := range []time.Duration{time.Minute, time.Hour, time.Hour, time.Hour, 2 * day, time.Hour} {
		reports = append(reports, r.sweep(wait)...)
	}
	return reports
}

func TestRefundingAnOrderLeavesItClosedWithNoMoney(t *testing.T) {
	for name, begin := range map[string]func(r *rig){
		"never started": func(*rig) {},
		"open":          func(r *rig) { r.pay(request) },
		"holding money": func(r *rig) { r.complete(r.pay(held()).Payment.ID) },
		"paid":          func(r *rig) { r.paidOrder() },
		"paid unseen":   func(r *rig) { r.complete(r.pay(request).Payment.ID) },
		"paid twice":    func(r *rig) { r.payTwice(); r.order() },
		"closed before": func(r *rig) { r.paidOrder(); r.close() },
		"half refunded": func(r *rig) { r.refund(r.paidOrder(), "half", fee/2) },
		"half by hand":  func(r *rig) { r.staffRefund(r.paidOrder(), fee/2) },
		"all by hand":   func(r *rig) { r.staffRefund(r.paidOrder(), fee) },
		"paid twice, and the kept one refunded by hand": func(r *rig) {
			_, kept := r.payTwice()
			r.order()
			r.staffRefund(kept, fee)
			r.order()
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.Journal = r.process(journal.WithDuplicateReview())
			begin(r)
			order := r.refundOrder()
			assert.Equal(t, journal.OrderClosed, order.State)
			assert.True(t, order.RefundRequested)
			assert.Empty(t, order.PaidBy)
			assert.Zero(t, r.kept())
			assert.Empty(t, r.unfinished())

			sent := r.requests(mockserver.OpCreateRefund)
			assert.Equal(t, order.Revision, r.refundOrder().Revision)
			assert.Equal(t, journal.OrderClosed, r.pay(request).State)
			reports := r.settle()
			assert.Contains(t, reports, "17 closed")
			assert.NotContains(t, reports, "17 paid")
			assert.Equal(t, sent, r.requests(mockserver.OpCreateRefund))
			assert.Empty(t, r.problems())
			assert.Contains(t, r.record("order/17").Data, `"format":2`, "the first release would reopen it")
		})
	}
}

func TestAPaymentThatIsAdoptedLaterGoesBackWithItsSurcharge(t *testing.T) {
	r := newRig(t, mockserver.WithAccount(mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}}))
	id := r.outside(request)
	require.NoError(t, r.srv.Pay(id, mockserver.CardCorporateCredit))
	r.refundOrder()
	assert.Equal(t, journal.OrderClosed, r.adopt(id).State)
	r.settle()
	assert.Equal(t, fee+250, r.refunded(id))
}

func TestASweepFinishesRefundingAnOrderAfterAnyFailure(t *testing.T) {
	for _, op := range []mockserver.Operation{mockserver.OpGetPayment, mockserver.OpListRefunds, mockserver.OpSearchDisputes} {
		r := newRig(t)
		r.paidOrder()
		r.fail(mockserver.FaultBadGateway, op)
		_, err := r.RefundOrder(t.Context(), "17")
		require.Error(t, err, op)
		stored, err := r.StoredOrder(t.Context(), "17")
		require.NoError(t, err)
		assert.Equal(t, journal.OrderClosed, stored.State, op)
		assert.Len(t, stored.PaidBy, 1, op)

		r.srv.ClearFaults()
		r.sweep(time.Minute)
		r.sweep(time.Minute)
		assert.Zero(t, r.kept(), op)
	}
}

func TestAnOrderIsNotSaidToBeRefundedWhileItCanStillBePaid(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	r.fail(mockserver.FaultError, mockserver.OpCancelPayment)
	_, err := r.RefundOrder(t.Context(), "17")
	require.Error(t, err)
	r.srv.ClearFaults()
	r.complete(id)
	assert.NotContains(t, r.settle(), "17 paid")
	assert.Equal(t, fee, r.refunded(id))
}

func TestReplicasThatRefundAnOrderTogetherSendOneRefund(t *testing.T) {
	r := newRig(t)
	r.staffRefund(r.paidOrder(), 500)
	var replicas sync.WaitGroup
	for range 8 {
		j := r.process()
		replicas.Go(func() { _, _ = j.RefundOrder(t.Context(), "17") })
	}
	replicas.Wait()
	r.settle()
	assert.Zero(t, r.kept())
	assert.Equal(t, 2, r.requests(mockserver.OpCreateRefund))
}

func TestMoneyThatArrivesAfterAnOrderWasRefundedGoesBackToo(t *testing.T) {
	r := newRig(t)
	first, _ := r.payAfterAnError()
	r.refundOrder()
	r.sweep(time.Minute)
	require.NoError(t, r.srv.ConfirmCapture(first))
	assert.NotContains(t, r.settle(), "17 review")
	assert.Equal(t, fee, r.refunded(first))
	assert.Zero(t, r.kept())
}

func TestTheRestOfAnOrderWaitsForItsOtherRefunds(t *testing.T) {
	for finding, want := range map[journal.Finding]govukpay.Pence{journal.NotMade: 3500, journal.Dropped: fee, journal.Made: 3500} {
		r := newRig(t)
		id := r.paidOrder()
		r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
		r.refund(id, "item", 1000)
		assert.Equal(t, []string{id}, r.refundOrder().PaidBy)
		r.settle()
		assert.Zero(t, r.refunded(id))
		assert.Equal(t, []string{"item review never_appeared"}, r.problems())

		r.resolve(r.stored(id, "item"), finding)
		r.settle()
		assert.Equal(t, want, r.stored(id, restKey).Amount, finding)
		assert.Equal(t, journal.RefundDone, r.stored(id, restKey).State, finding)
		assert.Empty(t, r.order().PaidBy, finding)
	}
}

func TestTheRestIsWorkedOutAgainIfStaffRefundSomeWhileItWaits(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.fail(mockserver.FaultBadGateway, mockserver.OpSearchDisputes)
	_, err := r.RefundOrder(t.Context(), "17")
	require.Error(t, err)
	r.srv.ClearFaults()
	r.srv.Advance(time.Hour)
	r.staffRefund(id, 1000)
	assert.NotContains(t, r.settle(), "17 review")
	assert.Equal(t, journal.ReasonOrderRefunded, r.stored(id, restKey).Code)
	assert.EqualValues(t, 3500, r.stored(id, restKey+"-2").Amount)
	assert.Zero(t, r.kept())
}

func TestARefundByHandThatFailsIsMadeGood(t *testing.T) {
	for provider, problems := range map[govukpay.Provider][]string{
		govukpay.ProviderWorldpay: nil,
		govukpay.ProviderAdyen:    {restKey + " review equal_refund"}, // which may yet pay the one in error
	} {
		r := newRig(t, account(provider), mockserver.WithRefundDelay(time.Hour))
		id := r.paidOrder()
		r.srv.Advance(time.Hour)
		theirs := r.staffRefund(id, fee)
		r.srv.Advance(10 * time.Minute)
		require.Empty(t, r.refundOrder().PaidBy)
		require.NoError(t, r.srv.FailRefund(theirs.ID))
		r.settle()
		if problems != nil {
			assert.Len(t, r.problems(), 1)
			assert.Zero(t, r.refunded(id))
			r.resolve(r.stored(id, restKey), journal.NotMade)
			r.settle()
		}
		assert.Empty(t, r.problems(), provider)
		assert.Equal(t, fee, r.refunded(id), provider)
	}
}

func TestADisputedOrderIsNotRefunded(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	id := r.paidOrder()
	_, err := r.srv.OpenDispute(id, "")
	require.NoError(t, err)
	order := r.refundOrder()
	assert.Equal(t, journal.ReasonNotGivenBack, order.Code)
	assert.Nil(t, order.Spare, "the recipe for a spare would refund it")
	r.settle()
	assert.Zero(t, r.requests(mockserver.OpCreateRefund))
	assert.Equal(t, []string{"17 review not_given_back"}, r.problems())
}

func TestADroppedRestIsNotAskedForAgain(t *testing.T) {
	for name, end := range map[string]func(r *rig, id string){
		"refunded by hand": func(r *rig, id string) { r.staffRefund(id, 3500) },
		"set aside": func(r *rig, id string) {
			_, err := r.ResolveOrder(r.Context(), "17", id)
			require.NoError(r, err)
		},
	} {
		r := newRig(t)
		id := r.paidOrder()
		r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
		r.refundOrder()
		r.settle()
		r.resolve(r.stored(id, restKey), journal.Dropped)
		r.staffRefund(id, 1000)
		r.settle()
		assert.Equal(t, []string{id}, r.order().Resolvable, name)
		assert.EqualValues(t, 1000, r.refunded(id), name)

		end(r, id)
		assert.Equal(t, []string{"17 closed"}, r.settle(), name)
	}
}

func TestAContestedPaymentGoesBackOnceItShowsAsPaidAgain(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.rewrite(`"status":"success"`, `"status":"error"`)
	assert.Equal(t, journal.ReasonCaptureContested, r.refundOrder().Code)
	r.settle()
	assert.Zero(t, r.refunded(id))

	r.rewrite()
	r.settle()
	assert.Equal(t, fee, r.refunded(id))
	assert.Empty(t, r.problems())
}

func TestAnOrderStillHoldsMoneyWhileItsRefundIsInReview(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.paidOrder()
	r.fault(mockserver.FaultRefundFailure, "")
	r.refundOrder()
	r.settle()
	require.Equal(t, fee, r.kept())
	assert.Equal(t, []string{restKey + " review refund_error"}, r.problems())
	assert.Equal(t, []string{id}, r.order().PaidBy)
}

func TestAnOrderIsStillRefundedAfterWaitingForMonths(t *testing.T) {
	for name, meanwhile := range map[string]func(r *rig){
		"nothing": func(*rig) {},
		"a deployment with the wrong key": func(r *rig) {
			stranger := r.stranger()
			for range 3 {
				r.srv.Advance(day)
				_ = stranger.Sweep(r.Context(), ignore)
			}
		},
	} {
		r := newRig(t)
		id := r.paidOrder()
		r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
		r.refund(id, "item", ten)
		r.refundOrder()
		for range 4 {
			r.sweep(20 * day)
		}
		meanwhile(r)
		r.resolve(r.stored(id, "item"), journal.Dropped)
		r.settle()
		assert.Equal(t, fee, r.refunded(id), name)
	}
}

func TestAnOrderNeedsNoPersonOnceTheMoneyThatItKeptFailsToArrive(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(time.Hour))
	id := r.complete(r.pay(request).Payment.ID)
	r.refundOrder()
	r.resolve(r.stored(id, restKey), journal.Dropped)
	require.Equal(t, journal.ReasonNotGivenBack, r.order().Code)
	require.NoError(t, r.srv.FailCapture(id))
	r.settle()
	assert.Zero(t, r.kept())
	assert.Empty(t, r.problems())
}

func TestAPaymentThatWasSetAsideIsLeftToAPersonUnlessItHasGoneBack(t *testing.T) {
	for refunded, want := range map[govukpay.Pence]journal.OrderState{ten: journal.OrderReview, fee: journal.OrderClosed} {
		r := newRig(t)
		spare, kept := r.payTwice()
		r.order()
		_, err := r.ResolveOrder(t.Context(), "17", spare)
		require.NoError(t, err)
		r.staffRefund(spare, refunded)

		assert.Equal(t, want, r.refundOrder().State)
		r.settle()
		assert.Equal(t, []govukpay.Pence{refunded, fee}, []govukpay.Pence{r.refunded(spare), r.refunded(kept)})
		_, err = r.ResolveOrder(t.Context(), "17", spare)
		require.NoError(t, err)
		assert.Equal(t, journal.OrderClosed, r.refundOrder().State, "they are asked only once")
	}
}

func TestAContestedPaymentThatWasSetAsideIsNotAskedAboutAgain(t *testing.T) {
	r := newRig(t)
	id := r.paidOrder()
	r.rewrite(`"status":"success"`, `"status":"error"`)
	require.Equal(t, journal.ReasonCaptureContested, r.order().Code)
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.NoError(t, err)

	assert.Equal(t, journal.OrderClosed, r.refundOrder().State)
	r.settle()
	assert.Empty(t, r.problems())
	assert.Zero(t, r.refunded(id))
}
