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

// service has one unpaid order, on a mock whose searches are ten minutes behind.
type service struct {
	*testing.T
	srv *mockserver.Server
	db  *sql.DB
	j   *journal.Journal
	old oldCode
}

func newService(t *testing.T) *service {
	t.Helper()
	srv := mockserver.Start(t, mockserver.WithFrozenClock(time.Date(2031, time.March, 3, 9, 0, 0, 0, time.UTC)),
		mockserver.WithSearchLag(10*time.Minute), mockserver.WithAccount(mockserver.AccountConfig{Archive: true}))
	db := openDatabase(t)
	execute(t, db, `INSERT INTO orders (id) VALUES ($1)`, orderKey)
	return &service{
		T: t, srv: srv, db: db, j: newJournal(srv.Client(), journal.NewMemoryStore()),
		old: oldCode{db: db, srv: srv, http: srv.HTTPClient()},
	}
}

// order and refund return a result that must have come without an error.
func (s *service) order(order journal.Order, err error) journal.Order {
	s.Helper()
	require.NoError(s, err)
	return order
}

func (s *service) refund(refund journal.Refund, err error) journal.Refund {
	s.Helper()
	require.NoError(s, err)
	return refund
}

// complete pays an open order, and returns the payment's ID.
func (s *service) complete(order journal.Order, err error) string {
	s.Helper()
	require.Equal(s, journal.OrderOpen, s.order(order, err).State)
	require.NoError(s, s.srv.Pay(order.Payment.ID, mockserver.CardVisa))
	return order.Payment.ID
}

func (s *service) oldLink() string {
	s.Helper()
	id, err := s.old.pay(s.Context(), orderKey)
	require.NoError(s, err)
	return id
}

func (s *service) charged(accounts ...*mockserver.Account) (total govukpay.Pence) {
	for _, account := range append(accounts, s.srv.Account()) {
		for _, amount := range charges(s.T, s.srv, account, orderKey) {
			total += amount
		}
	}
	return total
}

func (s *service) refunded(paymentID string) govukpay.Pence {
	s.Helper()
	card, err := s.srv.CardRecord(paymentID)
	require.NoError(s, err)
	return card.Refunded
}

func TestJustDeployingChargesAndRefundsTwice(t *testing.T) {
	s, ctx := newService(t), t.Context()
	j := journal.New(s.srv.Client(), journal.NewMemoryStore())
	paymentID := seedOldOrder(t, s.srv, s.db, items)
	require.NoError(t, s.old.refund(ctx, paymentID, "permit"))
	s.srv.Advance(day)
	onCardPage := s.oldLink()

	s.complete(j.Pay(ctx, orderKey, requestFor(orderKey)))
	require.NoError(t, s.srv.Pay(onCardPage, mockserver.CardVisa))
	assert.Equal(t, "£184.00", s.charged().String())
	s.refund(j.Refund(ctx, paymentID, "permit", 4600))
	assert.Equal(t, "£92.00", s.refunded(paymentID).String())
}

func TestATeamThatKeptNoIDsFindsEachOrdersOwnPayments(t *testing.T) {
	s, ctx := newService(t), t.Context()
	seedOldOrder(t, s.srv, s.db, nil) // whose reference differs only in case
	paid := s.oldLink()
	require.NoError(t, s.srv.Pay(paid, mockserver.CardVisa))
	s.oldLink()
	execute(t, s.db, `UPDATE orders SET payment_id = NULL`)
	s.srv.Advance(day)

	for range 2 {
		require.NoError(t, findOldPayments(ctx, s.db, s.srv.Client()))
	}
	order := s.order(pay(ctx, s.db, s.j, orderKey, requestFor(orderKey)))
	assert.Equal(t, journal.OrderPaid, order.State)
	assert.Equal(t, []string{paid}, order.PaidBy)

	assert.Equal(t, journal.OrderPaid, s.order(check(ctx, s.db, s.j, oldOrderKey)).State)
	require.NoError(t, sweep(ctx, s.db, s.j))
	assert.Equal(t, 2, count(t, s.db, "deliveries"), "the old order's, and one for the payment that the old code missed")
	assert.Zero(t, count(t, s.db, "orders WHERE to_adopt <> ''"))
}

