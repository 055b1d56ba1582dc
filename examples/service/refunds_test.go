package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func (f *fixture) queueRefund(id, paymentID string, amount govukpay.Pence) {
	require.NoError(f.t, f.a.queueRefund(f.t.Context(), id, paymentID, amount))
}

func (f *fixture) refundStates() []string { return f.column(`SELECT state FROM refunds ORDER BY id`) }

// savePlan leaves a job as a crash just after planning would.
func (f *fixture) savePlan(id, paymentID string, amount govukpay.Pence) {
	f.queueRefund(id, paymentID, amount)
	plan, err := f.a.client.Refunds.Plan(f.t.Context(), paymentID, amount)
	require.NoError(f.t, err)
	saved, err := json.Marshal(plan)
	require.NoError(f.t, err)
	_, err = f.a.db.Exec(`UPDATE refunds SET plan = $1 WHERE id = $2`, string(saved), id)
	require.NoError(f.t, err)
}

func TestLockStopsTwoReplicasApplyingOnePlanTogether(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.savePlan("1", payment, 2000)
		f.addFault(mockserver.Fault{Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund})
		require.NoError(t, f.atOnce((*service).runRefunds))
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	})
}

func TestEqualRefundsOfOnePaymentAreEachMadeUntilNothingIsLeft(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.savePlan("2", payment, 2000) // begun before a job that sorts ahead of it arrived
		for _, id := range []string{"1", "1", "3"} {
			f.queueRefund(id, payment, 2000)
		}
		f.queueRefund("4", payment, -1)
		for range 2 {
			require.NoError(t, f.atOnce((*service).runRefunds))
		}
		assert.Equal(t, []string{"done", "done", "refused", "refused"}, f.refundStates())
		assert.EqualValues(t, 4000, f.card(payment).Refunded)
	})
}

func TestRefundThatMayHaveReachedTheCardHoldsUpOnlyItsOwnPayment(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		doubtful, other := f.seedPayment(), f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, PaymentID: doubtful, Times: 1})
		f.queueRefund("1", doubtful, 2000)
		f.queueRefund("2", doubtful, 500)
		f.queueRefund("3", other, 500)
		require.NoError(t, f.atOnce((*service).runRefunds))
		assert.Equal(t, []string{"review", "queued", "done"}, f.refundStates())
		assert.EqualValues(t, 2000, f.card(doubtful).Refunded)
	})
}

func TestSubmittedRefundIsFollowedUntilItEnds(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.queueRefund("1", f.seedPayment(), 5000)
		f.queueRefund("2", f.seedPayment(), 5000)
		require.NoError(t, f.a.runRefunds(t.Context()))
		assert.Equal(t, []string{"queued", "queued"}, f.refundStates())

		ids := f.column(`SELECT refund_id FROM refunds ORDER BY id`)
		require.NoError(t, f.mock.ConfirmRefund(ids[0]))
		require.NoError(t, f.mock.FailRefund(ids[1]))
		require.NoError(t, f.b.runRefunds(t.Context()))
		assert.Equal(t, []string{"done", "review"}, f.refundStates())
	}, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
}

func TestDamagedPlanOrAnotherJobsRefundGoesToAPerson(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		damaged, shared := f.seedPayment(), f.seedPayment()
		f.savePlan("1", damaged, 2000)
		_, err := f.a.db.Exec(`UPDATE refunds SET plan = REPLACE(plan, '2000', '3000')`)
		require.NoError(t, err)
		f.savePlan("2", shared, 2000)
		f.savePlan("3", shared, 2000)
		require.NoError(t, f.atOnce((*service).runRefunds))
		assert.Equal(t, []string{"review", "done", "review"}, f.refundStates())
		assert.Zero(t, f.card(damaged).Refunded)
	})
}
