package outbox

import (
	"compress/gzip"
	"io"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// restore fills database with what release 251970c wrote: its SQLite file, or pg_dump --inserts of its schema.
// Never write these again with later code. Add a pair for each new version of the format.
func restore(t *testing.T, database string) {
	t.Helper()
	name := "testdata/version1.db.gz"
	if isPostgres(database) {
		name = "testdata/version1.sql.gz"
	}
	file, err := os.Open(name)
	require.NoError(t, err)
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	require.NoError(t, err)
	content, err := io.ReadAll(unzipped)
	require.NoError(t, err)

	if isPostgres(database) {
		_, err = newPool(t, database, 1).Exec(t.Context(), string(content))
	} else {
		err = os.WriteFile(database, content, 0o600)
	}
	require.NoError(t, err)
}

func TestTheFirstReleasesDatabaseOpensWholeAndIsDeliveredOnce(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		restore(t, database)
		at := func(day, hour int) time.Time { return time.Date(2026, 11, day, hour, 0, 0, 0, time.UTC) }
		r := newRig(t, database)
		r.clock.unix.Store(at(5, 11).Unix())
		var expired calls
		r.config.OnExpired = expired.add

		paymentID := map[bool]string{
			false: "7r75haimabp01t8juonpq264kk",
			true:  "oelp77b3sp476dlp3tsfl4hubr",
		}[isPostgres(database)]
		stored := records(t, r.open().box, "")
		for i := range stored {
			stored[i].EnqueuedAt = stored[i].EnqueuedAt.UTC()
		}
		require.Equal(t, []Record{
			{
				ID: 1, Account: account, Request: notification("expired"), State: StateExpired, EnqueuedAt: at(2, 9),
				Attempts: 1, FirstAttemptAt: at(2, 9), LastAttemptAt: at(2, 9),
				LastError: "govukpay: send notification: outcome unknown: status 502: Bad Gateway",
			},
			{
				ID: 2, Account: account, Request: notification("requeued"),
				State: StatePending, EnqueuedAt: at(2, 9), LastAttemptAt: at(2, 9),
			},
			{
				ID: 3, Account: account, Request: notification("delivered"), State: StateDelivered, EnqueuedAt: at(5, 10),
				Attempts: 1, FirstAttemptAt: at(5, 10), LastAttemptAt: at(5, 10), PaymentID: paymentID,
			},
			{
				ID: 4, Account: account, Request: notification("lost-then-refused"), State: StatePending, EnqueuedAt: at(5, 10),
				Attempts: 2, FirstAttemptAt: at(5, 10), LastAttemptAt: at(5, 11),
				LastError: "govukpay: send notification: status 429: Too Many Requests",
			},
			{ID: 5, Account: account, Request: version1Request, State: StatePending, EnqueuedAt: at(5, 11)},
		}, stored)

		// The first four had each been stored by the service, which has since archived them.
		for _, record := range stored[:4] {
			_, err := r.service.mock.Client(govukpay.WithoutRateLimit()).Notifications.Send(t.Context(), record.Request)
			require.NoError(t, err)
		}
		r.service.mock.Advance(3 * day)
		r.start().enqueue("delivered")
		r.settle() // or the clock could jump past the lease of an attempt that is under way
		r.advance(time.Hour)
		assert.Empty(t, expired.all(), "the expiry had been reported")
		require.NoError(t, r.box.Requeue(t.Context(), 1))
		r.settle()
		assert.Len(t, records(t, r.box, StateDelivered), 5)
		assert.Len(t, r.service.payments(t), 5)
	})
}
