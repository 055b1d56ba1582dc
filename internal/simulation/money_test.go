// Package simulation tests the client and the mock together: the money rule
// under random faults, billing jobs that crash and run again, and that the two agree on
// what is valid.
package simulation

import (
	"bytes"
	"flag"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

var (
	calls = flag.Int("calls", 8000, "how many changing calls the simulation makes")
	seed  = flag.Uint64("seed", 1, "the seed of the simulation's choices; the scheduler still varies their order")
)

var changingCalls = []string{
	"create web", "create MOTO", "create recurring", "authorise", "cancel", "capture", "refund", "guarded refund",
	"create agreement", "cancel agreement", "create Direct Debit", "notify",
}

type run struct {
	calls       int
	seed        uint64
	maxPatience time.Duration
	options     []govukpay.Option
	// recovers has callers follow the docs after an unknown outcome, which needs a fake clock.
	recovers bool
	// repeatsRefunds has them ignore the docs, and repeat a refund under its guard.
	repeatsRefunds bool
}

// on makes the calls from eight goroutines, then audits them.
func (r run) on(t *testing.T, srv *mockserver.Server) report {
	t.Helper()
	debit, err := srv.AddAccount(mockserver.AccountConfig{DirectDebit: true})
	require.NoError(t, err)
	w := &world{run: r, t: t, srv: srv, card: srv.Client(r.options...), debit: debit.Client(r.options...)}
	var wg sync.WaitGroup
	for i := range uint64(8) {
		c := caller{w, rand.New(rand.NewPCG(r.seed, i))}
		wg.Go(func() {
			for w.ledger.calls.Load() < int64(r.calls) {
				journeys[c.rng.IntN(len(journeys))](c)
			}
		})
	}
	wg.Wait()
	srv.Advance(5 * time.Minute) // for captures, and refunds that are going to fail

	var spares []string
	if r.recovers { // the service's own repeat makes these twice, and so does the recovery
		spares = []string{"create web", "create MOTO", "create agreement", "create Direct Debit"}
	}
	return w.ledger.audit(srv, spares, srv.Account(), debit)
}

// unkind runs r against every fault. Each request takes a moment to arrive, so
// that calls which start together overlap.
func (r run) unkind(t *testing.T) report {
	t.Helper()
	srv := startUnkindMock(t, r.seed, everyFault(0.1))
	next := srv.HTTPClient().Transport
	r.recovers, r.maxPatience = true, 2*time.Second
	r.options = []govukpay.Option{govukpay.WithRetry(govukpay.Retry{}), over(func(req *http.Request) (*http.Response, error) {
		time.Sleep(5 * time.Millisecond)
		return next.RoundTrip(req)
	})}
	return r.on(t, srv)
}

func TestMoneyNeverMovesTwice(t *testing.T) {
	found := inRounds(t, *calls, 4000, func(t *testing.T, seed uint64, n int) report {
		return run{calls: n, seed: seed}.unkind(t)
	})
	found.check(t)
	for _, op := range changingCalls {
		assert.Len(t, found.tally[op], 3, "%s ends in all three ways", op)
	}
	assert.Len(t, found.tally["after refund"], 3, "a refund in doubt was made, was not, or needs a person")
}

func TestMoneyNeverMovesTwiceOverRealSockets(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithRandomSeed(*seed))
	for _, fault := range brokenAnswers {
		require.NoError(t, srv.AddFault(fault))
	}
	found := run{calls: 1000, seed: *seed, maxPatience: time.Millisecond}.on(t, srv)
	assert.Empty(t, found.breaches)
	assert.Positive(t, found.tally["refund"][unknown])
}

// eager repeats any request whose answer is lost, as a general-purpose retrying client would.
func eager(next http.RoundTripper) roundTripper {
	return func(req *http.Request) (resp *http.Response, err error) {
		if req.Body == nil {
			return next.RoundTrip(req)
		}
		body, err := io.ReadAll(req.Body)
		if err != nil {
			return nil, err
		}
		for range 2 {
			attempt := req.Clone(req.Context())
			attempt.Body = io.NopCloser(bytes.NewReader(body))
			if resp, err = next.RoundTrip(attempt); err == nil {
				break
			}
		}
		return resp, err
	}
}

func TestSimulationCatchesAClientThatRetriesEverything(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := startUnkindMock(t, *seed, brokenAnswers)
		found := run{
			calls:       1000,
			seed:        *seed,
			maxPatience: time.Second,
			options:     []govukpay.Option{over(eager(srv.HTTPClient().Transport))},
		}.on(t, srv)
		// Which kind of payment meets a broken answer varies with the scheduler.
		assert.Regexp(t, "create .* acted 2 times", strings.Join(found.breaches, "\n"))
	})
}

func TestSimulationCatchesARefundRepeatedUnderItsGuard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found := run{calls: 2000, seed: *seed, repeatsRefunds: true}.unkind(t)
		assert.Contains(t, strings.Join(found.breaches, "\n"), "a card was refunded twice")
	})
}
