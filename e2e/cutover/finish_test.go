package cutover

import (
	"database/sql"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// oldForm is staff, who ask an old replica to refund the payment that its table names.
func (s *service) oldForm(item string, amount govukpay.Pence) {
	s.Helper()
	if err := s.old.refund(s.Context(), s.owe(s.storedID(orderKey), item, amount), item); err != nil {
		require.ErrorIs(s, err, sql.ErrNoRows)
	}
}

// giveBackSpares is staff, who refund the spare of each order that the journal lists.
func (s *service) giveBackSpares() {
	s.Helper()
	for problem, err := range s.j.Problems(s.Context()) {
		require.NoError(s, err)
		if spare := s.order(s.j.Order(s.Context(), problem.OrderKey)).Spare; spare != nil {
			s.refund(s.j.Refund(s.Context(), spare.ID, "paid-twice", spare.Total()))
		}
	}
	s.sweepFor(1)
}

func TestTheOldFormDoesNotRefundThePaymentThatWasKept(t *testing.T) {
	s := newService(t)
	s.paidToOldCode(2)
	s.order(check(t.Context(), s.db, s.j, orderKey))
	s.giveBackSpares()

	s.oldForm("duplicate", fee)
	s.sweepFor(2)
	s.judge(fee, 1)
	assert.Equal(t, 1, count(t, s.db, "refunds WHERE sender = 'refused' AND reason = 'it would leave nothing of the payment'"))
}

func TestTheOldFormDoesNotRepeatARefundFromTheAdminTool(t *testing.T) {
	s := newService(t)
	s.staffRefund(s.paidToOldCode(1)[0], 1500)
	s.sweepFor(1)
	s.oldForm("permit", 1500)
	s.sweepFor(2)
	s.judge(fee-1500, 1)
}

func TestTheOldFormWaitsForARefundWhoseAnswerWasLost(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paid := s.paidToOldCode(1)[0]
	s.inject(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpCreateRefund, Times: 1})
	s.refund(refund(ctx, s.db, s.j, s.owe(paid, "first", 1500), "first"))
	s.oldForm("second", 1500)
	s.sweepFor(2)

	refunds, err := s.j.Refunds(ctx, paid)
	require.NoError(t, err)
	s.refund(s.j.Resolve(ctx, refunds[0], journal.NotMade))
	s.sweepFor(2)
	s.judge(fee-3000, 1)
}

func TestARefundThatNobodyClaimedIsSent(t *testing.T) {
	for _, name := range []string{"default", "phone"} {
		t.Run(name, func(t *testing.T) {
			s := newService(t)
			_, err := addRefund(t.Context(), s.db, name, orderKey, s.complete(s.payOn(name)), "permit", 1500)
			require.NoError(t, err)
			s.sweepFor(2)
			s.judge(fee-1500, 1)
		})
	}
}

func TestAnItemIsRefundedOnceForAnOrderThatWasPaidTwice(t *testing.T) {
	for _, when := range []string{"after step 1", "before step 1", "with its answer lost"} {
		t.Run(when, func(t *testing.T) {
			s, ctx := newService(t), t.Context()
			ids := s.paidToOldCode(2)
			if when == "with its answer lost" {
				s.inject(mockserver.Fault{Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreateRefund, Times: 1})
			}
			_ = s.old.refund(ctx, s.owe(ids[1], "permit", 1500), "permit")
			if when == "before step 1" {
				execute(t, s.db, `UPDATE refunds SET order_id = NULL, sender = NULL`)
				execute(t, s.db, samples(t, "sql claim"))
			}
			s.srv.Advance(time.Hour)

			_, _ = refund(ctx, s.db, s.j, s.owe(ids[0], "permit", 1500), "permit")
			s.sweepFor(2)
			s.judge(2*fee-1500, 1)
		})
	}
}

func TestAnItemIsNotTakenOutOfTheSpare(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.paidToOldCode(2)
	order := s.order(check(ctx, s.db, s.j, orderKey))
	s.oldForm("permit", 1500) // before the sweep has corrected the stored ID
	s.sweepFor(1)
	if s.listed() > 0 {
		s.owe(order.Payment.ID, "permit again", 1500)
	}
	s.refund(s.j.Refund(ctx, order.Spare.ID, "paid-twice", fee-s.refunded(order.Spare.ID)))
	s.sweepFor(2)
	s.judge(fee-1500, 1)
}

