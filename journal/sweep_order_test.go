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
		began, id := r.srv.Now(), r.pay(request).Payment.ID
		r.sweep(0)
		r.complete(id)

		const backlog = 20_000 // which takes a minute to load
		facts := fmt.Sprintf(`{"order":{"payments":[{"id":%q,"stage":"captured"}],"kept":%[1]q,"verdict":"paid [%[1]s]"}}`,
			r.paid(day))
		for i := range backlog {
			key := fmt.Sprintf("order/old %05d", i)
			data := fmt.Sprintf(`{"format":1,"checksum":"%08x","facts":%s}`, crc32.ChecksumIEEE([]byte(key+facts)), facts)
			_, err := r.store.Save(t.Context(), journal.Record{Account: "default", Key: key, Version: 1, Due: began, Data: data})
			require.NoError(t, err)
		}
		r.store.Store = slowLoads{r.store.Store, 24 * time.Millisecond}
		r.srv.Advance(time.Hour)

		var reports []string
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Second)
		defer cancel()
		require.Error(t, r.process(journal.WithSweepRate(30)).Sweep(ctx, func(_ context.Context, change journal.Change) error {
			reports = append(reports, describe(change))
			return nil
		}))
		assert.Equal(t, []string{"17 paid"}, reports)
		assert.Greater(t, r.record("order/old 00000").Version, int64(1), "second looks were made too")
	})
}
