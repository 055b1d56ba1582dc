package cutover

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// paidToOldCode pays the order some number of times, after step 1, and returns the payments' IDs.
func (s *service) paidToOldCode(times int) (ids []string) {
	s.Helper()
	s.old.savesEveryID, s.old.claimsRefunds = true, true
	for range times {
		ids = append(ids, s.oldLink())
		require.NoError(s, s.srv.Pay(ids[len(ids)-1], mockserver.CardVisa))
		s.srv.Advance(time.Minute)
	}
	require.NoError(s, s.old.comeBack(s.Context(), orderKey))
	s.srv.Advance(day)
	return ids
}

func (s *service) inject(fault mockserver.Fault) {
	s.Helper()
	require.NoError(s, s.srv.AddFault(fault))
}

func (s *service) withdrawAndRefund() error {
	return withdrawAndRefund(s.Context(), s.db, s.log, s.accounts, orderKey)
}

var outage = mockserver.Fault{Kind: mockserver.FaultBadGateway}

func TestADuplicateThatTheOldCodeRefundedIsAskedForAgain(t *testing.T) {
	s, ctx := newService(t), t.Context()
	duplicate := s.paidToOldCode(2)[1]
	s.owe(duplicate, "duplicate", fee)
	require.NoError(t, s.old.refund(ctx, duplicate, "duplicate"))
	s.srv.Advance(time.Hour)

	kept := s.order(check(ctx, s.db, s.j, orderKey)).Payment.ID
	assert.Equal(t, journal.RefundDone, s.refund(refund(ctx, s.db, s.j, s.owe(kept, "duplicate", fee), "duplicate")).State)
	assert.Equal(t, journal.RefundRefused, s.refund(refund(ctx, s.db, s.j, s.owe(kept, "complaint", fee), "complaint")).State)
	s.sweepFor(2)
	s.judge(fee, 1)
	assert.Equal(t, 1, s.listed())
}

func TestAnOldRefundIsReleasedAfterStaffGaveBackTheOtherPayment(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.paidToOldCode(2)
	order := s.order(check(ctx, s.db, s.j, orderKey))
	s.owe(order.Payment.ID, "duplicate", fee)
	execute(t, s.db, `UPDATE refunds SET sender = 'old'`) // before the order moved, and its request never arrived
	s.refund(s.j.Refund(ctx, order.Spare.ID, "paid-twice", fee))
	s.sweepFor(2)
	require.Equal(t, 1, s.listed())

	execute(t, s.db, `UPDATE refunds SET sender = 'default'`)
	s.sweepFor(2)
	s.judge(fee, 1)
	assert.Equal(t, 1, count(t, s.db, "refunds WHERE sender = 'refused'"))
}

func TestARefundOfHalfIsAnsweredAgainAsItWas(t *testing.T) {
	s := newService(t)
	paid := s.paidToOldCode(1)[0]
	s.refundStoredID(orderKey)
	s.sweepFor(1)
	assert.Equal(t, journal.RefundDone, s.refund(refund(t.Context(), s.db, s.j, paid, "permit")).State)
	s.judge(fee/2, 1)
	assert.Zero(t, s.listed())
}

func TestARefundThatFailsBeforeTheJournalHasItIsFinished(t *testing.T) {
	for _, name := range []string{"default", "phone"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newService(t)
			paid := s.complete(s.payOn(name))
			s.sweepFor(1)
			_, err := addRefund(t.Context(), s.db, name, orderKey, paid, "permit", 1500)
			require.NoError(t, err)
			s.inject(outage)
			_, err = refund(t.Context(), s.db, s.accounts[name], paid, "permit")
			require.Error(t, err)
			s.srv.ClearFaults()
			s.sweepFor(2)
			s.judge(fee-1500, 1)
		})
	}
}

func TestFinishSeesEachRefundToItsEnd(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.old.claimsRefunds = true
	owed := map[string]govukpay.Pence{"lost": 1100, "postage": 4600, "too much": 11 * fee}
	paymentID := seedOldOrder(t, s.srv, s.db, owed)
	s.srv.Advance(day)
	execute(t, s.db, `UPDATE refunds SET sender = 'default'`) // and the replica stopped before it told the journal
	require.NoError(t, s.srv.AddFault(mockserver.Fault{
		Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreateRefund, Times: 1,
	}))
	for range 4 {
		s.finish()
		for item := range owed {
			assert.ErrorIs(t, s.old.refund(ctx, paymentID, item), sql.ErrNoRows)
		}
		s.srv.Advance(15 * time.Minute)
	}
	assert.Equal(t, 2, count(t, s.db, "refunds WHERE sender = 'done'"))
	assert.Equal(t, 1, s.listed())
	assert.EqualValues(t, 5700, s.refunded(paymentID))
}

func TestAnOldRefundThatFailsGoesToReview(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paid := s.paidToOldCode(1)[0]
	s.owe(paid, "permit", 1000)
	require.NoError(t, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRefundFailure, Times: 1}))
	require.NoError(t, s.old.refund(ctx, paid, "permit"))
	s.sweepFor(2)

	reviews, err := s.j.Refunds(ctx, paid)
	require.NoError(t, err)
	for _, review := range reviews {
		s.refund(s.j.Resolve(ctx, review, journal.NotMade))
	}
	s.sweepFor(2)
	s.judge(fee-1000, 1)
}

// The order was paid twice and refunded in part, all through the old code, and has yet to move.
func TestAWholeOrderGoesBackWhereverTheRequestStops(t *testing.T) {
	t.Parallel()
	start := func() *service {
		s := newService(t)
		paid := s.paidToOldCode(2)[1]
		s.owe(paid, "postage", 300)
		require.NoError(t, s.old.refund(t.Context(), paid, "postage"))
		return s
	}
	end := func(s *service) {
		s.sweepFor(3)
		s.judge(0, 1)
		assert.Zero(t, s.listed()+count(t, s.db, "to_check")+count(t, s.db, "orders WHERE to_refund"))
	}

	s := start()
	s.inject(outage)
	require.Error(t, s.withdrawAndRefund())
	s.srv.ClearFaults()
	end(s)

	for save, crashed := 0, true; crashed; save++ {
		s := start()
		ctx, crash := context.WithCancel(t.Context())
		replica := *s
		replica.start(&interrupted{Store: s.store, savesLeft: save, by: crash})
		_ = withdrawAndRefund(ctx, s.db, s.log, replica.accounts, orderKey)
		crashed = ctx.Err() != nil
		crash()
		end(s)
	}
}

func TestAWholeOrderGoesBackOnceAcrossARollback(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paid := s.paidToOldCode(1)[0]
	s.inject(outage)
	require.Error(t, s.withdrawAndRefund())
	s.srv.ClearFaults()
	s.finish()

	require.NoError(t, handBack(ctx, s.db, s.j, orderKey))
	s.owe(paid, "cancelled", fee)
	require.ErrorIs(t, s.old.refund(ctx, paid, "cancelled"), sql.ErrNoRows)
	s.sweepFor(3)
	s.judge(0, 1)
	assert.Zero(t, s.listed())
}

func TestWithdrawingRefundsNothing(t *testing.T) {
	s := newService(t)
	s.paidToOldCode(1)
	s.withdraw()
	s.sweepFor(2)
	s.judge(fee, 1)
	s.refundStoredID(orderKey)
	s.sweepFor(2)
	s.judge(fee/2, 1)
}
