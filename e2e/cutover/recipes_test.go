package cutover

import (
	"bytes"
	"database/sql"
	"errors"
	"log/slog"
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
	j   account
	old oldCode
	// store is shared by the accounts, of which j is the default. mocks has them as GOV.UK Pay sees them.
	store    journal.Store
	accounts map[string]account
	mocks    map[string]*mockserver.Account
	// log writes to logged, which no restore touches.
	log    *slog.Logger
	logged *bytes.Buffer
}

func newService(t *testing.T) *service {
	t.Helper()
	srv := mockserver.Start(t, mockserver.WithFrozenClock(time.Date(2031, time.March, 3, 9, 0, 0, 0, time.UTC)),
		mockserver.WithSearchLag(10*time.Minute), mockserver.WithAccount(mockserver.AccountConfig{Archive: true}))
	db := openDatabase(t)
	execute(t, db, `INSERT INTO orders (id, fee) VALUES ($1, $2)`, orderKey, int64(fee))
	logged := new(bytes.Buffer)
	s := &service{
		T: t, srv: srv, db: db, mocks: map[string]*mockserver.Account{"default": srv.Account()},
		old: oldCode{db: db, srv: srv, http: srv.HTTPClient()},
		log: slog.New(slog.NewJSONHandler(logged, nil)), logged: logged,
	}
	for _, name := range []string{"phone", "next"} {
		added, err := srv.AddAccount(mockserver.AccountConfig{})
		require.NoError(t, err)
		s.mocks[name] = added
	}
	s.start(journal.NewMemoryStore())
	return s
}

