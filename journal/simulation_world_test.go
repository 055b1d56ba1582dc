package journal_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// world is one job's surroundings.
type world struct {
	t    *testing.T
	seed int
	srv  *mockserver.Server
	job  simulatedJob
	// calm is set when nothing goes wrong, and lag is all that there is to cope with.
	calm     bool
	faults   []mockserver.Fault
	newStore func() journal.Store
	rng      *rand.Rand
	actors   sync.WaitGroup

	// mu guards the rest, and the job. Nobody sleeps while holding it.
	mu    sync.Mutex
	store journal.Store
	// records names everything in the store, and reports is the service's own table of
	// the newest change that it has heard of. A backup has both.
	records map[recordName]bool
	reports map[string]journal.Change
	spells  map[spell]int
	// restores counts the backups restored, each of which kills every process.
	restores int
	backup   map[recordName]journal.Record
	stopped  bool // the service is down for a restore
	settled  bool // the faults have ended
	options  []journal.Option
	// hasBadOrder is set if the store has an order that the callback always panics over.
	hasBadOrder    bool
	badOrderMissed int
	withdrawal     withdrawal
	cards

	counts   map[string]int
	breaches []string
	story    []string
}

// simulatedJob is what the world needs of either kind of job. Only review and recover may sleep,
// and only they are called without the world's lock.
type simulatedJob interface {
	// hear is the service's callback, in a process that began at the time given.
	hear(change journal.Change, began time.Time)
	// judge returns what a person who can see the provider's records finds of a refund in review.
	judge(refund journal.Refund) journal.Finding
	// review is a person dealing with the job's order.
	review()
	// recover is what the service's team does after restoring a backup. It ends by calling restart.
	recover(restart func())
	finished() bool
	audit()
}

type recordName struct{ account, key string }

// spell is something that is wrong for every process, for a while.
type spell string

const (
	spellRevokedKey   spell = "the API key is revoked"
	spellUnreachable  spell = "GOV.UK Pay is unreachable"
	spellErrorPages   spell = "a proxy answers with wrongly dated pages"
	spellRefundsFail  spell = "requests for refunds get 500"
	spellSearchHangs  spell = "searches hang"
	spellStoreDown    spell = "the store is down"
	spellCallbackBug  spell = "the callback panics"
	spellOtherAccount spell = "a sweeper has another account's key"
)

var everySpell = []spell{
	spellRevokedKey, spellUnreachable, spellErrorPages, spellErrorPages, spellRefundsFail,
	spellSearchHangs, spellStoreDown, spellCallbackBug, spellOtherAccount,
}

const badOrder = "bad"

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

// mishap is chance, for what never happens in a calm world.
func (w *world) mishap(p float64) bool { return !w.calm && w.chance(p) }

func oneOf[T any](w *world, choices ...T) T { return choices[w.rng.IntN(len(choices))] }

// between returns a duration of any order of magnitude from least to most.
func (w *world) between(least, most time.Duration) time.Duration {
	return time.Duration(float64(least) * math.Pow(float64(most)/float64(least), w.rng.Float64()))
}

func (w *world) upTo(most time.Duration) time.Duration { return w.between(time.Millisecond, most) }

func (w *world) eitherWay(d time.Duration) time.Duration { return oneOf(w, -d, d) }

// tell adds to the story that is logged after a breach. Like breach, it is called with w.mu held.
func (w *world) tell(format string, args ...any) {
	w.story = append(w.story, w.srv.Now().Format("Jan 02 15:04:05.000 ")+fmt.Sprintf(format, args...))
}

func (w *world) breach(format string, args ...any) {
	w.tell("BREACH: "+format, args...)
	w.breaches = append(w.breaches, fmt.Sprintf("job %d: ", w.seed)+fmt.Sprintf(format, args...))
}

func (w *world) logStory() { w.t.Logf("job %d:\n%s", w.seed, strings.Join(w.story, "\n")) }

