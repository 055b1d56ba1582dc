package databases

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"path"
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

const (
	day        = 24 * time.Hour
	answerTime = 150 * time.Millisecond
	storeTime  = 2 * time.Millisecond
	// secondLooks is how often a finished order is read again: see TestAnOrderIsReadFewTimesInItsLife.
	secondLooks = 7
	oldPrefix   = "old-"
)

// traffic is a service's orders and its sweepers, to be run in simulated time. Orders arrive at
// random. A fifth are abandoned, and an eighth of those who pay never come back.
type traffic struct {
	perMinute int
	// Orders arrive for warmUp and then for period. Only the second is measured.
	warmUp, period time.Duration
	// history adds the second looks that would fall in the period had orders always come at this rate.
	history bool
	// tenth runs a model that is quicker to compute: a tenth of the orders and of the sweep's
	// default rate, on a store that is ten times as slow.
	tenth bool

	// Each sweeper has a journal of its own, and starts a sweep every minute unless it is still in
	// one. If they are not staggered across the minute, they all start together.
	sweepers  int
	staggered bool
	deadline  time.Duration
	// outage is how long there are no sweeps, between the warm-up and the period.
	outage time.Duration
	// watch is how long payers and sweeps go on after the period.
	watch time.Duration

	// move, if set, puts the records in another store as the period starts.
	move func([]journal.Record) (store journal.Store, release func())
}

// run is what happened to some traffic.
type run struct {
	traffic
	tb    testing.TB
	srv   *mockserver.Server
	store *slowStore
	// The period runs from from to to, and stats is from its end.
	from, to, ended time.Time
	stats           journal.Stats

	mu           sync.Mutex
	orders       map[string]*order
	reads        []read
	limited      int // answers with status 429
	longestSweep time.Duration
}

type order struct {
	paymentID      string
	takes          time.Duration // to pay
	paid, reported time.Time
	reports        int // that said it was paid
}

type read struct {
	at        time.Time
	by        int // a sweeper's number, or service
	paymentID string
}

const service = -1

// inSimulatedTime runs do in a synctest bubble. That takes a *testing.T, which a benchmark
// lacks. A blank one serves, since do reports to the benchmark.
func inSimulatedTime(tb testing.TB, do func()) {
	tb.Helper()
	t, isTest := tb.(*testing.T)
	if !isTest {
		t = new(testing.T)
	}
	finished := false
	synctest.Test(t, func(*testing.T) {
		var own sync.WaitGroup // so that a failure ends this goroutine, and not the bubble's
		own.Go(func() {
			do()
			finished = true
		})
		own.Wait()
	})
	if !finished {
		tb.FailNow()
	}
}

func newRealisticMock(tb testing.TB) *mockserver.Server {
	tb.Helper()
	srv, err := mockserver.New(mockserver.WithoutListener(), mockserver.Realistic(), mockserver.WithRandomSeed(1))
	require.NoError(tb, err)
	return srv
}

func simulate(tb testing.TB, t traffic) *run {
	tb.Helper()
	r := &run{traffic: t, tb: tb, orders: map[string]*order{}, store: newSlowStore(storeTime * time.Duration(t.scale()))}
	inSimulatedTime(tb, r.play)
	return r
}

func (t traffic) scale() int {
	if t.tenth {
		return 10
	}
	return 1
}

func (r *run) play() {
	ctx := context.Background()
	r.srv = newRealisticMock(r.tb)
	defer r.srv.Close()
	old := r.makeHistory(ctx)
	r.from = time.Now().Add(r.warmUp + r.outage)
	r.to = r.from.Add(r.period)
	for i, record := range old {
		step := (r.outage + r.period) / time.Duration(len(old))
		record.Version, record.Due = 1, r.from.Add(time.Duration(i)*step-r.outage).Truncate(time.Second)
		saved, err := r.store.saveNow(ctx, record)
		require.True(r.tb, saved, err)
	}

	release := func() {}
	defer func() { release() }()
	var sweepers, users sync.WaitGroup
	defer sweepers.Wait()
	running, stop := context.WithCancel(ctx)
	defer stop()
	for n := range r.sweepers {
		sweepers.Go(func() { r.sweepEveryMinute(running, n) })
	}
	j := journal.New(r.client(service), r.store)
	users.Go(func() { r.arrive(ctx, j, &users) })
	defer users.Wait()

	time.Sleep(time.Until(r.from))
	if r.move != nil {
		release = r.store.moveTo(r.tb, r.move)
	}
	time.Sleep(time.Until(r.to))
	var err error
	r.stats, err = j.Stats(ctx)
	require.NoError(r.tb, err)

	time.Sleep(r.watch)
	for r.unreported() > 0 && time.Since(r.to) < 40*time.Minute {
		time.Sleep(time.Minute)
	}
	time.Sleep(2 * time.Minute) // long enough for a claim to run out, and a report to come again
	r.note(func() { r.ended = time.Now() })
}

