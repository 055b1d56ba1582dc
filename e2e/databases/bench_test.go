package databases

import (
	"context"
	"fmt"
	"maps"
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

// BenchmarkSweep sweeps 100 open orders among many records that are due later.
func BenchmarkSweep(b *testing.B) {
	for _, stored := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(stored), func(b *testing.B) {
			onEveryStore(b, func(b *testing.B, store journal.Store) {
				b.Helper()
				const due = 100
				srv := mockserver.Start(b, mockserver.WithFrozenClock(time.Now()))
				var loads atomic.Int64
				j := journal.New(srv.Client(), countingStore{store, &loads})
				for n := range due {
					_, err := j.Pay(b.Context(), fmt.Sprint(n), orderRequest("R"))
					require.NoError(b, err)
				}
				filler, err := store.Load(b.Context(), "default", "order/0")
				require.NoError(b, err)
				for n := due; n < stored; n++ {
					filler.Key, filler.Due = fmt.Sprint("order/", n), srv.Now().Add(time.Duration(n)*time.Second).Truncate(time.Second)
					saved, err := store.Save(b.Context(), filler)
					require.True(b, saved, err)
				}
				loads.Store(0)
				for b.Loop() {
					require.NoError(b, j.Sweep(b.Context(), func(context.Context, journal.Change) error { return nil }))
				}
				b.ReportMetric(float64(loads.Load())/float64(b.N), "loads/op")
			})
		})
	}
}

type countingStore struct {
	journal.Store
	loads *atomic.Int64
}

func (s countingStore) Load(ctx context.Context, account, key string) (journal.Record, error) {
	s.loads.Add(1)
	return s.Store.Load(ctx, account, key)
}
