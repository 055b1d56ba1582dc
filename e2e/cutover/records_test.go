package cutover

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// stored is a service that keeps the journal's records in its own database.
type stored struct {
	*service
	backedUp time.Time
	tables   []string
}

func newStored(t *testing.T) *stored {
	t.Helper()
	s := &stored{service: newService(t)}
	s.old.savesEveryID, s.old.claimsRefunds = true, true
	execute(t, s.db, `PRAGMA synchronous = FULL; PRAGMA journal_mode = DELETE`)
	store, err := journal.NewSQLStore(t.Context(), s.db)
	require.NoError(t, err)
	execute(t, s.db, `PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY`) // for speed, now that it has been checked
	s.start(store)
	return s
}

// backUp copies the journal's table, and any others that are named.
func (s *stored) backUp(others ...string) {
	s.backedUp, s.tables = s.srv.Now(), append([]string{"govukpay_journal"}, others...)
	for _, table := range s.tables {
		execute(s.T, s.db, `CREATE TABLE backup_`+table+` AS SELECT * FROM `+table)
	}
	s.srv.Advance(time.Minute)
}

// logLine has the fields that setAccount and the pages for staff log.
type logLine struct {
	Msg, Account, Order, Payment, Refund string
	Decision                             journal.Finding
	Amount                               govukpay.Pence
}

// decide records a finding, and logs it as the pages for staff do.
func (s *stored) decide(paymentID string, finding journal.Finding) {
	s.Helper()
	refunds, err := s.j.Refunds(s.Context(), paymentID)
	require.NoError(s, err)
	decided := s.refund(s.j.Resolve(s.Context(), refunds[0], finding))
	s.log.Info("decided", "payment", paymentID, "refund", decided.Key, "decision", finding, "amount", int64(decided.Amount))
}

// restore follows the page's steps, up to the restart. Staff's decisions are all on the default account.
// putBack is SQL for step 3.
func (s *stored) restore(putBack ...string) {
	s.Helper()
	ctx := s.Context()
	for _, table := range s.tables {
		execute(s.T, s.db, `DELETE FROM `+table+`; INSERT INTO `+table+` SELECT * FROM backup_`+table)
	}
	s.start(s.store)
	s.srv.Advance(15 * time.Minute)

	var moves, refunded, setAside []logLine
	last := map[[2]string]logLine{}
	for text := range bytes.Lines(s.logged.Bytes()) {
		var line logLine
		require.NoError(s, json.Unmarshal(text, &line))
		switch {
		case line.Msg == "account set":
			moves = append(moves, line)
		case line.Msg == "order refunded":
			refunded = append(refunded, line)
		case line.Decision == "set_aside":
			setAside = append(setAside, line)
		default:
			last[[2]string{line.Payment, line.Refund}] = line
		}
	}
	if len(s.tables) > 1 {
		for _, statement := range putBack {
			execute(s.T, s.db, statement)
		}
		execute(s.T, s.db, `UPDATE orders SET paid = TRUE WHERE id IN (SELECT order_id FROM deliveries)`)
		for _, line := range moves {
			execute(s.T, s.db, `UPDATE orders SET account = $1 WHERE id = $2`, line.Account, line.Order)
		}
		require.NoError(s, findOldPayments(ctx, s.db, s.srv.Client()))
		execute(s.T, s.db, samples(s.T, "sql restored"))
	}
	execute(s.T, s.db, `UPDATE orders SET adopted = ''`)
	for range 2 { // as someone would after an interruption
		for name, j := range s.accounts {
			require.NoError(s, adoptSince(ctx, s.db, s.mocks[name].Client(), j, s.backedUp))
		}
		for _, line := range last {
			require.NoError(s, settleAgain(ctx, s.store, "default", line.Payment, line.Refund, line.Amount, line.Decision))
		}
		for _, line := range setAside {
			require.NoError(s, setAsideAgain(ctx, s.db, s.j, line.Order, line.Payment))
		}
	}
	for _, line := range refunded {
		forStaff := slices.ContainsFunc(setAside, func(other logLine) bool { return other.Order == line.Order })
		execute(s.T, s.db, `UPDATE orders SET to_refund = $1, account = '' WHERE id = $2`, !forStaff, line.Order)
	}
}

// eachBackup runs a test with a backup of the journal alone, and with one of the service's tables too.
func eachBackup(t *testing.T, test func(s *stored, tables ...string)) {
	t.Helper()
	t.Run("the journal alone", func(t *testing.T) { test(newStored(t)) })
	t.Run("every table", func(t *testing.T) { test(newStored(t), "orders", "refunds", "to_check") })
}

