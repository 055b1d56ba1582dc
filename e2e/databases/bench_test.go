package databases

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func onEveryStore(b *testing.B, run func(b *testing.B, store journal.Store)) {
	b.Helper()
	b.Run("memory", func(b *testing.B) { run(b, journal.NewMemoryStore()) })
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		b.Run(name, func(b *testing.B) { run(b, newStore(b, open(b, kinds[name](b)))) })
	}
}

// BenchmarkThousandRefunds times 20 workers with ten seconds for each call. The rate
// limit alone takes 67 seconds.
func BenchmarkThousandRefunds(b *testing.B) {
	onEveryStore(b, func(b *testing.B, store journal.Store) {
		b.Helper()
		for b.Loop() {
			srv := mockserver.Start(b, mockserver.Realistic())
			ids, err := srv.Seed(slices.Repeat([]mockserver.SeedPayment{{Status: govukpay.StatusSuccess}}, 1000)...)
			require.NoError(b, err)
			j := journal.New(srv.Client(govukpay.WithRetry(govukpay.Retry{})), store)
			var workers sync.WaitGroup
			for share := range slices.Chunk(ids, len(ids)/20) {
				workers.Go(func() {
					for _, id := range share {
						ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
						_, err := j.Refund(ctx, id, "item-1", 100)
						cancel()
						assert.NoError(b, err)
					}
				})
			}
			workers.Wait()
			require.Len(b, srv.Account().Refunds(), len(ids))
		}
	})
}

// BenchmarkSlowRefunds is BenchmarkThousandRefunds in simulated time, with answers that take
// a while. A worker whose call runs out of time calls again.
func BenchmarkSlowRefunds(b *testing.B) {
	for _, delay := range []time.Duration{0, answerTime, time.Second, 2 * time.Second} {
		b.Run(delay.String(), func(b *testing.B) {
			for b.Loop() {
				inSimulatedTime(b, func() { refundSlowly(b, delay) })
			}
		})
	}
}

func refundSlowly(b *testing.B, delay time.Duration) {
	b.Helper()
	srv := newRealisticMock(b)
	defer srv.Close()
	ids, err := srv.Seed(slices.Repeat([]mockserver.SeedPayment{{Status: govukpay.StatusSuccess}}, 1000)...)
	require.NoError(b, err)
	store := newSlowStore(storeTime)
	j, began := journal.New(slowClient(srv, delay, func(*http.Request, int) {}), store), time.Now()
	var repeats atomic.Int64
	var workers sync.WaitGroup
	for share := range slices.Chunk(ids, len(ids)/20) {
		workers.Go(func() {
			for len(share) > 0 && time.Since(began) < day {
				ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
				refund, err := j.Refund(ctx, share[0], "item-1", 100)
				cancel()
				if errors.Is(err, context.DeadlineExceeded) {
					repeats.Add(1)
					continue
				}
				assert.NoError(b, err)
				assert.NotEmpty(b, refund.ID, refund.Reason)
				share = share[1:]
			}
		})
	}
	workers.Wait()
	assert.Len(b, srv.Account().Refunds(), len(ids))
	b.ReportMetric(time.Since(began).Seconds(), "simulated-s")
	b.ReportMetric(float64(repeats.Load()), "calls-out-of-time")
}

// BenchmarkSweep shows that the cost of Sweep, Stats and Problems does not grow with the settled records.
// There are 100 open orders that are due, and 20 refunds in review.
func BenchmarkSweep(b *testing.B) {
	const orders, reviews = 100, 20
	onEveryStore(b, func(b *testing.B, store journal.Store) {
		b.Helper()
		srv := mockserver.Start(b, mockserver.WithFrozenClock(time.Now()))
		counted := &countingStore{Store: store}
		j := journal.New(srv.Client(), counted, journal.WithSweepRate(0), journal.WithDuplicateReview())
		for n := range orders {
			_, err := j.Pay(b.Context(), fmt.Sprint(n), orderRequest("R"))
			require.NoError(b, err)
		}
		for range reviews {
			ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Refunds: []govukpay.Pence{100}})
			require.NoError(b, err)
			_, err = j.Refund(b.Context(), ids[0], "item-1", 100)
			require.NoError(b, err)
		}
		require.NoError(b, j.Sweep(b.Context(), ignore))

		count := func(name string, want int, work func() (found int, err error)) {
			b.Run(name, func(b *testing.B) {
				counted.calls.Store(0)
				for b.Loop() {
					b.StopTimer()
					makeDue(b, store, orders, srv.Now().Add(-time.Second))
					b.StartTimer()
					found, err := work()
					require.NoError(b, err)
					require.Equal(b, want, found)
				}
				b.ReportMetric(float64(counted.calls.Load())/float64(b.N), "store-calls/op")
			})
		}
		filled := 0
		for _, settled := range []int{10_000, 100_000} {
			addSettled(b, store, filled, settled, srv.Now())
			filled = settled
			count(fmt.Sprint("Sweep/", settled), orders, func() (int, error) {
				srv.ClearRequests()
				err := j.Sweep(b.Context(), ignore)
				return len(srv.Requests()) - 1, err // less the search for the time
			})
			count(fmt.Sprint("Stats/", settled), orders+reviews, func() (int, error) {
				stats, err := j.Stats(b.Context())
				return stats.Backlog + stats.Reviews, err
			})
			count(fmt.Sprint("Problems/", settled), reviews, func() (found int, err error) {
				for _, err = range j.Problems(b.Context()) {
					found++
				}
				return found, err
			})
		}
	})
}

// makeDue sets the due time of the first n orders.
func makeDue(b *testing.B, store journal.Store, n int, due time.Time) {
	b.Helper()
	due = due.Truncate(time.Second)
	for i := range n {
		record, err := store.Load(b.Context(), "default", fmt.Sprint("order/", i))
		require.NoError(b, err)
		if record.Due.Equal(due) {
			return // and so are the rest
		}
		record.Version, record.Due = record.Version+1, due
		saved, err := store.Save(b.Context(), record)
		require.True(b, saved, err)
	}
}

// addSettled adds records, of which half await a second look and half are never due. They are
// copies under other keys, so the journal would find them damaged if it ever loaded one.
func addSettled(b *testing.B, store journal.Store, from, to int, now time.Time) {
	b.Helper()
	model, err := store.Load(b.Context(), "default", "order/0")
	require.NoError(b, err)
	for n := from; n < to; n++ {
		record := journal.Record{Account: model.Account, Key: fmt.Sprint("order/settled-", n), Version: 1, Data: model.Data}
		if n%2 == 0 {
			record.Due = now.Add(day + time.Duration(n)*time.Second).Truncate(time.Second)
		}
		saved, err := store.Save(b.Context(), record)
		require.True(b, saved, err)
	}
}

type countingStore struct {
	journal.Store
	calls atomic.Int64
}

func (s *countingStore) Load(ctx context.Context, account, key string) (journal.Record, error) {
	s.calls.Add(1)
	return s.Store.Load(ctx, account, key)
}

func (s *countingStore) Save(ctx context.Context, record journal.Record) (bool, error) {
	s.calls.Add(1)
	return s.Store.Save(ctx, record)
}

func (s *countingStore) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	s.calls.Add(1)
	return s.Store.Due(ctx, account, now)
}