func TestAUserOnTheCardPageCarriesOn(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.old.savesEveryID = true
	furthest, newest := s.oldLink(), s.oldLink()
	require.NoError(t, s.srv.OpenPage(furthest))
	require.NoError(t, s.srv.EnterCard(furthest, mockserver.CardVisa, mockserver.Payer{}))

	require.NoError(t, takeOver(ctx, s.db, s.j, orderKey))
	assert.Error(t, s.srv.Pay(newest, mockserver.CardVisa))
	require.NoError(t, s.srv.Confirm(furthest))
	assert.Equal(t, []string{furthest}, s.order(check(ctx, s.db, s.j, orderKey)).PaidBy)
}

func TestAnUnknownIDStopsTheOrder(t *testing.T) {
	s := newService(t)
	require.NoError(t, savePayment(t.Context(), s.db, orderKey, "from-another-account"))
	for range 2 {
		_, err := pay(t.Context(), s.db, s.j, orderKey, requestFor(orderKey))
		assert.ErrorIs(t, err, govukpay.ErrNotFound)
	}
	assert.Empty(t, s.srv.Account().Payments())
}

func TestAnOldRefundDoesNotHoldUpAnotherOfTheSameAmount(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paymentID := seedOldOrder(t, s.srv, s.db, map[string]govukpay.Pence{"first": 4600, "second": 4600})
	require.NoError(t, s.old.refund(ctx, paymentID, "first"))
	s.srv.Advance(day)
	for _, item := range []string{"second", "first"} {
		assert.Equal(t, journal.RefundDone, s.refund(refund(ctx, s.db, s.j, paymentID, item)).State, item)
	}
	assert.EqualValues(t, 9200, s.refunded(paymentID))
}

func TestARefundThatTheOldCodeIsAboutToSendIsLeftToIt(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paymentID := seedOldOrder(t, s.srv, s.db, items)
	s.srv.Advance(day)
	require.NoError(t, claimRefund(ctx, s.db, paymentID, "permit"))
	_, err := refund(ctx, s.db, s.j, paymentID, "permit")
	assert.ErrorIs(t, err, errOldRefund)

	require.NoError(t, s.old.refund(ctx, paymentID, "permit"))
	s.srv.Advance(time.Hour)
	assert.Equal(t, journal.RefundDone, s.refund(refund(ctx, s.db, s.j, paymentID, "permit")).State)
	assert.EqualValues(t, 4600, s.refunded(paymentID))
}

func TestAnOldRefundCanBeTakenForOneWhoseAnswerWasLost(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.old.claimsRefunds = true
	paymentID := seedOldOrder(t, s.srv, s.db, map[string]govukpay.Pence{"first": 4600, "second": 4600})
	s.srv.Advance(day)
	lost := mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpCreateRefund, Times: 1}
	require.NoError(t, s.srv.AddFault(lost))
	require.Equal(t, journal.ReasonNoAnswer, s.refund(refund(ctx, s.db, s.j, paymentID, "first")).Code)
	require.NoError(t, s.old.refund(ctx, paymentID, "second"))
	s.srv.Advance(time.Hour)
	require.NoError(t, sweep(ctx, s.db, s.j))

	_, err := refund(ctx, s.db, s.j, paymentID, "second")
	assert.ErrorIs(t, err, govukpay.ErrConflict)
	assert.EqualValues(t, 4600, s.refunded(paymentID))
}

func TestHandBackWaitsUntilTheJournalsLinkIsDead(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.old.savesEveryID = true
	s.order(pay(ctx, s.db, s.j, orderKey, requestFor(orderKey)))
	require.NoError(t, handBack(ctx, s.db, s.j, orderKey))
	_, err := s.old.pay(ctx, orderKey)
	require.ErrorIs(t, err, sql.ErrNoRows)

	s.srv.Advance(91 * time.Minute)
	require.NoError(t, handBack(ctx, s.db, s.j, orderKey))
	require.NoError(t, s.srv.Pay(s.oldLink(), mockserver.CardVisa))
	assert.Equal(t, journal.OrderPaid, s.order(pay(ctx, s.db, s.j, orderKey, requestFor(orderKey))).State)
	assert.Equal(t, fee, s.charged())
}

