package journal_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// staffRefundInError makes a refund that reaches the card, and shows an error.
func (r *rig) staffRefundInError(paymentID string, amount govukpay.Pence) {
	r.Helper()
	r.fault(mockserver.FaultTransferFailure, "")
	_, err := r.srv.Client().Refunds.Create(r.Context(), paymentID, govukpay.CreateRefundRequest{Amount: amount})
	require.Error(r, err)
}

// adoptTwo gives the order two captured payments. It keeps the first.
func (r *rig) adoptTwo(first, second govukpay.CreatePaymentRequest) (kept, other string) {
	r.Helper()
	kept, other = r.complete(r.outside(first)), r.complete(r.outside(second))
	r.adopt(kept)
	r.adopt(other)
	return kept, other
}

func TestARefundThatCameBeforeALateCaptureIsNotTheReturnOfAnExtraPayment(t *testing.T) {
	for refundFirst, want := range map[bool]journal.OrderState{true: journal.OrderReview, false: journal.OrderPaid} {
		r := newRig(t)
		first, second := r.payAfterAnError()
		steps := []func(){
			func() { require.NoError(t, r.srv.ConfirmCapture(first)) },
			func() { r.refund(second, "withdrawn", fee) },
		}
		if refundFirst {
			steps[0], steps[1] = steps[1], steps[0]
		}
		for _, step := range steps {
			r.srv.Advance(time.Minute)
			step()
		}
		r.fail(mockserver.FaultError, mockserver.OpPaymentEvents)
		assert.Equal(t, journal.OrderReview, r.order().State, "it cannot tell yet")
		r.srv.ClearFaults()
		assert.Equal(t, want, r.order().State)
	}
}

func TestRefundingTheNewerHigherFeeDoesNotClearAReview(t *testing.T) {
	r := newRig(t)
	older, newer := r.adoptTwo(request, dearer())
	r.staffRefund(newer, dearer().Amount)
	order := r.order()
	assert.Equal(t, journal.OrderReview, order.State)
	assert.Nil(t, order.Spare)
	assert.Equal(t, []string{older, newer}, []string{order.Payments[0].ID, order.Payments[1].ID})

	r = newRig(t)
	older, newer = r.adoptTwo(dearer(), request)
	assert.Nil(t, r.order().Spare, "the fee has fallen, so the payment being kept is the one to give back")
	r.staffRefund(older, dearer().Amount)
	assert.Equal(t, []string{newer}, r.order().PaidBy)
}

func TestAnOlderPaymentForAnotherFeeIsTheSpare(t *testing.T) {
	for _, requests := range [][]govukpay.CreatePaymentRequest{{request, dearer()}, {dearer(), request}} {
		r := newRig(t)
		first := r.pay(requests[0]).Payment.ID
		require.NoError(t, r.srv.Pay(first, mockserver.CardProviderError))
		r.complete(r.pay(requests[1]).Payment.ID)
		require.NoError(t, r.srv.ConfirmCapture(first))
		r.refund(r.order().Spare.ID, "paid-twice", requests[0].Amount)
		assert.Equal(t, journal.OrderPaid, r.order().State)
		assert.Equal(t, requests[1].Amount, r.kept())
	}
}

func TestAnOrderThatIsWithdrawnInReviewStaysThereUntilBothPaymentsAreGivenBack(t *testing.T) {
	r := newRig(t)
	first, _ := r.payTwice()
	order := r.close()
	assert.True(t, order.CloseRequested)
	r.refund(order.Payment.ID, "withdrawn", fee)
	assert.Equal(t, journal.OrderReview, r.order().State)
	last := r.refund(first, "withdrawn", fee)
	require.Equal(t, journal.ReasonOrderLeftShort, last.Code, "a person confirms that nothing is to be kept")
	r.resolve(last, journal.NotMade)
	r.refund(first, "withdrawn", fee)
	assert.Equal(t, journal.OrderPaid, r.order().State)
}

func TestAnOrderGoesBackToReviewIfStripeReversesTheExtraPaymentsRefund(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	_, other := r.adoptTwo(request, request)
	refund := r.staffRefund(other, fee)
	require.Equal(t, []string{"17 paid"}, r.sweep(0))
	r.fail(mockserver.FaultError, mockserver.OpListRefunds)
	assert.Equal(t, journal.OrderPaid, r.order().State)
	r.srv.ClearFaults()
	require.NoError(t, r.srv.FailRefund(refund.ID))
	assert.Equal(t, []string{"17 review"}, r.sweep(day))
}

func TestARefundByStaffThatShowsAnErrorStopsTheSparesRefund(t *testing.T) {
	for _, ofKept := range []bool{false, true} {
		r := newRig(t)
		refunded, kept := r.payTwice()
		offered := r.order()
		if ofKept {
			refunded = kept
		}
		r.staffRefundInError(refunded, fee)
		r.srv.Advance(time.Minute)
		assert.Equal(t, journal.RefundReview, r.refund(offered.Spare.ID, "paid-twice", fee).State)
		assert.Equal(t, fee, r.kept())
		assert.Equal(t, ofKept, r.order().Spare == nil)
	}
}

func TestADisputeThatThePaymentDoesNotShowYetStopsTheSparesRefund(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderStripe))
	kept, _ := r.adoptTwo(request, request)
	offered := r.order()
	dispute, err := r.srv.OpenDispute(kept, "")
	require.NoError(t, err)
	assert.Nil(t, r.order().Spare)
	assert.Equal(t, journal.ReasonOrderLeftShort, r.refund(offered.Spare.ID, "paid-twice", fee).Code)

	require.NoError(t, r.srv.UpdateDispute(dispute.ID, govukpay.DisputeWon))
	assert.NotNil(t, r.order().Spare)
}

