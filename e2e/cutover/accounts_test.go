package cutover

import (
	"context"
	"database/sql"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func (s *service) withdraw() map[string][]string {
	s.Helper()
	paidBy, err := withdraw(s.Context(), s.db, s.log, s.accounts, orderKey)
	require.NoError(s, err)
	return paidBy
}

// judge checks what the order has cost the user, on every account, and how often it was fulfilled.
func (s *service) judge(kept govukpay.Pence, deliveries int) {
	s.Helper()
	var total govukpay.Pence
	for _, mock := range s.mocks {
		for id, amount := range charges(s.T, s.srv, mock, orderKey) {
			total += amount - s.refunded(id)
		}
	}
	assert.Equal(s, kept.String(), total.String())
	assert.Equal(s, deliveries, count(s.T, s.db, "deliveries"))
}

// giveBackUnwanted is staff, who refund whichever of the default account's payments to_check asks them to.
func (s *service) giveBackUnwanted() {
	s.Helper()
	for id := range charges(s.T, s.srv, s.srv.Account(), orderKey) {
		if count(s.T, s.db, "to_check WHERE why = 'unwanted' AND NOT done AND payment_id = '"+id+"'") > 0 {
			s.staffRefund(id, fee)
		}
	}
	s.sweepFor(1)
}

// interrupted lets something else happen just before one of a journal's saves.
type interrupted struct {
	journal.Store
	savesLeft int
	by        func()
}

func (i *interrupted) Save(ctx context.Context, record journal.Record) (bool, error) {
	if i.savesLeft--; i.savesLeft == -1 {
		i.by()
	}
	return i.Store.Save(ctx, record)
}

// Each pair of requests is tried in turn, and with the second inside the first at each of its saves.
// The user then pays every link that they were given.
func TestNoTwoRequestsTakeAnOrderTwiceOrReopenIt(t *testing.T) {
	t.Parallel()
	requests := []string{"default", "phone", "next", "withdraw"}
	for _, start := range requests[:3] {
		for _, first := range requests {
			for _, second := range requests {
				t.Run(start+", "+first+", "+second, func(t *testing.T) {
					for save := 0; race(t, start, first, second, save); save++ {
						require.Less(t, save, 20)
					}
				})
			}
		}
	}
}

// race reports whether the first request got as far as the given save.
func race(t *testing.T, start, first, second string, save int) (overlapped bool) {
	t.Helper()
	s := newService(t)
	var links []string
	request := func(on *service, what string) {
		if what == "withdraw" {
			on.withdraw()
			return
		}
		order, err := on.payOn(what)
		if err != nil {
			assert.Contains(t, []error{errNotHere, sql.ErrNoRows}, err)
		} else if order.State == journal.OrderOpen {
			links = append(links, order.Payment.ID)
		}
	}
	request(s, start)
	replica := *s
	replica.start(&interrupted{Store: s.store, savesLeft: save, by: func() {
		overlapped = true
		request(s, second)
	}})
	request(&replica, first)
	if !overlapped {
		request(s, second)
	}
	for _, id := range links {
		_ = s.srv.Pay(id, mockserver.CardVisa)
	}
	s.sweepFor(1)
	if first == "withdraw" || second == "withdraw" {
		s.judge(0, 0)
	} else {
		s.judge(fee, 1)
	}
	return overlapped
}

func TestAUserWhoGotThereFirstIsFulfilled(t *testing.T) {
	s := newService(t)
	s.complete(s.pay(orderKey))
	assert.Equal(t, journal.OrderPaid, s.order(s.payOn("phone")).State)
	s.sweep()
	s.judge(fee, 1)
	assert.Zero(t, count(t, s.db, "to_check"))
}

func TestAnOrderPaidByPhoneIsNotTakenOnTheNewAccount(t *testing.T) {
	s := newService(t)
	s.complete(s.payOn("phone"))
	s.payIfAsked(s.payOn("next"))
	s.payIfAsked(s.pay(orderKey))
	s.sweep()
	s.judge(fee, 1)
}

func TestAWithdrawnOrderThatWasPaidIsNotFulfilled(t *testing.T) {
	s := newService(t)
	paid := s.complete(s.pay(orderKey))
	require.Equal(t, map[string][]string{"default": {paid}}, s.withdraw())
	s.sweep()
	assert.Equal(t, 1, count(t, s.db, "to_check WHERE why = 'unwanted'"))
	s.refund(s.j.Refund(t.Context(), paid, "withdrawn", fee))
	require.NoError(t, fulfilOnce(t.Context(), s.db, orderKey, paid, fee), "as an old replica's return page would")
	s.sweepFor(2)
	s.judge(0, 0)
}

func TestPayingOnlineAfterACallNeedsANewOrder(t *testing.T) {
	s := newService(t)
	call := s.order(s.payOn("phone"))
	_, err := s.payOn("default")
	require.ErrorIs(t, err, errNotHere)
	require.Empty(t, s.withdraw())
	s.addOrder("again")
	s.complete(s.pay("again"))
	assert.Error(t, s.srv.Pay(call.Payment.ID, mockserver.CardVisa))
	s.sweep()
	s.judge(0, 1)
}

func TestAMoveStopsTheOldCode(t *testing.T) {
	s := newService(t)
	s.old.savesEveryID = true
	link := s.oldLink()
	paid := s.complete(s.payOn("phone"))
	assert.Error(t, s.srv.Pay(link, mockserver.CardVisa))
	s.sweep()
	require.NoError(t, findOldPayments(t.Context(), s.db, s.srv.Client()))
	require.NoError(t, handBack(t.Context(), s.db, s.j, orderKey))
	_, err := s.old.pay(t.Context(), orderKey)
	assert.ErrorIs(t, err, sql.ErrNoRows)
	assert.Equal(t, paid, s.storedID(orderKey))
	s.judge(fee, 1)
}

func TestEachAccountRefundsItsOwnPayments(t *testing.T) {
	s, ctx := newService(t), t.Context()
	s.addOrder(oldOrderKey)
	earlier, later := s.complete(s.pay(oldOrderKey)), s.complete(s.payOn("next"))
	for id, name := range map[string]string{earlier: "default", later: "next"} {
		s.refund(s.accounts[name].Refund(ctx, id, "permit", 4600))
		assert.EqualValues(t, 4600, s.refunded(id))
	}
	_, err := journal.New(s.mocks["next"].Client(), s.store).Order(ctx, oldOrderKey)
	assert.ErrorIs(t, err, govukpay.ErrNotFound, "the new key under the old name")
}