// twoAccounts gives the service a second account, whose journal shares the first's store.
func twoAccounts(t *testing.T) (s *service, account *mockserver.Account, second *journal.Journal, store journal.Store) {
	t.Helper()
	s, store = newService(t), journal.NewMemoryStore()
	account, err := s.srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	s.j = journal.New(s.srv.Client(), store)
	return s, account, journal.New(account.Client(), store, journal.WithAccount("second")), store
}

func TestTakingAnOrderByPhone(t *testing.T) {
	byPhone := requestFor(orderKey)
	byPhone.MOTO = true

	t.Run("the user has the card page open", func(t *testing.T) {
		s, account, phone, _ := twoAccounts(t)
		online := s.order(s.j.Pay(t.Context(), orderKey, requestFor(orderKey)))
		s.order(payElsewhere(t.Context(), s.j, phone, orderKey, byPhone))
		s.complete(payElsewhere(t.Context(), s.j, phone, orderKey, byPhone))

		assert.Error(t, s.srv.Pay(online.Payment.ID, mockserver.CardVisa))
		assert.Equal(t, journal.OrderClosed, s.order(s.j.Pay(t.Context(), orderKey, requestFor(orderKey))).State)
		assert.Equal(t, fee, s.charged(account))
	})
	t.Run("the user has just paid", func(t *testing.T) {
		s, account, phone, _ := twoAccounts(t)
		s.complete(s.j.Pay(t.Context(), orderKey, requestFor(orderKey)))
		assert.Equal(t, journal.OrderPaid, s.order(payElsewhere(t.Context(), s.j, phone, orderKey, byPhone)).State)
		assert.Empty(t, account.Payments())
	})
	t.Run("the user pays online after all", func(t *testing.T) {
		s, account, phone, _ := twoAccounts(t)
		call := s.order(payElsewhere(t.Context(), s.j, phone, orderKey, byPhone))
		require.Equal(t, journal.OrderClosed, s.order(phone.CloseOrder(t.Context(), orderKey)).State)
		s.complete(s.j.Pay(t.Context(), orderKey+"/2", requestFor(orderKey)))
		assert.Error(t, s.srv.Pay(call.Payment.ID, mockserver.CardVisa))
		assert.Equal(t, fee, s.charged(account))
	})
}

func TestMovingToANewAccount(t *testing.T) {
	s, account, next, store := twoAccounts(t)
	ctx := t.Context()
	earlier := s.complete(s.j.Pay(ctx, oldOrderKey, requestFor(oldOrderKey)))
	s.order(s.j.Pay(ctx, orderKey, requestFor(orderKey)))

	assert.Equal(t, journal.OrderPaid, s.order(payElsewhere(ctx, s.j, next, oldOrderKey, requestFor(oldOrderKey))).State)
	later := s.complete(payElsewhere(ctx, s.j, next, orderKey, requestFor(orderKey)))
	assert.Equal(t, journal.OrderClosed, s.order(s.j.Pay(ctx, orderKey, requestFor(orderKey))).State)
	assert.Equal(t, journal.OrderPaid, s.order(next.Order(ctx, orderKey)).State)
	assert.Equal(t, fee, s.charged(account))

	for id, j := range map[string]*journal.Journal{earlier: s.j, later: next} {
		s.refund(j.Refund(ctx, id, "permit", 4600))
		assert.EqualValues(t, 4600, s.refunded(id))
	}

	_, err := journal.New(account.Client(), store).Order(ctx, oldOrderKey)
	assert.ErrorIs(t, err, govukpay.ErrNotFound, "the new key under the old name")
}

