package simulation

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// world is what the callers of one run share.
type world struct {
	run
	t             *testing.T
	srv           *mockserver.Server
	card, debit   *govukpay.Client
	ledger        ledger
	references    atomic.Int64
	currentTarget atomic.Pointer[refundTarget]
}

// caller is one goroutine's part in a run.
type caller struct {
	*world
	rng *rand.Rand
}

// call makes one call, now and then under a context that ends early.
func (c caller) call(op, effect string, do func(context.Context) error) (outcome, error) {
	ctx, cancel := context.WithCancel(c.t.Context())
	defer cancel()
	switch patience := time.Duration(c.rng.Int64N(int64(c.maxPatience))); c.rng.IntN(12) {
	case 0:
		cancel()
	case 1:
		defer time.AfterFunc(patience, cancel).Stop()
	case 2:
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, patience)
		defer stop()
	}
	err := do(ctx)
	told := outcomeOf(op, err)
	c.ledger.calls.Add(1)
	c.ledger.add(claim{op, effect, told, err})
	return told, err
}

// conclude records what a caller believes once it has followed the docs.
func (c caller) conclude(op, effect string, belief outcome) {
	c.ledger.add(claim{op: "after " + op, effect: effect, told: belief})
}

// together runs two things at once, each with a caller of its own.
func (c caller) together(one, other func(caller)) {
	var wg sync.WaitGroup
	rival := caller{c.world, rand.New(rand.NewPCG(c.rng.Uint64(), 0))}
	wg.Go(func() { other(rival) })
	one(c)
	wg.Wait()
}

func (c caller) reference() string { return fmt.Sprint("R", c.references.Add(1)) }

// seed stores a payment that is new, or too old for the ledger to be behind on, or archived.
func (c caller) seed(payment mockserver.SeedPayment) string {
	payment.Reference = c.reference()
	payment.CreatedDate = c.srv.Now().Add(-[]time.Duration{0, time.Hour, 72 * time.Hour}[c.rng.IntN(3)])
	return must(c.srv.Seed(payment))[0]
}

// insist tries until it gets an answer.
func insist[T any](read func() (T, error)) T {
	for {
		if result, err := read(); err == nil {
			return result
		}
		time.Sleep(time.Second)
	}
}