// start makes each account's journal afresh.
func (s *service) start(store journal.Store) {
	s.store, s.accounts = store, map[string]account{}
	for name, mock := range s.mocks {
		s.accounts[name] = newAccount(name, mock.Client(), store)
	}
	s.j = s.accounts["default"]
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

func (s *service) charged() (total govukpay.Pence) {
	for _, account := range s.mocks {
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

func (s *service) addOrder(key string) {
	execute(s.T, s.db, `INSERT INTO orders (id, fee) VALUES ($1, $2)`, key, int64(fee))
}

func (s *service) pay(key string) (journal.Order, error) {
	return pay(s.Context(), s.db, s.j, key, requestFor(key))
}

func (s *service) payOn(to string) (journal.Order, error) {
	request := requestFor(orderKey)
	request.MOTO = to == "phone"
	return payOn(s.Context(), s.db, s.log, s.accounts, to, orderKey, request)
}

// payIfAsked is a user who pays whenever they are given a link.
func (s *service) payIfAsked(order journal.Order, err error) {
	s.Helper()
	if !errors.Is(err, errNotHere) && s.order(order, err).State == journal.OrderOpen {
		s.complete(order, nil)
	}
}

func (s *service) sweep() {
	s.Helper()
	for _, j := range s.accounts {
		require.NoError(s, sweep(s.Context(), s.db, j))
	}
}

func (s *service) finish() {
	s.Helper()
	require.NoError(s, finish(s.Context(), s.db, s.log, s.accounts))
}

// listed counts the refunds that staff are shown.
func (s *service) listed() int { return count(s.T, s.db, "("+samples(s.T, "sql listed")+")") }

func (s *service) storedID(key string) (id string) {
	s.Helper()
	require.NoError(s, s.db.QueryRowContext(s.Context(), `SELECT payment_id FROM orders WHERE id = $1`, key).Scan(&id))
	return id
}

// owe records a refund of one of the default account's payments, and returns the payment to refund.
func (s *service) owe(paymentID, item string, amount govukpay.Pence) string {
	s.Helper()
	payment, err := s.srv.Payment(paymentID)
	require.NoError(s, err)
	paymentID, err = addRefund(s.Context(), s.db, "default", payment.Reference, paymentID, item, amount)
	require.NoError(s, err)
	return paymentID
}

// refundStoredID refunds £46 of whichever payment the service's own table names.
func (s *service) refundStoredID(key string) {
	s.Helper()
	s.owe(s.storedID(key), "permit", 4600)
	s.refund(refund(s.Context(), s.db, s.j, s.storedID(key), "permit"))
}

// staffRefund is a refund in the admin tool.
func (s *service) staffRefund(paymentID string, amount govukpay.Pence) {
	s.Helper()
	_, err := s.old.call(s.Context(), "POST", "/"+paymentID+"/refunds", map[string]any{"amount": int64(amount)})
	require.NoError(s, err)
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
	lastMonths := seedOldOrder(t, s.srv, s.db, nil) // whose reference differs only in case
	paid := s.oldLink()
	require.NoError(t, s.srv.Pay(paid, mockserver.CardVisa))
	unused := s.oldLink()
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
	assert.Equal(t, 1, count(t, s.db, "orders WHERE to_adopt = ' "+paid+" "+unused+"' OR to_adopt = ' "+unused+" "+paid+"'"))
	for key, paymentID := range map[string]string{orderKey: paid, oldOrderKey: lastMonths} {
		s.refundStoredID(key)
		assert.EqualValues(t, 4600, s.refunded(paymentID), key)
	}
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

func TestAnOldRefundOnItsWayCanBeTakenForOneWhoseAnswerWasLost(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paymentID := seedOldOrder(t, s.srv, s.db, map[string]govukpay.Pence{"first": 4600, "second": 4600})
	s.srv.Advance(day)
	require.NoError(t, claimRefund(ctx, s.db, paymentID, "second"))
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

func TestARefundLostBeforeStep1IsNotRepeated(t *testing.T) {
	s, ctx := newService(t), t.Context()
	paymentID := seedOldOrder(t, s.srv, s.db, items)
	require.NoError(t, s.srv.AddFault(mockserver.Fault{
		Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreateRefund, Times: 1,
	}))
	require.Error(t, s.old.refund(ctx, paymentID, "permit"))
	s.old.claimsRefunds = true
	execute(t, s.db, samples(t, "sql claim"))

	assert.ErrorIs(t, s.old.refund(ctx, paymentID, "permit"), sql.ErrNoRows)
	_, err := refund(ctx, s.db, s.j, paymentID, "permit")
	assert.ErrorIs(t, err, errOldRefund)
	assert.EqualValues(t, 4600, s.refunded(paymentID))
}

func TestARefundMadeInTheAdminToolIsNotRepeated(t *testing.T) {
	for want, reviews := range map[govukpay.Pence]bool{4600: true, 9200: false} {
		s := newService(t)
		if !reviews {
			s.j.Journal = journal.New(s.srv.Client(), journal.NewMemoryStore())
		}
		paymentID := seedOldOrder(t, s.srv, s.db, items)
		s.staffRefund(paymentID, 4600)
		s.srv.Advance(day)
		s.refund(refund(t.Context(), s.db, s.j, paymentID, "permit"))
		assert.Equal(t, want, s.refunded(paymentID))
	}
}

func TestAnOrderPaidTwiceIsFulfilledOnceAndRefundedFromThePaymentItKeeps(t *testing.T) {
	for name, cameBack := range map[string]bool{"the old code fulfilled it": true, "the old code missed both": false} {
		t.Run(name, func(t *testing.T) {
			s, ctx := newService(t), t.Context()
			s.old.savesEveryID = true
			first := s.oldLink()
			s.srv.Advance(time.Minute)
			stored := s.oldLink()
			require.NoError(t, s.srv.Pay(first, mockserver.CardVisa))
			require.NoError(t, s.srv.Pay(stored, mockserver.CardVisa))
			if cameBack {
				require.NoError(t, s.old.comeBack(ctx, orderKey))
			}
			s.srv.Advance(day)

			kept, spare := first, stored
			if cameBack { // so the stored payment is the one that fulfilled it
				kept, spare = stored, first
			}
			require.Equal(t, spare, s.order(check(ctx, s.db, s.j, orderKey)).Spare.ID)
			s.sweep()
			assert.Equal(t, 1, count(t, s.db, "deliveries"))
			s.refund(s.j.Refund(ctx, spare, "paid-twice", fee))
			s.refundStoredID(orderKey)
			assert.Equal(t, fee, s.refunded(spare))
			assert.EqualValues(t, 4600, s.refunded(kept))
		})
	}
}

func TestAMissedPaymentThatStaffGaveBack(t *testing.T) {
	for name, refundedFirst := range map[string]bool{"before step 2": true, "after step 2": false} {
		t.Run(name, func(t *testing.T) {
			s := newService(t)
			s.old.savesEveryID = true
			id := s.oldLink()
			require.NoError(t, s.srv.Pay(id, mockserver.CardVisa))
			s.srv.Advance(day)
			if refundedFirst {
				s.staffRefund(id, fee)
				s.srv.Advance(day)
			}
			require.NoError(t, findOldPayments(t.Context(), s.db, s.srv.Client()))
			if !refundedFirst {
				s.staffRefund(id, fee)
			}
			s.order(check(t.Context(), s.db, s.j, orderKey))
			s.sweep()
			s.judge(0, 0)

			again := s.complete(s.pay(orderKey))
			s.sweepFor(1)
			order := s.order(check(t.Context(), s.db, s.j, orderKey))
			s.sweepFor(1)
			s.judge(fee, 1)
			assert.Equal(t, journal.OrderPaid, order.State)
			assert.Equal(t, again, s.storedID(orderKey))
		})
	}
}

func TestAPaidKeyWithNoOrderFailsTheSweep(t *testing.T) {
	s := newService(t)
	s.complete(s.j.Pay(t.Context(), "no-row", requestFor("no-row")))
	require.ErrorIs(t, sweep(t.Context(), s.db, s.j), sql.ErrNoRows)
	s.addOrder("no-row")
	s.srv.Advance(time.Hour)
	s.sweep()
	assert.Equal(t, 1, count(t, s.db, "deliveries"))
}

func TestDelayedCapture(t *testing.T) {
	delayed := requestFor(orderKey)
	delayed.DelayedCapture = true
	oldCodeCaptures := func(s *service) {
		s.Helper()
		_ = s.srv.Client().Payments.Capture(s.Context(), s.storedID(orderKey))
		assert.NoError(s, s.old.comeBack(s.Context(), orderKey))
		assert.Equal(s, fee, s.charged())
		assert.Equal(s, 1, count(s.T, s.db, "deliveries"))
	}
	t.Run("the journal's hold on an order that the old code withdrew", func(t *testing.T) {
		s := newService(t)
		order := s.order(pay(t.Context(), s.db, s.j, orderKey, delayed))
		require.NoError(t, setAccount(t.Context(), s.db, slog.New(slog.DiscardHandler), orderKey, "", ""))
		require.NoError(t, s.srv.Pay(order.Payment.ID, mockserver.CardVisa))
		s.sweep()
		payment, err := s.srv.Payment(order.Payment.ID)
		require.NoError(t, err)
		assert.Equal(t, govukpay.StatusCancelled, payment.State.Status)
	})
	t.Run("the journal's hold, after a rollback", func(t *testing.T) {
		s := newService(t)
		s.complete(pay(t.Context(), s.db, s.j, orderKey, delayed))
		s.sweep()
		require.NoError(t, handBack(t.Context(), s.db, s.j, orderKey))
		oldCodeCaptures(s)
	})
	t.Run("the journal keeps a hold other than the stored one", func(t *testing.T) {
		s := newService(t)
		var ids []string
		for range 2 {
			payment, err := s.srv.Client().Payments.Create(t.Context(), delayed)
			require.NoError(t, err)
			require.NoError(t, savePayment(t.Context(), s.db, orderKey, payment.ID))
			ids = append(ids, payment.ID)
		}
		require.NoError(t, s.srv.Pay(ids[0], mockserver.CardVisa))
		require.NotEqual(t, s.storedID(orderKey), s.order(check(t.Context(), s.db, s.j, orderKey)).Payment.ID)
		s.sweep()
		oldCodeCaptures(s)
	})
	for name, sweepsFirst := range map[string]bool{"the sweep sees a hold expire": true, "handBack sees a hold expire": false} {
		t.Run(name, func(t *testing.T) {
			s := newService(t)
			s.old.savesEveryID = true
			s.complete(pay(t.Context(), s.db, s.j, orderKey, delayed))
			s.sweep()
			require.Equal(t, 1, count(t, s.db, "orders WHERE held"))
			s.srv.Advance(6 * day)
			if sweepsFirst {
				s.sweep()
				assert.Zero(t, count(t, s.db, "orders WHERE held"))
			}
			require.NoError(t, handBack(t.Context(), s.db, s.j, orderKey))
			s.sweep()
			assert.Zero(t, count(t, s.db, "orders WHERE held"))
			require.NoError(t, s.srv.Pay(s.oldLink(), mockserver.CardVisa))
			assert.Equal(t, fee, s.charged())
		})
	}
	t.Run("a hold stays on the old account", func(t *testing.T) {
		s := newService(t)
		s.complete(pay(t.Context(), s.db, s.j, orderKey, delayed))
		assert.Equal(t, journal.OrderCapturable, s.order(s.payOn("next")).State)
		assert.Empty(t, s.mocks["next"].Payments())
		s.sweep()
		oldCodeCaptures(s)
	})
}

func TestAnOrderPaidByChequeBeforeTheSwitch(t *testing.T) {
	for name, card := range map[string]mockserver.Card{"after a decline": mockserver.CardDeclined, "and by card": mockserver.CardVisa} {
		t.Run(name, func(t *testing.T) {
			s := newService(t)
			require.NoError(t, s.srv.Pay(s.oldLink(), card))
			execute(t, s.db, `UPDATE orders SET paid = TRUE, outcome = 'paid by cheque'`)
			execute(t, s.db, samples(t, "sql claim"))
			s.srv.Advance(day)
			require.NoError(t, findOldPayments(t.Context(), s.db, s.srv.Client()))
			require.NoError(t, takeOver(t.Context(), s.db, s.j, orderKey))
			s.sweepFor(1)

			s.payIfAsked(s.pay(orderKey))
			if count(t, s.db, "to_check WHERE why = 'unwanted'") > 0 {
				s.order(s.j.RefundOrder(t.Context(), orderKey))
			}
			s.sweepFor(1)
			s.judge(0, 0)
			assert.Zero(t, count(t, s.db, "to_check WHERE why = 'unpaid'"))
		})
	}
}

func TestARollbackFindsAPaymentThatTheOldCodeMissed(t *testing.T) {
	s := newService(t)
	s.old.savesEveryID = true
	missed, _ := s.oldLink(), s.oldLink()
	require.NoError(t, s.srv.Pay(missed, mockserver.CardVisa))

	execute(t, s.db, samples(t, "sql rollback"))
	if count(t, s.db, "orders WHERE moved AND NOT paid") > 0 {
		require.NoError(t, handBack(t.Context(), s.db, s.j, orderKey))
	}
	s.sweepFor(1)
	if link, err := s.old.pay(t.Context(), orderKey); err == nil {
		require.NoError(t, s.srv.Pay(link, mockserver.CardVisa))
	}
	s.judge(fee, 1)
}

// declined returns a payment that has failed, and that a provider can yet capture.
func (s *service) declined() string {
	s.Helper()
	id := s.order(s.pay(orderKey)).Payment.ID
	require.NoError(s, s.srv.Pay(id, mockserver.CardDeclined))
	s.sweepFor(1)
	return id
}

func (s *service) sweepFor(hours int) {
	s.Helper()
	for range hours {
		s.srv.Advance(time.Hour)
		s.finish()
		s.sweep()
	}
}

func TestALateCaptureAfterHandBackGoesToReview(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.old.savesEveryID = true
	late := s.declined()
	require.NoError(t, handBack(ctx, s.db, s.j, orderKey))
	require.NoError(t, s.srv.Pay(s.oldLink(), mockserver.CardVisa))
	require.NoError(t, s.old.comeBack(ctx, orderKey))
	require.NoError(t, s.srv.ConfirmCapture(late))
	s.sweepFor(48)

	stats, err := s.j.Stats(ctx)
	require.NoError(t, err)
	require.Equal(t, 1, stats.Reviews)
	spare := s.order(s.j.Order(ctx, orderKey)).Spare.ID
	s.refund(s.j.Refund(ctx, spare, "paid-twice", fee))
	s.sweepFor(2)
	assert.Equal(t, fee, s.charged()-s.refunded(spare))
	assert.Zero(t, s.refunded(s.storedID(orderKey)))
	assert.Equal(t, 1, count(t, s.db, "deliveries"))
}

func TestAFulfilledOrderWhoseCaptureFailsIsListed(t *testing.T) {
	s := newService(t)
	require.NoError(t, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultCaptureFailure, Times: 1}))
	failed := s.complete(s.pay(orderKey))
	s.order(check(t.Context(), s.db, s.j, orderKey))
	s.sweep()
	require.Equal(t, 1, count(t, s.db, "deliveries"))
	s.sweepFor(2)
	require.Zero(t, s.charged())
	assert.Equal(t, 1, count(t, s.db, "to_check WHERE why = 'unpaid' AND payment_id = '"+failed+"'"))

	again := s.complete(s.pay(orderKey))
	s.sweepFor(2)
	assert.Equal(t, fee, s.charged())
	assert.Equal(t, again, s.storedID(orderKey))
	assert.Equal(t, 1, count(t, s.db, "deliveries"))
	assert.Equal(t, 1, count(t, s.db, "to_check"))
}
