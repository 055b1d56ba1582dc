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

func (r *rig) close() journal.Order {
	r.Helper()
	order, err := r.CloseOrder(r.Context(), "17")
	require.NoError(r, err)
	return order
}

func TestAClosedOrderCannotBePaid(t *testing.T) {
	for name, begin := range map[string]func(r *rig){
		"never started": func(*rig) {},
		"open":          func(r *rig) { r.pay(request) },
		"holding money": func(r *rig) { r.complete(r.pay(held()).Payment.ID) },
		"declined":      func(r *rig) { require.NoError(r, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardDeclined)) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			begin(r)
			closed := r.close()
			assert.Equal(t, journal.OrderClosed, closed.State)
			assert.False(t, closed.RefundRequested)
			assert.True(t, closed.Payment == nil || closed.Payment.State.Finished)
			assert.Equal(t, closed.Revision, r.close().Revision)

			again := r.pay(request)
			assert.Equal(t, journal.OrderClosed, again.State)
			assert.Empty(t, again.NextURL)
			assert.Empty(t, r.unfinished())
			assert.Equal(t, []string{"17 closed"}, r.sweep(0))
			assert.Contains(t, r.record("order/17").Data, `"format":2`, "the first release would reopen it")
		})
	}
}

func TestClosingReturnsPaidIfTheUserGetsThereFirst(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.pay(request).Payment.ID
	r.fault(mockserver.FaultCaptureFailure, "")
	r.beforeNextPost(func() { r.complete(id) })
	order := r.close()
	assert.Equal(t, journal.OrderPaid, order.State)
	assert.Nil(t, order.Spare)

	assert.Equal(t, []string{"17 closed"}, r.sweep(time.Hour), "its capture failed, and it must not reopen")
}

func TestAPayThatRacesClosingGivesNoLink(t *testing.T) {
	for _, cancelFails := range []bool{false, true} {
		r := newRig(t)
		require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardDeclined))
		r.beforeNextPost(func() {
			if cancelFails { // so that the order is only partly closed
				fault := mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpGetPayment, Times: 4}
				require.NoError(t, r.srv.AddFault(fault))
			}
			_, _ = r.process().CloseOrder(t.Context(), "17")
		})
		order := r.pay(request)
		assert.Equal(t, journal.OrderClosed, order.State)
		assert.Empty(t, order.NextURL)
	}
}

func TestAnOrderThatCannotBeClosedYetGivesNoLinkAndASweepFinishesIt(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	r.fail(mockserver.FaultError, mockserver.OpCancelPayment)
	_, err := r.CloseOrder(t.Context(), "17")
	require.Error(t, err)
	order, err := r.Pay(t.Context(), "17", request)
	require.Error(t, err)
	assert.Zero(t, order)

	r.srv.ClearFaults()
	assert.Equal(t, []string{"17 closed"}, r.sweep(0))
	assert.Empty(t, r.unfinished())
}

func TestMoneyThatArrivesAfterClosingIsOfferedForRefund(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(id, mockserver.CardProviderError))
	r.close()
	r.sweep(0)
	require.NoError(t, r.srv.ConfirmCapture(id))
	assert.Equal(t, []string{"17 review"}, r.sweep(2*time.Hour))

	order := r.close()
	assert.Equal(t, journal.ReasonPaidAfterClosing, order.Code)
	r.refund(order.Spare.ID, "paid-twice", order.Spare.Total())
	assert.ElementsMatch(t, []string{"17 closed", "paid-twice done"}, r.sweep(time.Minute))
	assert.Zero(t, r.kept())
}