func TestRestoringABackup(t *testing.T) {
	s, ctx := newStored(t), t.Context()
	s.addOrder("waiting")
	s.addOrder("open")
	// This refund is waiting when the backup is taken, and is sent afterwards.
	waiting := s.order(s.pay("waiting"))
	require.True(t, s.refund(s.j.Refund(ctx, waiting.Payment.ID, "permit", 4600)).Unsent)
	s.backUp()

	refunded := []string{s.complete(waiting, nil), s.complete(s.pay(orderKey))}
	for _, id := range refunded {
		s.refund(s.j.Refund(ctx, id, "permit", 4600))
	}
	open := s.order(s.pay("open"))
	s.sweep()
	s.restore()
	s.sweep()

	s.payIfAsked(s.pay(orderKey))
	assert.Equal(t, fee, s.charged())
	assert.Equal(t, open.Payment.ID, s.order(s.pay("open")).Payment.ID)
	for _, id := range refunded {
		assert.Equal(t, journal.ReasonEqualRefund, s.refund(s.j.Refund(ctx, id, "permit", 4600)).Code)
		assert.EqualValues(t, 4600, s.refunded(id))
	}
	assert.Equal(t, 2, count(t, s.db, "deliveries"))
}

func TestARestoreSendsNoRefundThatStaffHadSettled(t *testing.T) {
	type start func(s *stored, paymentID string)
	failing := func(fault mockserver.Fault, hours int) start {
		return func(s *stored, paymentID string) {
			require.NoError(s, s.srv.AddFault(fault))
			_, _ = s.j.Refund(s.Context(), paymentID, "permit", 4600)
			s.srv.ClearFaults()
			s.sweepFor(hours)
		}
	}
	lost := mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpCreateRefund}
	waits := failing(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpListRefunds}, 0)
	nothing := func(*stored, string) {}
	for name, when := range map[string]struct {
		before, after start
		mayResend     bool
	}{
		"waiting at the backup":   {before: waits, after: nothing},
		"asked for since":         {before: nothing, after: waits},
		"in doubt at the backup":  {failing(lost, 0), func(s *stored, _ string) { s.sweepFor(2) }, true},
		"in review at the backup": {failing(lost, 2), nothing, true},
		"in review since":         {nothing, failing(lost, 2), true},
	} {
		for finding, want := range map[journal.Finding]govukpay.Pence{journal.Made: 0, journal.Dropped: 0, journal.NotMade: 4600} {
			if finding == journal.NotMade && !when.mayResend {
				continue
			}
			t.Run(name+", then "+string(finding), func(t *testing.T) {
				t.Parallel()
				s := newStored(t)
				paymentID := s.complete(s.pay(orderKey))
				s.sweepFor(1)
				when.before(s, paymentID)
				s.backUp()
				when.after(s, paymentID)
				s.decide(paymentID, finding)
				s.sweepFor(1)
				require.Equal(t, want, s.refunded(paymentID))

				s.restore()
				s.sweepFor(2)
				s.refund(s.j.Refund(t.Context(), paymentID, "permit", 4600))
				s.sweepFor(2)
				assert.Equal(t, want, s.refunded(paymentID))

				// Step 8: staff answer a review that has come back as the log says that they did before.
				again := s.refund(s.j.Refund(t.Context(), paymentID, "permit", 4600))
				if again.State == journal.RefundReview && finding != journal.NotMade {
					s.decide(paymentID, finding)
					s.sweepFor(2)
					assert.Zero(t, s.refunded(paymentID))
					assert.NotEqual(t, journal.RefundReview, s.refund(s.j.Refund(t.Context(), paymentID, "permit", 4600)).State)
				}
			})
		}
	}
}

func TestARestoreKeepsANewKeyApartFromTheClosedOne(t *testing.T) {
	s, ctx := newStored(t), t.Context()
	s.addOrder("again")
	s.backUp()
	s.withdraw()
	payAgain := func() (journal.Order, error) { return pay(ctx, s.db, s.j, "again", requestFor(orderKey)) }
	s.complete(payAgain())

	s.restore()
	s.payIfAsked(payAgain())
	s.payIfAsked(s.pay(orderKey))
	assert.Zero(t, s.charged())
	assert.Len(t, charges(t, s.srv, s.srv.Account(), "again"), 1)
}

