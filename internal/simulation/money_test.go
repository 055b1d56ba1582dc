package simulation

import (
	"bytes"
	"flag"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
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

// brokenAnswers are the faults that take no time.
var brokenAnswers = []mockserver.Fault{
	{Kind: mockserver.FaultDropBefore, Probability: 0.06},
	{Kind: mockserver.FaultDropAfter, Probability: 0.06},
	{Kind: mockserver.FaultErrorAfter, Probability: 0.06},
	{Kind: mockserver.FaultCutOffBody, Probability: 0.06},
	{Kind: mockserver.FaultBadGateway, Probability: 0.04},
	{Kind: mockserver.FaultError, Probability: 0.04},
	{Kind: mockserver.FaultError, Code: govukpay.CodeServiceDown, Probability: 0.02},
	{Kind: mockserver.FaultError, Code: govukpay.CodeRequestBlocked, Probability: 0.02},
	{Kind: mockserver.FaultRefundFailure, Probability: 0.2},
}

// slowAnswers need a fake clock. The longest outlasts the client's timeout.
var slowAnswers = []mockserver.Fault{
	{Kind: mockserver.FaultError, Code: govukpay.CodeTooManyRequests, Probability: 0.1},
	{Kind: mockserver.FaultLatency, Latency: 700 * time.Millisecond, Probability: 0.3},
	{Kind: mockserver.FaultLatency, Latency: time.Minute, Probability: 0.02},
}

type run struct {
	calls       int
	faults      []mockserver.Fault
	maxPatience time.Duration
	options     []govukpay.Option
}

// on makes the calls from eight goroutines, then audits them.
func (r run) on(t *testing.T, srv *mockserver.Server) (breaches []string, tally map[string]map[outcome]int) {
	t.Helper()
	debit, err := srv.AddAccount(mockserver.AccountConfig{DirectDebit: true})
	require.NoError(t, err)
	for _, fault := range r.faults {
		require.NoError(t, srv.AddFault(fault))
	}
	w := &world{t: t, srv: srv, card: srv.Client(r.options...), debit: debit.Client(r.options...), maxPatience: r.maxPatience}
	var wg sync.WaitGroup
	for i := range uint64(8) {
		c := caller{w, rand.New(rand.NewPCG(*seed, i))}
		wg.Go(func() {
			for w.ledger.len() < r.calls {
				journeys[c.rng.IntN(len(journeys))](c)
			}
		})
	}
	wg.Wait()
	srv.Advance(5 * time.Minute) // for refunds that are going to fail
	return w.ledger.audit(srv.Account(), debit)
}

// The bubble also fails the test if a goroutine or connection outlives the mock.
func TestMoneyNeverMovesTwice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithRandomSeed(*seed), mockserver.Realistic())
		breaches, tally := run{
			calls: *calls, faults: slices.Concat(brokenAnswers, slowAnswers), maxPatience: 2 * time.Second,
			options: []govukpay.Option{govukpay.WithRetry(govukpay.Retry{})},
		}.on(t, srv)
		assert.Empty(t, breaches[:min(len(breaches), 10)], "of %d breaches", len(breaches))

		total := map[outcome]int{}
		assert.Len(t, tally, 11, "every changing call takes part")
		for _, op := range slices.Sorted(maps.Keys(tally)) {
			assert.Len(t, tally[op], 3, "%s ends in all three ways", op)
			t.Log(op, tally[op])
			for told, n := range tally[op] {
				total[told] += n
			}
		}
		t.Log("in all", total)
	})
}

func TestMoneyNeverMovesTwiceOverRealSockets(t *testing.T) {
	srv := mockserver.Start(t, mockserver.WithRandomSeed(*seed))
	breaches, tally := run{calls: 1000, faults: brokenAnswers, maxPatience: time.Millisecond}.on(t, srv)
	assert.Empty(t, breaches)
	assert.Positive(t, tally["refund"][unknown])
}

// eagerTransport repeats any request whose answer is lost, as a general-purpose
// retrying client would.
type eagerTransport struct{ next http.RoundTripper }

func (e eagerTransport) RoundTrip(req *http.Request) (resp *http.Response, err error) {
	if req.Body == nil {
		return e.next.RoundTrip(req)
	}
	body, err := io.ReadAll(req.Body)
	if err != nil {
		return nil, err
	}
	for range 2 {
		attempt := req.Clone(req.Context())
		attempt.Body = io.NopCloser(bytes.NewReader(body))
		if resp, err = e.next.RoundTrip(attempt); err == nil {
			break
		}
	}
	return resp, err
}

func TestSimulationCatchesAClientThatRetriesEverything(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithRandomSeed(*seed))
		eager := govukpay.WithHTTPClient(&http.Client{Transport: eagerTransport{srv.HTTPClient().Transport}})
		breaches, _ := run{calls: 1500, faults: brokenAnswers, maxPatience: time.Second, options: []govukpay.Option{eager}}.on(t, srv)
		assert.Contains(t, strings.Join(breaches, "\n"), "create web acted 2 times")
		assert.Contains(t, strings.Join(breaches, "\n"), `refund acted 1 times, and its caller was told "changed nothing"`)
	})
}