func TestFinishFindsASecondPaymentEvenIfItsAdoptionFails(t *testing.T) {
	s := newService(t)
	s.paidToOldCode(2)
	s.inject(outage)
	require.Error(t, finish(t.Context(), s.db, s.log, s.accounts))
	s.srv.ClearFaults()
	s.sweepFor(1)
	s.giveBackSpares()
	s.judge(fee, 1)

	s.inject(outage)
	s.finish() // which has nothing more to ask
}

func TestFinishFindsASecondPaymentAfterHandBack(t *testing.T) {
	s := newService(t)
	s.declined()
	require.NoError(t, handBack(t.Context(), s.db, s.j, orderKey))
	s.paidToOldCode(2)
	s.sweepFor(1)
	s.giveBackSpares()
	s.judge(fee, 1)
}

func TestFinishFindsASecondPaymentAgainAfterARestore(t *testing.T) {
	s := newStored(t)
	s.paidToOldCode(2)
	s.backUp()
	s.sweepFor(1)
	s.restore()
	s.sweepFor(1)
	s.giveBackSpares()
	s.judge(fee, 1)
}

func TestOrdersThatCannotBeAdoptedHoldUpNoOthers(t *testing.T) {
	s := newService(t)
	for i := range 60 {
		execute(t, s.db, `INSERT INTO orders (id, fee, paid, to_adopt) VALUES ($1, 1, TRUE, ' unknown')`, fmt.Sprint("lost-", i))
	}
	execute(t, s.db, `UPDATE orders SET rowid = 100 WHERE id = $1`, orderKey)
	s.paidToOldCode(2)
	for run := 0; count(t, s.db, "orders WHERE adopted <> ''") == 0; run++ {
		require.Less(t, run, 20)
		require.ErrorIs(t, finish(t.Context(), s.db, s.log, s.accounts), govukpay.ErrNotFound)
	}
	execute(t, s.db, `DELETE FROM orders WHERE id <> $1`, orderKey)
	s.giveBackSpares()
	s.judge(fee, 1)
}

func TestFinishFindsAPaymentForAnOrderThatTheOldCodeWithdrew(t *testing.T) {
	s := newService(t)
	s.old.savesEveryID = true
	link := s.oldLink()
	require.NoError(t, setAccount(t.Context(), s.db, s.log, orderKey, "", ""))
	require.NoError(t, s.srv.Pay(link, mockserver.CardVisa))
	s.sweepFor(1)
	s.giveBackUnwanted()
	s.judge(0, 0)
}

func TestTheOldCodeCancelsAnOrderThatWasPaidTwice(t *testing.T) {
	for _, when := range []string{"before it moved", "and loses the answer", "after it moved"} {
		t.Run(when, func(t *testing.T) {
			s := newService(t)
			stored := s.paidToOldCode(2)[1]
			switch when {
			case "after it moved":
				s.finish()
			case "and loses the answer":
				s.inject(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpCreateRefund, Times: 1})
			}
			require.NoError(t, setToRefund(t.Context(), s.db, s.log, orderKey))
			_ = s.old.refund(t.Context(), s.owe(stored, "cancelled", fee), "cancelled")
			s.sweep()
			s.sweepFor(3)
			s.judge(0, 1)
			assert.Zero(t, s.listed()+count(t, s.db, "to_check"))
		})
	}
}

func TestACancellationKeepsWhatItMeantToKeep(t *testing.T) {
	s := newService(t)
	s.paidToOldCode(1)
	execute(t, s.db, `UPDATE orders SET outcome = 'withdrawn'`)
	require.NoError(t, setAccount(t.Context(), s.db, s.log, orderKey, "", ""))
	s.oldForm("cancelled", fee-1000)
	s.sweepFor(2)
	if count(t, s.db, "to_check") > 0 {
		s.order(s.j.RefundOrder(t.Context(), orderKey))
	}
	s.judge(1000, 1)
}

func TestACancellationFromBeforeStep1HidesNoSecondPayment(t *testing.T) {
	s := newService(t)
	s.paidToOldCode(2)
	s.oldForm("cancelled", fee)
	execute(t, s.db, `UPDATE orders SET outcome = 'withdrawn'`)
	execute(t, s.db, samples(t, "sql claim"))
	s.sweepFor(2)
	s.giveBackUnwanted()
	s.judge(0, 1)
}