func TestARestoreKeepsAnOrderOnTheAccountThatTookIt(t *testing.T) {
	eachBackup(t, func(s *stored, tables ...string) {
		s.backUp(tables...)
		paid := s.complete(s.payOn("phone"))
		s.sweep()

		s.restore(`UPDATE orders SET payment_id = '` + paid + `'`) // as reconcile lists it
		s.order(check(s.Context(), s.db, s.j, orderKey))
		s.payIfAsked(s.pay(orderKey))
		for name := range s.accounts {
			s.payIfAsked(s.payOn(name))
		}
		s.sweepFor(1)
		s.judge(fee, 1)
		assert.Zero(s, count(s.T, s.db, "to_check"))
	})
}

func TestARestoreListsMoneyThatCameAfterAMove(t *testing.T) {
	eachBackup(t, func(s *stored, tables ...string) {
		late := s.declined()
		s.backUp(tables...)
		byPhone := s.complete(s.payOn("phone"))
		require.NoError(s, s.srv.ConfirmCapture(late))
		s.sweepFor(48)
		require.Equal(s, journal.ReasonPaidAfterClosing, s.order(s.j.Order(s.Context(), orderKey)).Code)

		s.restore()
		s.sweepFor(2)
		_, err := s.payOn("default")
		assert.ErrorIs(s, err, errNotHere)
		s.giveBackUnwanted()
		s.judge(fee, 1)
		assert.Equal(s, byPhone, s.storedID(orderKey))
		assert.Zero(s, s.refunded(byPhone))
	})
}

func TestARestoreNeitherFulfilsNorRepaysAWithdrawnOrderThatStaffRepaid(t *testing.T) {
	eachBackup(t, func(s *stored, tables ...string) {
		late := s.declined()
		s.backUp(tables...)
		s.withdraw()
		require.NoError(s, s.srv.ConfirmCapture(late))
		s.sweepFor(48)
		s.order(s.j.ResolveOrder(s.Context(), orderKey, late)) // they sent a cheque
		s.log.Info("decided", "order", orderKey, "payment", late, "decision", "set_aside")

		s.restore()
		s.sweepFor(2)
		s.giveBackUnwanted()
		s.judge(fee, 0)
	})
}

func TestARestoreRefundsAWholeOrderOnce(t *testing.T) {
	unsent := func(s *stored) {
		s.inject(mockserver.Fault{Kind: mockserver.FaultError, Code: govukpay.CodeTooManyRequests, Operation: mockserver.OpCreateRefund})
		_ = s.withdrawAndRefund()
		s.srv.ClearFaults()
	}
	for name, c := range map[string]struct {
		since func(s *stored, paymentID string)
		kept  govukpay.Pence
	}{
		"sent":             {func(s *stored, _ string) { require.NoError(s, s.withdrawAndRefund()) }, 0},
		"waiting":          {func(s *stored, _ string) { unsent(s) }, 0},
		"repaid by cheque": {func(s *stored, id string) { unsent(s); s.decide(id, journal.Made) }, fee},
		"dropped":          {func(s *stored, id string) { unsent(s); s.decide(id, journal.Dropped) }, fee},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			eachBackup(t, func(s *stored, tables ...string) {
				paid := s.complete(s.pay(orderKey))
				s.sweepFor(1)
				s.backUp(tables...)
				c.since(s, paid)

				s.restore()
				s.sweepFor(3)
				s.payIfAsked(s.pay(orderKey))
				s.judge(c.kept, 1)
			})
		})
	}
}

func TestARestoreDoesNotRefundWhatStaffSetAsideOfARefundedOrder(t *testing.T) {
	eachBackup(t, func(s *stored, tables ...string) {
		late := s.declined()
		s.backUp(tables...)
		s.withdraw()
		require.NoError(s, s.srv.ConfirmCapture(late))
		s.sweepFor(48)
		s.order(s.j.ResolveOrder(s.Context(), orderKey, late)) // they sent a cheque
		s.log.Info("decided", "order", orderKey, "payment", late, "decision", "set_aside")
		require.NoError(s, s.withdrawAndRefund())

		s.restore()
		s.sweepFor(2)
		s.judge(fee, 0)
	})
}

