package outbox

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// payersOnDisk counts the email addresses that can be read from the database and the files beside it.
func payersOnDisk(t *testing.T, path string) int {
	t.Helper()
	payers := map[string]bool{}
	for _, name := range []string{path, path + "-wal"} {
		content, err := os.ReadFile(name)
		if !os.IsNotExist(err) {
			require.NoError(t, err)
		}
		for _, email := range regexp.MustCompile(`payer\d+@example`).FindAll(content, -1) {
			payers[string(email)] = true
		}
	}
	return len(payers)
}

func (r *rig) enqueuePayers(total int) {
	r.t.Helper()
	for i := range total {
		n := notification(fmt.Sprint("order-", i))
		n.Email, n.Description = fmt.Sprintf("payer%d@example.com", i), strings.Repeat("x", 1+i*37%200)
		require.NoError(r.t, r.box.Enqueue(r.t.Context(), account, n))
	}
}

func TestARunningOutboxClearsDeletedRecordsFromDisk(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t))
	r.config.timing.scrub = 200 * time.Millisecond
	r.start().enqueuePayers(3)
	r.settle()
	_, err := r.jobs.JobDelete(t.Context(), r.allJobs()[0].ID)
	require.NoError(t, err)

	eventually(t, "the files are scrubbed", func() bool { return payersOnDisk(t, r.database) == 2 })
	assert.Len(t, records(t, r.box, StateDelivered), 2)
}

func TestCloseClearsTheCopiesLeftByRowsThatMoved(t *testing.T) {
	t.Parallel()
	const total, kept = 300, 75
	r := newRig(t, newSQLite(t)).open()
	r.enqueuePayers(total)
	// With this seed, rows grow and go in an order that leaves copies in spite of secure_delete.
	random, jobs := rand.New(rand.NewPCG(0, 1)), r.allJobs()
	for _, i := range random.Perm(total) {
		expired := progress{Expired: true, Error: strings.Repeat("e", random.IntN(200))}
		require.NoError(t, expired.save(t.Context(), r.jobs, jobs[i].ID))
	}
	for _, i := range random.Perm(total)[:total-kept] {
		require.NoError(t, r.box.Remove(t.Context(), jobs[i].ID))
	}
	openDatabase(t, r.database, enqueueOnly) // SQLite removes the write-ahead log only when the last connection closes
	require.NoError(t, r.box.Close())
	assert.Equal(t, kept, payersOnDisk(t, r.database))
}

func TestAReaderPostponesTheScrubButNotDelivery(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t)).open()
	r.enqueue("order-1")
	backup, err := openFile(r.database)
	require.NoError(t, err)
	defer backup.Close()
	rows, err := backup.QueryContext(t.Context(), "SELECT id FROM river_job")
	require.NoError(t, err)
	defer rows.Close()
	require.True(t, rows.Next())

	r.start()
	eventually(t, "the scrub is reported", func() bool { return strings.Contains(r.log.String(), "deleted records may remain") })
	r.enqueue("order-2")
	r.settle()
	assert.Len(t, records(t, r.box, StateDelivered), 2)
}