// makeHistory returns the records of finished orders, which were reported two days ago.
func (r *run) makeHistory(ctx context.Context) (records []journal.Record) {
	if !r.history {
		return nil
	}
	store := journal.NewMemoryStore()
	j := journal.New(r.srv.Client(), store)
	for n := range secondLooks * r.perMinute * int((r.outage + r.period).Minutes()) / r.scale() {
		payment := mockserver.SeedPayment{ID: fmt.Sprint(oldPrefix, n), Status: govukpay.StatusSuccess}
		if n%5 == 0 {
			payment.Status, payment.Code = govukpay.StatusFailed, "P0020"
		}
		_, err := r.srv.Seed(payment)
		require.NoError(r.tb, err)
		time.Sleep(time.Second / 30)
		_, err = j.AdoptPayment(ctx, payment.ID, payment.ID)
		require.NoError(r.tb, err)
	}
	require.NoError(r.tb, j.Sweep(ctx, ignore))
	time.Sleep(2*day - time.Since(time.Now().Truncate(time.Minute)))
	keys, err := store.Due(ctx, "default", time.Now())
	require.NoError(r.tb, err)
	for _, key := range keys {
		record, err := store.Load(ctx, "default", key)
		require.NoError(r.tb, err)
		records = append(records, record)
	}
	return records
}

func ignore(context.Context, journal.Change) error { return nil }

func (r *run) arrive(ctx context.Context, j *journal.Journal, users *sync.WaitGroup) {
	luck := rand.New(rand.NewPCG(1, 2))
	gap := float64(time.Minute) * float64(r.scale()) / float64(r.perMinute)
	for n := 0; time.Now().Before(r.to); n++ {
		abandons, comesBack := luck.IntN(5) == 0, luck.IntN(8) != 0
		// Half of payers take under three minutes, a tenth over seven, and one in a hundred over fifteen.
		takes := min(time.Duration(float64(3*time.Minute)*math.Exp(0.7*luck.NormFloat64())), 85*time.Minute)
		users.Go(func() {
			key := fmt.Sprint(n)
			started, err := j.Pay(ctx, key, orderRequest(key))
			if !assert.NoError(r.tb, err) {
				return
			}
			o := &order{paymentID: started.Payment.ID, takes: takes}
			r.note(func() { r.orders[key] = o })
			if abandons || time.Until(r.to)+r.watch < takes {
				return
			}
			time.Sleep(takes)
			r.note(func() { o.paid = time.Now() })
			assert.NoError(r.tb, r.srv.Pay(o.paymentID, mockserver.CardVisa))
			if comesBack {
				time.Sleep(time.Second)
				if _, err = j.Order(ctx, key); !errors.Is(err, govukpay.ErrRateLimited) { // which is counted
					assert.NoError(r.tb, err)
				}
			}
		})
		time.Sleep(time.Duration(gap * luck.ExpFloat64()))
	}
}

func (r *run) sweepEveryMinute(running context.Context, n int) {
	var options []journal.Option
	if r.tenth {
		options = append(options, journal.WithSweepRate(3))
	}
	j := journal.New(r.client(n), r.store, options...)
	if r.staggered {
		time.Sleep(time.Duration(n) * time.Minute / time.Duration(r.sweepers))
	}
	for tick := time.Tick(time.Minute); running.Err() == nil; <-tick {
		if wait := time.Until(r.from); wait <= 0 || wait > r.outage {
			r.sweep(running, j)
		}
		if time.Since(r.to) > 6*time.Hour { // only second looks remain, and idle sweeps are slow to compute
			time.Sleep(14 * time.Minute)
		}
	}
}

