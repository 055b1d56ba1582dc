package main

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// onBoth sends one form to both replicas at once, and returns their answers.
func (c *cluster) onBoth(send func(replica) string) []string {
	answers := make([]string, 2)
	together(func() { answers[0] = send(c.processes[0].Load()) }, func() { answers[1] = send(c.processes[1].Load()) })
	return answers
}

// apply is a user who presses every button on both replicas, and pays through every
// link that they are given, until told that they have finished. Their first card may be declined.
func (c *cluster) apply(ctx context.Context, declines bool) {
	order := "/orders/" + rand.Text()
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		for _, link := range c.onBoth(func(r replica) string { return press(r, order, "pay") }) {
			if id, ok := follow(c.mock, link); ok && declines {
				declines = false
				_ = c.mock.Pay(id, mockserver.CardDeclined)
			} else if ok {
				_ = c.mock.Pay(id, mockserver.CardVisa)
			}
		}
		pages := c.onBoth(func(r replica) string { return press(r, order, "submit") })
		if strings.Contains(strings.Join(pages, ""), pageSubmitted) {
			return
		}
	}
}

// refund is a member of staff who sends a form until told that they have sent it before, or must wait for another refund.
func (c *cluster) refund(ctx context.Context, paymentID, key string) {
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		pages := strings.Join(c.onBoth(func(r replica) string { return askForRefund(r, paymentID, key, "10") }), "")
		if strings.Contains(pages, pageRepeated) || strings.Contains(pages, pageUnsettled) {
			return
		}
	}
}

func TestNoMoneyMovesTwiceWhileReplicasAreKilled(t *testing.T) {
	if testing.Short() {
		t.Skip("starts and kills dozens of processes")
	}
	const lag = 100 * time.Millisecond
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		for _, kind := range []mockserver.FaultKind{
			mockserver.FaultDropBefore, mockserver.FaultDropAfter, mockserver.FaultErrorAfter, mockserver.FaultRepeat,
		} {
			f.addFault(mockserver.Fault{Kind: kind, Probability: 0.02})
		}
		f.addFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: lag, Probability: 0.1})
		f.addFault(mockserver.Fault{Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund, Latency: lag / 2})
		c := &cluster{fixture: f}
		c.waitFor("both replicas are up", func() bool { return true })

		var traps []trap
		for _, request := range slices.Repeat([]string{"refund", "capture", "checkout", "read"}, 3) {
			traps = append(traps, trap{request, true}, trap{request, false})
		}
		var (
			people   sync.WaitGroup
			busy     atomic.Int32
			refunded []string
		)
		t.Cleanup(people.Wait)
		start := func(work func()) {
			busy.Add(1)
			people.Go(func() {
				defer busy.Add(-1)
				work()
			})
		}
		for round, trap := range traps {
			// Each round brings every kind of work, so its trap is sure to spring.
			c.armed.Store(&trap)
			payment := f.seedPayment()
			refunded = append(refunded, payment)
			start(func() { c.apply(t.Context(), round%3 == 0) })
			start(func() { c.refund(t.Context(), payment, "a") })
			start(func() { c.refund(t.Context(), payment, "b") })
			c.waitFor("the trap springs", func() bool { return c.armed.Load() == nil })

			// A second kill falls wherever a replica happens to be.
			time.Sleep(time.Duration(round*67%400) * time.Millisecond)
			c.processes[round%2].Load().kill()
		}
		c.waitFor("everyone has had an answer", func() bool { return busy.Load() == 0 })

		// A refund that was killed on its way out goes to review after an hour. Staff then
		// say that it was not made, which pays twice if the journal has missed one that was.
		f.mock.ClearFaults()
		c.processes[0].Load().kill()
		c.processes[1].Load().kill()
		f.mock.Advance(61 * time.Minute)
		reviewed := map[string]bool{}
		toAsk := slices.Clone(refunded) // by those who had to wait
		c.waitFor("all the work has ended", func() bool {
			f.mock.Advance(time.Second)
			for _, decision := range reviews(c.processes[0].Load(), "not_made") {
				reviewed[decision.address+decision.form.Encode()] = true
				c.onBoth(decision.send)
			}
			toAsk = slices.DeleteFunc(toAsk, func(payment string) bool {
				r := c.processes[0].Load()
				return strings.Count(askForRefund(r, payment, "a", "10")+askForRefund(r, payment, "b", "10"), pageRepeated) == 2
			})
			return slices.Equal(slices.Sorted(slices.Values(f.states())),
				append(slices.Repeat([]string{"done"}, 2*len(traps)), slices.Repeat([]string{"paid"}, len(traps))...))
		})
		t.Log(c.kills, "kills and", len(reviewed), "reviews")
		assert.GreaterOrEqual(t, c.kills, len(traps))
		assert.NotEmpty(t, reviewed)

		for _, payment := range refunded {
			assert.EqualValues(t, 2*1000, f.card(payment).Refunded)
		}
		charged := map[string]govukpay.Pence{}
		for _, payment := range f.mock.Account().Payments() {
			if strings.HasPrefix(payment.ReturnURL, "http://localhost/orders/") {
				charged[payment.Reference] += f.card(payment.ID).Charged
			}
		}
		assert.Len(t, charged, len(traps))
		for order, total := range charged {
			assert.Equal(t, fee, total, order)
		}
	}, mockserver.WithSearchLag(lag), mockserver.WithCaptureDelay(lag), mockserver.WithRefundDelay(lag))
}