// openStore keeps the journal's records in the service's database.
func (s *service) openStore() {
	s.Helper()
	execute(s.T, s.db, `PRAGMA synchronous = FULL; PRAGMA journal_mode = DELETE`)
	store, err := journal.NewSQLStore(s.Context(), s.db)
	require.NoError(s, err)
	s.j = newJournal(s.srv.Client(), store)
}

func TestRestoringABackup(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.openStore()
	// This refund is waiting when the backup is taken, and is sent afterwards.
	waiting := s.order(s.j.Pay(ctx, "waiting", requestFor("waiting")))
	require.True(t, s.refund(s.j.Refund(ctx, waiting.Payment.ID, "permit", 4600)).Unsent)
	backup := s.srv.Now()
	execute(t, s.db, `CREATE TABLE backup AS SELECT * FROM govukpay_journal`)

	s.srv.Advance(time.Minute)
	refunded := []string{s.complete(waiting, nil), s.complete(s.j.Pay(ctx, orderKey, requestFor(orderKey)))}
	for _, id := range refunded {
		s.refund(s.j.Refund(ctx, id, "permit", 4600))
	}
	open := s.order(s.j.Pay(ctx, "open", requestFor("open")))
	require.NoError(t, sweep(ctx, s.db, s.j))

	execute(t, s.db, `DELETE FROM govukpay_journal; INSERT INTO govukpay_journal SELECT * FROM backup`)
	s.openStore()
	require.Equal(t, journal.OrderUnpaid, s.order(s.j.Order(ctx, orderKey)).State, "so it could be paid again")
	s.srv.Advance(15 * time.Minute)
	require.NoError(t, adoptSince(ctx, s.srv.Client(), s.j, backup))
	require.NoError(t, sweep(ctx, s.db, s.j))

	assert.Equal(t, journal.OrderPaid, s.order(s.j.Pay(ctx, orderKey, requestFor(orderKey))).State)
	assert.Equal(t, open.Payment.ID, s.order(s.j.Pay(ctx, "open", requestFor("open"))).Payment.ID)
	for _, id := range refunded {
		assert.Equal(t, journal.ReasonEqualRefund, s.refund(s.j.Refund(ctx, id, "permit", 4600)).Code)
		assert.EqualValues(t, 4600, s.refunded(id))
	}
	assert.Equal(t, 1, count(t, s.db, "deliveries"))
}

func TestDeletingARecord(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.openStore()
	payment := s.complete(s.j.Pay(ctx, orderKey, requestFor(orderKey)))
	s.complete(s.j.Pay(ctx, "another", requestFor("another")))
	// A refund that is turned away at first leaves a record under #problems.
	require.NoError(t, s.srv.AddFault(mockserver.Fault{
		Kind: mockserver.FaultError, Code: govukpay.CodeTooManyRequests, Operation: mockserver.OpCreateRefund,
	}))
	_, _ = s.j.Refund(ctx, payment, "permit", 4600)
	s.srv.ClearFaults()
	require.Equal(t, 1, count(t, s.db, "govukpay_journal WHERE account = 'default#problems'"))

	records := []string{"order/" + orderKey, "refunds/" + payment}
	sweepAndDelete := func(days int) {
		for range days {
			s.srv.Advance(day)
			require.NoError(t, s.j.Sweep(ctx, func(context.Context, journal.Change) error { return nil }))
		}
		for _, name := range records {
			execute(t, s.db, samples(t, "sql delete"), "default", name)
		}
	}
	require.Equal(t, 4, count(t, s.db, "govukpay_journal"))
	sweepAndDelete(0)
	assert.Equal(t, 4, count(t, s.db, "govukpay_journal"), "the sweep is still following them")
	sweepAndDelete(40)
	assert.Equal(t, 1, count(t, s.db, "govukpay_journal"))

	stats, err := s.j.Stats(ctx)
	require.NoError(t, err)
	assert.Zero(t, stats)
	assert.Equal(t, journal.OrderPaid, s.order(s.j.Order(ctx, "another")).State)
	assert.Equal(t, journal.OrderOpen, s.order(s.j.Pay(ctx, orderKey, requestFor(orderKey))).State, "it can be paid again")
}