func TestAPaymentOfAnEarlierFeeFulfilsNothing(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.old.savesEveryID = true
	link := s.oldLink()
	execute(t, s.db, `UPDATE orders SET fee = fee + 3000`)
	require.NoError(t, s.srv.Pay(link, mockserver.CardVisa))
	s.order(check(ctx, s.db, s.j, orderKey))
	s.sweepFor(1)
	require.NoError(t, s.old.comeBack(ctx, orderKey))
	s.judge(fee, 0)
	require.Equal(t, 1, count(t, s.db, "to_check WHERE why = 'amount'"))

	execute(t, s.db, `UPDATE orders SET fee = $1`, int64(fee)) // staff have collected the difference
	require.NoError(t, fulfilOnce(ctx, s.db, orderKey, link, fee))
	s.judge(fee, 1)
}

func TestAPaymentThatTheOldCodeMissedIsListedBeforeItCanBeFulfilled(t *testing.T) {
	s, ctx := newService(t), t.Context()
	_, err := s.srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: fee, Reference: orderKey})
	require.NoError(t, err)
	s.srv.Advance(400 * 24 * time.Hour)
	for range 2 {
		require.NoError(t, findOldPayments(ctx, s.db, s.srv.Client()))
	}
	require.Equal(t, 1, count(t, s.db, "to_check WHERE why = 'missed'"))

	require.NoError(t, setToRefund(ctx, s.db, slog.New(slog.DiscardHandler), orderKey))
	s.sweepFor(3)
	s.judge(0, 0)
}

func TestARefundThatAnOutageDelayedIsNotSentOnTopOfStaffs(t *testing.T) {
	for byHand, kept := range map[govukpay.Pence]govukpay.Pence{0: fee - 2000, 2500: fee - 2500} {
		s := newService(t)
		paid := s.paidToOldCode(1)[0]
		s.sweepFor(1)
		s.inject(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		_, err := refund(t.Context(), s.db, s.j, s.owe(paid, "bin", 2000), "bin")
		require.Error(t, err)
		s.srv.ClearFaults()
		if byHand > 0 {
			s.staffRefund(paid, byHand)
		}
		s.sweepFor(2)
		s.judge(kept, 1)
		assert.Equal(t, byHand > 0, count(t, s.db, "refunds WHERE sender = 'refused'") == 1)
	}
}

func TestARollbackLeavesAMissedPaymentToStaff(t *testing.T) {
	s, ctx := newService(t), t.Context()
	_, err := s.srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: fee, Reference: orderKey})
	require.NoError(t, err)
	s.srv.Advance(24 * time.Hour)
	require.NoError(t, findOldPayments(ctx, s.db, s.srv.Client()))
	execute(t, s.db, samples(t, "sql rollback"))
	assert.Zero(t, count(t, s.db, "orders WHERE moved"), "handBack would have it fulfilled")

	require.NoError(t, setToRefund(ctx, s.db, slog.New(slog.DiscardHandler), orderKey))
	s.sweepFor(3)
	s.judge(0, 0)
}

func TestAnOrderPaidTwiceIsListedIfAPaymentWentBackWithoutItsReview(t *testing.T) {
	for _, waived := range []bool{true, false} {
		s := newService(t)
		paid := s.paidToOldCode(2)
		if waived {
			s.staffRefund(paid[1], fee)
		}
		s.sweepFor(2)
		s.giveBackSpares()
		s.judge(fee, 1)
		assert.Equal(t, waived, count(t, s.db, "to_check WHERE why = 'twice' AND payment_id = '"+paid[1]+"'") == 1)
		assert.Equal(t, waived, count(t, s.db, "to_check") > 0)
	}
}

func TestARowThatWasRepaidAnotherWayIsNeverSentOrCountedAgain(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paid := s.owe(s.paidToOldCode(1)[0], "bin", 1000)
	execute(t, s.db, `UPDATE refunds SET sender = 'repaid'`)
	assert.Equal(t, journal.RefundDone, s.refund(refund(ctx, s.db, s.j, s.owe(paid, "bin", 1000), "bin")).State)
	s.sweepFor(2)
	s.judge(fee, 1)

	require.NoError(t, setToRefund(ctx, s.db, slog.New(slog.DiscardHandler), orderKey))
	s.sweepFor(3)
	s.judge(fee, 1)
	assert.Equal(t, 1, count(t, s.db, "to_check WHERE why = 'repaid'"))
	assert.Zero(t, count(t, s.db, "orders WHERE to_refund"))
}

func TestAnItemCannotBeRecordedWithASecondAmount(t *testing.T) {
	s := newService(t)
	paid := s.owe(s.paidToOldCode(1)[0], "bin", 100)
	_, err := addRefund(t.Context(), s.db, "default", orderKey, paid, "bin", 900)
	assert.ErrorContains(t, err, "the item has a refund of £1.00 already")
}