func TestAReviewIsReportedWithoutASpareWhileSearchesAreDown(t *testing.T) {
	r := newRig(t)
	r.payTwice()
	r.fail(mockserver.FaultError, mockserver.OpSearchDisputes)
	assert.Equal(t, []string{"17 review"}, r.sweep(time.Hour))
	assert.Nil(t, r.order().Spare)
	r.srv.ClearFaults()
	assert.Equal(t, []string{"17 review"}, r.sweep(time.Minute))
	assert.NotNil(t, r.order().Spare)
}

func TestAnOrderThatALaggingReadLeftWithNothingGoesBackToReview(t *testing.T) {
	r := newRig(t)
	spare, kept := r.payTwice()
	r.order()
	r.srv.Advance(time.Hour)
	r.staffRefund(kept, fee)
	r.srv.Advance(time.Second)
	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, PaymentID: kept, Lag: time.Minute}))
	require.Equal(t, journal.RefundDone, r.refund(spare, "paid-twice", fee).State)
	require.Equal(t, journal.OrderPaid, r.order().State)

	r.srv.ClearFaults()
	for range 2 {
		assert.Equal(t, journal.OrderReview, r.order().State)
	}
}

func TestAReviewStaysIfTheRefundWouldLeaveTheOrderWrong(t *testing.T) {
	for name, stage := range map[string]func(r *rig){
		"the newer, lower fee is refunded": func(r *rig) {
			_, newer := r.adoptTwo(dearer(), request)
			r.staffRefund(newer, fee)
		},
		"staff refund the rest of a payment that the service had refunded in part": func(r *rig) {
			first, second := r.payAfterAnError()
			r.refund(second, "appeal", ten)
			require.NoError(r, r.srv.ConfirmCapture(first))
			r.staffRefund(second, fee-ten)
		},
		"a refund of the other shows an error": func(r *rig) {
			first, second := r.payTwice()
			r.staffRefundInError(first, fee)
			r.staffRefund(second, fee)
		},
		"which the list shows only afterwards": func(r *rig) {
			first, second := r.payTwice()
			r.order()
			r.srv.Advance(time.Hour)
			r.staffRefundInError(second, fee)
			require.NoError(r, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, PaymentID: second, Lag: time.Minute}))
			r.refund(first, "paid-twice", fee)
			require.Equal(r, journal.OrderPaid, r.order().State)
			r.srv.ClearFaults()
		},
	} {
		r := newRig(t)
		stage(r)
		for range 2 {
			assert.Equal(t, journal.OrderReview, r.order().State, name)
		}
	}
}

func TestALaterRefundInErrorDoesNotReopenAnOrder(t *testing.T) {
	r := newRig(t)
	first, second := r.payTwice()
	r.staffRefund(first, fee)
	r.srv.Advance(time.Hour)
	r.staffRefundInError(second, ten)
	assert.Equal(t, journal.OrderPaid, r.order().State)
}

func TestAPaymentWithNothingLeftIsNeverTheSpare(t *testing.T) {
	r := newRig(t)
	older := r.complete(r.outside(request))
	r.staffRefund(older, fee)
	r.srv.Advance(time.Minute)
	late, _ := r.payTwice()
	r.order()
	r.adopt(older)
	order, err := r.ResolveOrder(t.Context(), "17", late)
	require.NoError(t, err)
	assert.Equal(t, journal.OrderReview, order.State)
	assert.Nil(t, order.Spare)
}

func TestARefundThatWasAskedForBeforeALateCaptureIsNotTheReturnOfAnExtraPayment(t *testing.T) {
	r := newRig(t)
	first, second := r.payAfterAnError()
	_, err := r.withKey("api_test_revoked").Refund(t.Context(), second, "appeal", fee)
	require.Error(t, err)
	r.srv.Advance(time.Minute)
	require.NoError(t, r.srv.ConfirmCapture(first))
	r.srv.Advance(time.Minute)
	require.Equal(t, journal.RefundDone, r.refund(second, "appeal", fee).State)
	assert.Equal(t, journal.OrderReview, r.order().State)
}

func TestOlderCodeThatRefundsTheOtherPaymentTooBringsTheReviewBack(t *testing.T) {
	r := newRig(t)
	spare, kept := r.payTwice()
	r.refund(spare, "paid-twice", fee)
	require.Equal(t, journal.OrderPaid, r.order().State)
	r.srv.Advance(time.Hour)
	_, err := r.AdoptRefund(t.Context(), kept, "duplicate", r.staffRefund(kept, fee).ID)
	require.NoError(t, err)
	assert.Equal(t, journal.ReasonPaidTwice, r.order().Code)
}

func TestARequestThatMadeNoRefundDoesNotHideThatStaffEmptiedTheKeptPayment(t *testing.T) {
	r := newRig(t)
	spare, kept := r.payTwice()
	r.refund(spare, "paid-twice", fee)
	require.Equal(t, journal.OrderPaid, r.order().State)
	r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
	r.refund(kept, "item", ten)
	r.settle()
	r.resolve(r.stored(kept, "item"), journal.Dropped)

	r.staffRefund(kept, fee)
	require.Zero(t, r.kept())
	assert.Equal(t, journal.ReasonPaidTwice, r.order().Code)
}
