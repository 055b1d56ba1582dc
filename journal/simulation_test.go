package journal_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// The simulation runs each job, an order or a payment's refunds, on a mock and a fake
// clock of its own. Several processes work on it at once, and it is judged by the
// mock's record of the card.
var (
	jobs     = flag.Int("jobs", 300, "how many jobs each simulation runs")
	firstJob = flag.Int("first-job", 0, "the seed of the first job")
)

// What the simulation counts besides breaches.
const (
	reviewed    = "jobs sent to review"
	crashes     = "crashes"
	repeated    = "GOV.UK Pay refunded twice for one request"
	lateRefund  = "a provider paid a failed refund after it had been sent again"
	lateCapture = "a provider captured a failed payment after another had been paid"
	unnoticed   = "of those, not sent to review"
	staffsOwn   = "an equal refund by staff was adopted during a doubt"
	overtaken   = "reports that arrived after a newer one"
	lostTrack   = "a late change to a refund that a person had settled without an ID"
)

// world is one job's surroundings.
type world struct {
	t     *testing.T
	seed  int
	srv   *mockserver.Server
	store journal.Store
	// calm is set when nothing goes wrong, and lag is all that there is to cope with.
	calm     bool
	provider govukpay.Provider
	lag      time.Duration
	faults   []mockserver.Fault
	onChange func(journal.Change)
	// onRefundRequest wraps the delivery of each request for a refund.
	onRefundRequest func(key string, deliver func())
	actors          sync.WaitGroup

	mu       sync.Mutex
	rng      *rand.Rand
	settled  bool // the faults have ended
	counts   map[string]int
	breaches []string
}

// locked runs do while no other actor is looking at the job.
func (w *world) locked(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	do()
}

// lockedSource lets every actor share one seed.
type lockedSource struct {
	mu sync.Mutex
	rand.Source
}

func (s *lockedSource) Uint64() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.Source.Uint64()
}

func (w *world) chance(p float64) bool { return w.rng.Float64() < p }

func oneOf[T any](w *world, choices ...T) T { return choices[w.rng.IntN(len(choices))] }

// upTo returns a duration of any order of magnitude from a millisecond to most.
func (w *world) upTo(most time.Duration) time.Duration {
	return time.Duration(float64(time.Millisecond) * math.Pow(float64(most/time.Millisecond), w.rng.Float64()))
}

// breach is called with w.mu held.
func (w *world) breach(format string, args ...any) {
	w.breaches = append(w.breaches, fmt.Sprintf("job %d: ", w.seed)+fmt.Sprintf(format, args...))
}

func newWorld(t *testing.T, seed int, calm bool, store journal.Store) *world {
	t.Helper()
	w := &world{t: t, seed: seed, calm: calm, store: store, counts: map[string]int{}, rng: rand.New(&lockedSource{Source: rand.NewPCG(uint64(seed), 1)})}
	w.provider = oneOf(w, govukpay.ProviderStripe, govukpay.ProviderStripe, govukpay.ProviderWorldpay, govukpay.ProviderAdyen)
	w.lag = oneOf(w, 0, time.Second, time.Minute, 10*time.Minute, 6*time.Hour, day)
	w.srv = mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithRandomSeed(uint64(seed)), mockserver.Realistic(),
		account(w.provider), mockserver.WithSearchLag(w.lag), mockserver.WithRefundDelay(oneOf(w, 0, 2*time.Second, time.Hour)))
	// Every process's clock is now wrong, by anything up to years.
	w.srv.Advance(w.upTo(1000 * day))
	if !calm {
		w.faults = everyFault(oneOf(w, 0.01, 0.03, 0.06), oneOf(w, time.Second, time.Minute, day)+w.lag)
		w.addFaults()
	}
	return w
}

// everyFault has each fault that the mock can stage, at a chance of about p.
func everyFault(p float64, staleLag time.Duration) []mockserver.Fault {
	faults := []mockserver.Fault{
		{Kind: mockserver.FaultDropBefore}, {Kind: mockserver.FaultDropAfter}, {Kind: mockserver.FaultErrorAfter},
		{Kind: mockserver.FaultCutOffBody}, {Kind: mockserver.FaultBadGateway}, {Kind: mockserver.FaultError},
		{Kind: mockserver.FaultError, Code: govukpay.CodeTooManyRequests}, {Kind: mockserver.FaultRepeat},
		{Kind: mockserver.FaultLatency, Latency: time.Minute}, {Kind: mockserver.FaultRace, Latency: 300 * time.Millisecond},
	}
	for i := range faults {
		faults[i].Probability = p
	}
	return append(faults,
		mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: staleLag, Probability: 4 * p},
		mockserver.Fault{Kind: mockserver.FaultCaptureFailure, Probability: 5 * p},
		mockserver.Fault{Kind: mockserver.FaultRefundFailure, Probability: p},
		mockserver.Fault{Kind: mockserver.FaultTransferFailure, Probability: p},
	)
}