func TestARefundThatWaitedForTheJobIsNotSentOnTopOfStaffs(t *testing.T) {
	s := newService(t)
	s.staffRefund(s.owe(s.paidToOldCode(1)[0], "bin", 1000), 1500)
	s.sweepFor(2)
	s.judge(fee-1500, 1)
	assert.Equal(t, 1, count(t, s.db, "refunds WHERE sender = 'refused'"))
}

func TestAnOrderThatWasPaidTwiceKeepsThePaymentThatFulfilledIt(t *testing.T) {
	for i := range 2 {
		s := newService(t)
		paid := s.paidToOldCode(2)
		execute(t, s.db, `UPDATE orders SET payment_id = $1`, paid[i])
		order := s.order(check(t.Context(), s.db, s.j, orderKey))
		assert.Equal(t, paid[i], order.Payment.ID)
		assert.Equal(t, paid[1-i], order.Spare.ID)
	}
}

func TestACancellationThatKeepsAFeeAllowsForEachEarlierRefundOnce(t *testing.T) {
	const byHand, earlier, keep govukpay.Pence = 500, 1500, 1000
	for name, c := range map[string]struct {
		settle func(*service)
		kept   govukpay.Pence
	}{
		"sent":    {func(s *service) { s.refund(refund(s.Context(), s.db, s.j, s.storedID(orderKey), "bin")); s.sweepFor(2) }, keep},
		"repaid":  {func(s *service) { execute(s.T, s.db, `UPDATE refunds SET sender = 'repaid'`) }, keep + earlier},
		"not due": {func(s *service) { execute(s.T, s.db, `UPDATE refunds SET sender = 'done'`) }, keep},
	} {
		t.Run(name, func(t *testing.T) {
			s := newService(t)
			id := s.owe(s.paidToOldCode(1)[0], "bin", earlier)
			s.staffRefund(id, byHand)
			left := func() (govukpay.Pence, error) {
				payment, err := s.srv.Payment(id)
				require.NoError(t, err)
				return leftToRefund(t.Context(), s.db, id, payment.RefundSummary.AmountAvailable, false)
			}
			_, err := left()
			require.ErrorContains(t, err, "has not been settled")

			c.settle(s)
			execute(t, s.db, `INSERT INTO refunds (order_id, payment_id, item, amount, sender)
				VALUES ($1, 'another', 'duplicate', 9200, 'repaid')`, orderKey)
			_, err = leftToRefund(t.Context(), s.db, id, fee, true)
			require.ErrorContains(t, err, "may have reached the card")
			amount, err := left()
			require.NoError(t, err)
			s.refund(refund(t.Context(), s.db, s.j, s.owe(id, "cancellation", amount-keep), "cancellation"))
			s.sweepFor(3)
			s.judge(c.kept, 1)
		})
	}
}

func TestTheMoneyOfAReversedRefundIsNotTakenForASecondPayment(t *testing.T) {
	s, ctx := newService(t), t.Context()
	require.NoError(t, s.srv.Account().Update(func(c *mockserver.AccountConfig) { c.Provider = govukpay.ProviderStripe }))
	paid := s.paidToOldCode(1)
	s.staffRefund(paid[0], 2000)
	require.NoError(t, s.srv.FailRefund(s.srv.Account().Refunds()[0].ID))
	s.srv.Advance(day)
	require.Len(t, s.srv.Account().Payments(), 2)

	require.NoError(t, findOldPayments(ctx, s.db, s.srv.Client()))
	require.NoError(t, adoptSince(ctx, s.db, s.srv.Client(), s.j, s.srv.Now().AddDate(0, 0, -9)))
	assert.Equal(t, paid, s.order(check(ctx, s.db, s.j, orderKey)).PaidBy)
}

func TestARefundThatAPersonFoundMadeIsListedUntilTheySayHow(t *testing.T) {
	s, ctx := newService(t), t.Context()
	id := s.owe(s.paidToOldCode(1)[0], "bin", 2000)
	s.inject(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpCreateRefund, Times: 1})
	s.refund(refund(ctx, s.db, s.j, id, "bin"))
	s.srv.Advance(2 * time.Hour)
	s.refund(s.j.Resolve(ctx, s.refund(refund(ctx, s.db, s.j, id, "bin")), journal.Made)) // by transfer
	s.sweepFor(1)

	assert.Equal(t, 1, count(t, s.db, "("+samples(t, "sql listed")+")"))
	_, err := leftToRefund(ctx, s.db, id, fee, false)
	assert.ErrorContains(t, err, "has not been settled")
	s.judge(fee, 1)
}