func newWorld(t *testing.T, seed int, calm bool, newStore func() journal.Store) *world {
	t.Helper()
	w := &world{
		t: t, seed: seed, calm: calm, newStore: newStore, store: newStore(),
		rng:     rand.New(&lockedSource{Source: rand.NewPCG(uint64(seed), 1)}),
		records: map[recordName]bool{}, reports: map[string]journal.Change{}, spells: map[spell]int{}, counts: map[string]int{},
		cards: cards{origins: map[string]*origin{}, wishes: map[refundName]*wish{}, taken: map[string]bool{}},
	}
	provider := oneOf(w, govukpay.ProviderStripe, govukpay.ProviderStripe, govukpay.ProviderWorldpay, govukpay.ProviderAdyen)
	lag := oneOf(w, 0, time.Second, time.Minute, 10*time.Minute, 6*time.Hour, day)
	w.srv = mockserver.Start(t, mockserver.WithoutListener(), mockserver.WithRandomSeed(uint64(seed)), mockserver.Realistic(),
		mockserver.WithAccount(mockserver.AccountConfig{Provider: provider, Archive: true}),
		mockserver.WithSearchLag(lag), mockserver.WithRefundDelay(oneOf(w, 0, 2*time.Second, time.Hour)))
	// Every machine's clock is now slow, by anything up to years.
	w.srv.Advance(w.upTo(1000 * day))
	w.tell("on %s, with a lag of %s", provider, lag)

	if provider == govukpay.ProviderStripe && w.chance(0.3) {
		w.after(w.upTo(day), w.switchToAdyen)
	}
	if w.mishap(0.1) {
		_, err := w.observer().CloseOrder(t.Context(), badOrder)
		require.NoError(t, err)
		w.hasBadOrder, w.records[recordName{"default", "order/" + badOrder}] = true, true
	}
	if !calm {
		w.faults = everyFault(oneOf(w, 0.01, 0.03, 0.06), oneOf(w, time.Second, time.Minute, day)+lag)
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
		mockserver.Fault{Kind: mockserver.FaultCaptureFailure, Probability: 3 * p},
		mockserver.Fault{Kind: mockserver.FaultRefundFailure, Probability: p},
		mockserver.Fault{Kind: mockserver.FaultTransferFailure, Probability: p},
	)
}

func (w *world) addFaults() {
	for _, fault := range w.faults {
		require.NoError(w.t, w.srv.AddFault(fault))
	}
}

// withoutFaults gives do a client that meets no faults but those given, so that what it did is known. w.mu is held.
func (w *world) withoutFaults(do func(*govukpay.Client), except ...mockserver.Fault) {
	w.srv.ClearFaults()
	defer w.addFaults()
	defer w.srv.ClearFaults()
	for _, fault := range except {
		require.NoError(w.t, w.srv.AddFault(fault))
	}
	do(w.srv.Client(govukpay.WithoutRateLimit(), govukpay.WithRetry(govukpay.Retry{Attempts: 1})))
}

// observer returns a journal for reading the store as it is. w.mu is held.
func (w *world) observer() *journal.Journal { return journal.New(nil, w.store) }

// after starts an actor who waits first.
func (w *world) after(wait time.Duration, act func()) {
	w.actors.Go(func() {
		time.Sleep(wait)
		act()
	})
}

// insist calls try in one process after another, until a live one says that it is done.
func (w *world) insist(what string, try func(context.Context, *process) (done bool)) {
	for pause, began := w.between(time.Second, time.Minute), time.Now(); time.Since(began) < 60*day; pause = min(2*pause, day) {
		done := false
		w.inProcess(func(ctx context.Context, p *process) { done = try(ctx, p) && p.alive() })
		if done {
			return
		}
		time.Sleep(pause)
	}
	w.locked(func() { w.breach("%s never worked", what) })
}

func (w *world) switchToAdyen() {
	w.locked(func() {
		require.NoError(w.t, w.srv.Account().Update(func(c *mockserver.AccountConfig) { c.Provider = govukpay.ProviderAdyen }))
		w.counts[seenSwitch]++
	})
}

// cast starts a spell, which ends by itself. w.mu is held.
func (w *world) cast(s spell) {
	lasts := w.between(10*time.Second, oneOf(w, time.Hour, day, 9*day))
	w.tell("for %s, %s", lasts, s)
	w.spells[s]++
	w.after(lasts, func() { w.locked(func() { w.spells[s]-- }) })
	if s == spellOtherAccount {
		other, err := w.srv.AddAccount(mockserver.AccountConfig{})
		require.NoError(w.t, err)
		w.actors.Go(func() {
			for pause := w.upTo(time.Second); pause < lasts; pause *= 4 {
				time.Sleep(pause)
				w.sweepAs(other)
			}
		})
	}
}

func (w *world) under(s spell) (yes bool) {
	w.locked(func() { yes = w.spells[s] > 0 })
	return yes
}

