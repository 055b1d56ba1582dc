package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

// shop is a user who presses the button on both replicas at once, and pays
// through every link that they are given. Their first card may be declined.
// They leave when told that they have paid or, if silent, as soon as they have.
func (c *cluster) shop(ctx context.Context, u user, declines, silent bool) {
	for ctx.Err() == nil && !strings.Contains(u.open(c.processes[0].Load().address), pageUnpaid) {
		time.Sleep(20 * time.Millisecond)
	}
	for done := false; !done && ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		var clicks sync.WaitGroup
		var answers [2]string
		for i := range answers {
			clicks.Go(func() { answers[i] = u.press(c.processes[i].Load().address) })
		}
		clicks.Wait()
		for _, answer := range answers {
			done = done || strings.Contains(answer, pagePaid)
			link, _, _ := strings.Cut(answer, "<")
			switch id, ok := follow(c.mock, link); {
			case ok && declines:
				declines = false
				_ = c.mock.Pay(id, mockserver.CardDeclined)
			case ok:
				done = (c.mock.Pay(id, mockserver.CardVisa) == nil && silent) || done
			}
		}
	}
}

func TestNoMoneyMovesTwiceWhileReplicasAreKilled(t *testing.T) {
	if testing.Short() {
		t.Skip("starts and kills dozens of processes")
	}
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		for _, kind := range []mockserver.FaultKind{
			mockserver.FaultDropBefore, mockserver.FaultDropAfter, mockserver.FaultErrorAfter, mockserver.FaultRepeat,
		} {
			f.addFault(mockserver.Fault{Kind: kind, Probability: 0.02})
		}
		f.addFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: mockLag, Probability: 0.1})
		f.addFault(mockserver.Fault{Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund, Latency: 50 * time.Millisecond})
		c := &cluster{fixture: f}
		c.waitFor("both replicas are up", func() bool { return true })

		var traps []trap
		for range 3 {
			for _, request := range []string{"refund", "charge", "checkout", "read"} {
				traps = append(traps, trap{request, true}, trap{request, false})
			}
		}
		var (
			users                sync.WaitGroup
			shopping             atomic.Int32
			refunded, agreements []string
			random               = rand.New(rand.NewPCG(1, 2))
		)
		t.Cleanup(users.Wait)
		for round, trap := range traps {
			// Each round brings every kind of work, so its trap is sure to spring.
			c.armed.Store(&trap)
			for _, silent := range []bool{true, false} {
				u := newUser(t)
				shopping.Add(1)
				users.Go(func() {
					defer shopping.Add(-1)
					c.shop(t.Context(), u, round%3 == 0, silent)
				})
			}
			payment, agreement := f.seedPayment(), f.seedAgreement()
			refunded, agreements = append(refunded, payment), append(agreements, agreement)
			if round%3 == 1 {
				require.NoError(t, f.mock.DeclineNextCharge(agreement, true))
			}
			for _, part := range []string{"a", "b"} {
				f.queueRefund(fmt.Sprint(round, part), payment, 1000)
				f.addBill(fmt.Sprint(round, part), agreement)
			}
			c.waitFor("the trap springs", func() bool { return c.armed.Load() == nil })

			// A second kill falls wherever a replica happens to be.
			time.Sleep(time.Duration(random.IntN(400)) * time.Millisecond)
			c.processes[random.IntN(2)].Load().kill()
		}

		c.waitFor("all the work has ended", func() bool {
			return shopping.Load() == 0 && len(f.column(`SELECT state FROM orders WHERE state <> 'captured'
				UNION SELECT state FROM refunds WHERE state = 'queued' UNION SELECT state FROM bills WHERE state = 'due'`)) == 0
		})
		assert.GreaterOrEqual(t, c.kills, len(traps))
		t.Log(c.kills, "kills")

		orders := f.column(`SELECT payment_id FROM orders`)
		require.Len(t, orders, 2*len(traps))
		for _, id := range orders {
			assert.Equal(t, price, f.card(id).Charged)
		}
		assert.EqualValues(t, len(orders)*int(price)+len(refunded)*seededAmount, f.charged(""), "a payment outside any order took money")

		var onCards []string
		for round := range traps {
			assert.EqualValues(t, 2*450, f.charged(agreements[round]), "the bills of round %d", round)
			assert.EqualValues(t, 2*1000, f.card(refunded[round]).Refunded, "the refunds of round %d", round)
			onCards = append(onCards, f.card(refunded[round]).RefundIDs...)
		}
		assert.ElementsMatch(t, onCards, f.column(`SELECT refund_id FROM refunds WHERE state = 'done'`))
		assert.Equal(t, []string{"paid"}, f.column(`SELECT DISTINCT state FROM bills`))
	}, mockserver.WithSearchLag(mockLag), mockserver.WithRecurringDelay(mockLag), mockserver.WithCaptureDelay(mockLag), mockserver.WithRefundDelay(mockLag))
}
