package journal_test

import (
	"context"
	"fmt"
	"hash/crc32"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// slowLoads is a store whose every load takes some time.
type slowLoads struct {
	journal.Store
	each time.Duration
}

func (s slowLoads) Load(ctx context.Context, account, key string) (journal.Record, error) {
	time.Sleep(s.each)
	return s.Store.Load(ctx, account, key)
}

func TestABacklogTooLongToLoadBeforeTheDeadlineStarvesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, mockserver.WithoutListener())
		// open leaves an order that was paid after the last sweep looked at it.
		open := func(key string) {
			order, err := r.Pay(t.Context(), key, request)
			require.NoError(t, err)
			r.sweep(0)
			r.complete(order.Payment.ID)
		}
		began := r.srv.Now()
		open("middle")
		r.srv.Advance(30 * time.Second)
		open("last")

		const backlog = 60_000 // which takes a minute to load
		facts := fmt.Sprintf(`{"order":{"payments":[{"id":%q,"stage":"captured"}],"kept":%[1]q,"verdict":"paid [%[1]s]"}}`,
			r.paid(day))
		for i := range backlog {
			key := fmt.Sprintf("order/old %05d", i)
			data := fmt.Sprintf(`{"format":1,"checksum":"%08x","facts":%s}`, crc32.ChecksumIEEE([]byte(key+facts)), facts)
			due := began.Add(time.Duration(i/(backlog/2)) * time.Minute) // half before "middle", and all before "last"
			_, err := r.store.Save(t.Context(), journal.Record{Account: "default", Key: key, Version: 1, Due: due, Data: data})
			require.NoError(t, err)
		}
		r.store.Store = slowLoads{r.store.Store, 8 * time.Millisecond}
		r.srv.Advance(time.Hour)

		var reports []string
		sweep := func() {
			ctx, cancel := context.WithTimeout(t.Context(), 50*time.Second)
			defer cancel()
			_ = r.process(journal.WithSweepRate(30)).Sweep(ctx, func(_ context.Context, change journal.Change) error {
				reports = append(reports, describe(change))
				return nil
			})
		}
		sweep()
		assert.Contains(t, reports, "last paid")
		assert.Greater(t, r.record("order/old 00000").Version, int64(1), "second looks were made too")
		for tries := 0; len(reports) < 2 && tries < 100; tries++ { // each has one chance in four
			sweep()
		}
		assert.Contains(t, reports, "middle paid")
	})
}