// backUpAndRestore copies the store, and later puts the copy in its place.
func (w *world) backUpAndRestore() {
	backup := map[recordName]journal.Record{}
	var reports map[string]journal.Change
	w.locked(func() {
		w.tell("a backup is taken")
		reports = maps.Clone(w.reports)
		for name := range w.records {
			backup[name], _ = w.store.Load(w.t.Context(), name.account, name.key)
		}
	})
	time.Sleep(w.between(time.Second, 3*day))
	w.locked(func() {
		w.tell("the backup is restored")
		w.counts[seenRestore]++
		w.store, w.backup, w.reports, w.stopped = w.newStore(), backup, reports, true
		w.restores++
		for _, record := range backup {
			for version := range record.Version {
				record.Version = version + 1
				_, err := w.store.Save(w.t.Context(), record)
				require.NoError(w.t, err)
			}
		}
	})
	w.job.recover(func() { w.locked(func() { w.stopped = false }) })
}

func (w *world) sweep() { w.sweepAs(w.srv.Account()) }

func (w *world) sweepAs(account *mockserver.Account) {
	p := w.newProcess(account)
	p.run(func(ctx context.Context, p *process) {
		_ = p.Sweep(ctx, func(_ context.Context, change journal.Change) (err error) {
			if !p.step() || p.unlucky(0.03) {
				return errKilled
			}
			if (change.Order != nil && change.Order.Key == badOrder) || w.under(spellCallbackBug) || p.unlucky(0.02) {
				w.locked(func() { w.counts[seenPanic]++ })
				panic("the service has a bug")
			}
			p.ifAlive(func() {
				if account.ID() != w.srv.Account().ID() {
					w.auditStrayReport(change)
				}
				w.note(change)
				w.job.hear(change, p.began)
			})
			return nil
		})
	})
}

// note keeps the report with the highest revision, as Sweep says to.
func (w *world) note(change journal.Change) {
	revision := func(c journal.Change) int {
		switch {
		case c.Order != nil:
			return c.Order.Revision
		case c.Refund != nil:
			return c.Refund.Revision
		default:
			return 0
		}
	}
	name := orderKey
	if refund := change.Refund; refund != nil {
		name = refundName{refund.PaymentID, refund.Key}.String()
	}
	if revision(change) < revision(w.reports[name]) {
		w.counts[seenOvertaken]++
		return
	}
	w.reports[name] = change
}

// auditStrayReport excuses a report to another account's service only if nothing could show whose it was.
func (w *world) auditStrayReport(change journal.Change) {
	if (change.Order != nil && change.Order.Payment == nil) ||
		(change.Refund != nil && !strings.Contains(w.refundRecord(change.Refund.PaymentID), `"provider"`)) {
		w.counts[excusedOtherAccount]++
	} else {
		w.breach("a sweeper with another account's key took a report")
	}
}

// play sweeps while the job's actors act, then ends the faults and sweeps until
// nothing is left to do, and audits the job.
func (w *world) play(job simulatedJob, start func()) {
	w.locked(func() {
		w.job = job
		start()
		for w.mishap(0.4) {
			s := oneOf(w, everySpell...)
			w.after(oneOf(w, 0, w.upTo(day)), func() { w.locked(func() { w.cast(s) }) })
		}
	})
	if w.mishap(0.15) {
		w.after(w.upTo(day), w.backUpAndRestore)
	}
	for growth, act := range map[int]func(){3: w.sweep, 5: w.sweep, 4: w.beOnCall} {
		w.actors.Go(func() {
			for pause := w.upTo(time.Minute); pause < 3*day; pause *= time.Duration(growth) {
				time.Sleep(pause)
				act()
			}
		})
	}
	w.actors.Wait()

	w.locked(func() { w.settled, w.faults = true, nil })
	w.srv.ClearFaults()
	for round, quiet := 0, 0; quiet < 2 && round < 25; round++ {
		time.Sleep(2*day + 4*time.Hour)
		w.sweep()
		w.locked(func() {
			if quiet++; len(w.auditProblems()) > 0 || !job.finished() {
				quiet = 0
			}
		})
		w.beOnCall()
		w.actors.Wait()
	}
	w.locked(func() {
		for _, problem := range w.auditProblems() {
			w.breach("a problem was never cleared: %s %s", problem.Kind, problem.Code)
		}
		w.auditRefunds()
		job.audit()
	})
}