func TestARestoreLeavesAnOrderPayableIfStaffGaveItsPaymentBack(t *testing.T) {
	eachBackup(t, func(s *stored, tables ...string) {
		s.backUp(tables...)
		missed := s.oldLink()
		require.NoError(s, s.srv.Pay(missed, mockserver.CardVisa))
		s.srv.Advance(day)
		s.staffRefund(missed, fee)
		s.srv.Advance(day)
		require.NoError(s, findOldPayments(s.Context(), s.db, s.srv.Client()))

		s.restore()
		s.payIfAsked(s.pay(orderKey))
		s.sweepFor(1)
		s.judge(fee, 1)
	})
}

func TestARestoreKeepsOldPaymentsThatWereAdoptedSince(t *testing.T) {
	s := newStored(t)
	require.NoError(t, s.srv.Pay(s.oldLink(), mockserver.CardVisa))
	s.srv.Advance(day)
	s.backUp()
	s.order(check(t.Context(), s.db, s.j, orderKey))

	s.restore()
	s.payIfAsked(s.pay(orderKey))
	assert.Equal(t, fee, s.charged())
}

func TestARestoreOffersNoSpareThatStaffHadSetAside(t *testing.T) {
	s, ctx := newStored(t), t.Context()
	for _, id := range []string{s.oldLink(), s.oldLink()} {
		require.NoError(t, s.srv.Pay(id, mockserver.CardVisa))
	}
	s.srv.Advance(day)
	s.backUp()
	spare := s.order(check(ctx, s.db, s.j, orderKey)).Spare.ID
	s.order(s.j.ResolveOrder(ctx, orderKey, spare))
	s.log.Info("decided", "order", orderKey, "payment", spare, "decision", "set_aside")

	s.restore()
	order := s.order(check(ctx, s.db, s.j, orderKey))
	assert.Equal(t, journal.OrderPaid, order.State)
	assert.Nil(t, order.Spare)
}

func TestRestoringTheWholeDatabaseShutsTheOldCodeOut(t *testing.T) {
	s, ctx := newStored(t), t.Context()
	paymentID := seedOldOrder(t, s.srv, s.db, map[string]govukpay.Pence{"permit": 4600})
	s.srv.Advance(day)
	s.backUp("orders", "refunds")
	open := s.order(s.pay(orderKey))
	s.refund(refund(ctx, s.db, s.j, paymentID, "permit"))

	s.restore()
	if link, err := s.old.pay(ctx, orderKey); err == nil {
		require.NoError(t, s.srv.Pay(link, mockserver.CardVisa))
	}
	s.complete(open, nil)
	_ = s.old.refund(ctx, paymentID, "permit")
	s.sweepFor(1)
	assert.Equal(t, fee, s.charged())
	assert.EqualValues(t, 4600, s.refunded(paymentID))
}

func TestDeletingARecord(t *testing.T) {
	s, ctx := newStored(t), t.Context()
	payment := s.complete(s.j.Pay(ctx, orderKey, requestFor(orderKey)))
	s.complete(s.j.Pay(ctx, "another", requestFor("another")))
	// A refund that is turned away at first leaves a record under #problems.
	require.NoError(t, s.srv.AddFault(mockserver.Fault{
		Kind: mockserver.FaultError, Code: govukpay.CodeTooManyRequests, Operation: mockserver.OpCreateRefund,
	}))
	_, _ = s.j.Refund(ctx, payment, "permit", 4600)
	s.srv.ClearFaults()

	records := []string{"order/" + orderKey, "refunds/" + payment}
	pass := func(hours int) {
		for range hours / 6 {
			require.NoError(t, s.j.Sweep(ctx, func(context.Context, journal.Change) error { return nil }))
			s.srv.Advance(6 * time.Hour)
		}
	}
	pass(29 * 24)
	require.Equal(t, 1, count(t, s.db, "govukpay_journal WHERE account = 'default#problems' AND due IS NULL"))
	for _, name := range records {
		assert.ErrorIs(t, deleteRecord(ctx, s.db, "default", name), sql.ErrNoRows, "the sweep is still following it")
	}
	assert.Equal(t, 4, count(t, s.db, "govukpay_journal"))
	pass(9 * 24)
	for _, name := range records {
		assert.NoError(t, deleteRecord(ctx, s.db, "default", name))
	}
	assert.Equal(t, 1, count(t, s.db, "govukpay_journal"))

	stats, err := s.j.Stats(ctx)
	require.NoError(t, err)
	assert.Zero(t, stats)
	assert.Equal(t, journal.OrderPaid, s.order(s.j.Order(ctx, "another")).State)
	assert.Equal(t, journal.OrderOpen, s.order(s.j.Pay(ctx, orderKey, requestFor(orderKey))).State, "it can be paid again")
}