func (r *run) sweep(ctx context.Context, j *journal.Journal) {
	if r.deadline > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, r.deadline)
		defer cancel()
	}
	began := time.Now()
	err := j.Sweep(ctx, func(_ context.Context, change journal.Change) error {
		r.note(func() {
			if o := r.orders[change.Order.Key]; o != nil && change.Order.State == journal.OrderPaid {
				if o.reports++; o.reports == 1 {
					o.reported = time.Now()
				}
			}
		})
		return nil
	})
	if ctx.Err() == nil && !errors.Is(err, govukpay.ErrRateLimited) {
		assert.NoError(r.tb, err)
	}
	r.note(func() { r.longestSweep = max(r.longestSweep, time.Since(began)) })
}

func (r *run) note(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

func (r *run) unreported() (n int) {
	r.note(func() {
		for _, o := range r.orders {
			if !o.paid.IsZero() && o.reports == 0 {
				n++
			}
		}
	})
	return n
}

func (r *run) client(who int) *govukpay.Client {
	return slowClient(r.srv, answerTime, func(req *http.Request, status int) {
		r.note(func() {
			if req.Method == http.MethodGet {
				r.reads = append(r.reads, read{time.Now(), who, path.Base(req.URL.Path)})
			}
			if status == http.StatusTooManyRequests {
				r.limited++
			}
		})
	})
}

// sweepReads returns the sweepers' reads in the period, in order of time.
func (r *run) sweepReads() []read {
	return slices.DeleteFunc(slices.Clone(r.reads), func(read read) bool {
		return read.by == service || read.at.Before(r.from) || read.at.After(r.to)
	})
}

// busiestSecond returns the most reads that the sweepers made in any span of one second.
func (r *run) busiestSecond() (most int) {
	reads, first := r.sweepReads(), 0
	for last, read := range reads {
		for read.at.Sub(reads[first].at) >= time.Second {
			first++
		}
		most = max(most, last-first+1)
	}
	return most
}

// shares returns the least and the most that one sweeper made of the reads, as percentages.
func (r *run) shares() (least, most float64) {
	reads, shares := r.sweepReads(), make([]float64, r.sweepers)
	for _, read := range reads {
		shares[read.by] += 100 / float64(len(reads))
	}
	return slices.Min(shares), slices.Max(shares)
}

// slowestReport returns the longest wait from payment to report, of orders paid since the period
// began by payers who took no longer than within. One never reported waited until the end.
func (r *run) slowestReport(within time.Duration) (slowest time.Duration) {
	for _, o := range r.orders {
		if !o.paid.Before(r.from) && o.takes <= within {
			slowest = max(slowest, cmp.Or(o.reported, r.ended).Sub(o.paid))
		}
	}
	return slowest
}

func (r *run) reportsForEachPaidOrder() float64 {
	var reports []int
	for _, o := range r.orders {
		if !o.paid.IsZero() {
			reports = append(reports, o.reports)
		}
	}
	return mean(reports)
}

// lifeReads returns how often each order's payment was read, by sweepers and by the service.
func (r *run) lifeReads() (paid, abandoned []int) {
	reads := map[string]int{}
	for _, read := range r.reads {
		reads[read.paymentID]++
	}
	for _, o := range r.orders {
		if o.paid.IsZero() {
			abandoned = append(abandoned, reads[o.paymentID])
		} else {
			paid = append(paid, reads[o.paymentID])
		}
	}
	return paid, abandoned
}

// caughtUp returns how long after the outage the last order paid before its end was reported.
func (r *run) caughtUp() (after time.Duration) {
	for _, o := range r.orders {
		if !o.paid.IsZero() && o.paid.Before(r.from) {
			after = max(after, cmp.Or(o.reported, r.ended).Sub(r.from))
		}
	}
	return after
}

// secondLooksWithin counts the reads of the history that were made so soon after the period began.
func (r *run) secondLooksWithin(span time.Duration) (n int) {
	for _, read := range r.reads {
		if strings.HasPrefix(read.paymentID, oldPrefix) && !read.at.Before(r.from) && read.at.Sub(r.from) < span {
			n++
		}
	}
	return n
}

func mean(values []int) float64 {
	sum := 0
	for _, value := range values {
		sum += value
	}
	return float64(sum) / float64(len(values))
}