func (w *world) addFaults() {
	for _, fault := range w.faults {
		require.NoError(w.t, w.srv.AddFault(fault))
	}
}

// after starts an actor who waits first.
func (w *world) after(wait time.Duration, act func()) {
	w.actors.Go(func() {
		time.Sleep(wait)
		act()
	})
}

func (w *world) sweep() {
	w.inProcess(func(ctx context.Context, p *process) {
		_ = p.Sweep(ctx, func(_ context.Context, change journal.Change) error {
			if !p.step() || p.unlucky(0.03) {
				return errKilled
			}
			w.locked(func() { w.onChange(change) })
			return nil
		})
	})
}

// play sweeps while the job's actors act, then ends the faults and sweeps until
// finished reports that nothing is left to do.
func (w *world) play(finished func() bool) {
	for _, growth := range []int{3, 5} {
		w.actors.Go(func() {
			for pause := w.upTo(time.Minute); pause < 3*day; pause *= time.Duration(growth) {
				time.Sleep(pause)
				w.sweep()
			}
		})
	}
	w.actors.Wait()
	w.locked(func() { w.settled = true })
	w.srv.ClearFaults()
	for round := 0; round < 2 || (round < 40 && !finished()); round++ {
		time.Sleep(2*day + 4*time.Hour)
		w.sweep()
		w.actors.Wait()
	}
}

// simulate runs n jobs, half of them orders and half refunds.
func simulate(t *testing.T, n int, calm bool, newStore func() journal.Store) (counts map[string]int, breaches []string) {
	t.Helper()
	if testing.Short() {
		n /= 4
	}
	counts = map[string]int{}
	for seed := *firstJob; seed < *firstJob+n; seed++ {
		synctest.Test(t, func(t *testing.T) {
			w := newWorld(t, seed, calm, newStore())
			kind := "orders: "
			if seed%2 == 0 {
				runOrderJob(w)
			} else {
				kind = "refunds: "
				runRefundJob(w)
			}
			w.counts["jobs"] = 1
			for what, n := range w.counts {
				counts[kind+what] += n
			}
			breaches = append(breaches, w.breaches...)
		})
	}
	for _, what := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%7d %s", counts[what], what)
	}
	return counts, breaches
}

func TestSimulatedJobsMoveMoneyOnce(t *testing.T) {
	t.Parallel()
	counts, breaches := simulate(t, *jobs, false, journal.NewMemoryStore)
	assert.Empty(t, breaches)
	for _, what := range []string{"orders: " + crashes, "refunds: " + crashes, "orders: ended paid", "refunds: ended done", "refunds: " + reviewed} {
		assert.Positive(t, counts[what], what)
	}
}

func TestSimulatedJobsNeedNoPersonWithoutFaults(t *testing.T) {
	t.Parallel()
	counts, breaches := simulate(t, *jobs/3, true, journal.NewMemoryStore)
	assert.Empty(t, breaches)
	assert.Zero(t, counts["orders: "+reviewed]+counts["refunds: "+reviewed])
}

// overwritingStore breaks the one rule that the journal relies on.
type overwritingStore struct{ journal.Store }

func (s overwritingStore) Save(ctx context.Context, record journal.Record) (bool, error) {
	for {
		old, err := s.Load(ctx, record.Account, record.Key)
		if err != nil {
			return false, err
		}
		record.Version = old.Version + 1
		if saved, err := s.Store.Save(ctx, record); saved || err != nil {
			return saved, err
		}
	}
}

func TestTheSimulationCatchesAJournalWithoutCompareAndSwap(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs enough jobs for processes to collide")
	}
	t.Parallel()
	_, breaches := simulate(t, 200, true, func() journal.Store { return overwritingStore{journal.NewMemoryStore()} })
	assert.Contains(t, strings.Join(breaches, "\n"), "two payments could take money")
	assert.Contains(t, strings.Join(breaches, "\n"), "refunded twice")
}
