package outbox

import (
	"bytes"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

const account = "telephone"

// clock is the time for River and the outbox alike. It moves only when told to.
type clock struct{ unix atomic.Int64 }

func (c *clock) Now() time.Time       { return time.Unix(c.unix.Load(), 0).UTC() }
func (c *clock) NowOrNil() *time.Time { return new(c.Now()) }
func (c *clock) add(d time.Duration)  { c.unix.Add(int64(d / time.Second)) }

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

// rig is an outbox on a real database with the real schedule, a fake clock and the mock.
type rig struct {
	t        *testing.T
	database string
	config   Config
	clock    clock
	log      logBuffer
	service  *service

	box  anyOutbox
	jobs anyRiver
}

func newRig(t *testing.T, database string) *rig {
	t.Helper()
	r := &rig{t: t, database: database}
	r.clock.unix.Store(time.Now().Unix())
	r.service = newService(t, r.clock.Now)
	r.config = Config{
		Accounts: map[string]*govukpay.Client{account: newClient(t, r.service.url, r.service.mock.APIKey())},
		Logger:   slog.New(slog.NewTextHandler(&r.log, nil)),
		timing:   realTiming(),
		tune: func(c *river.Config) {
			c.Test.Time = &r.clock
			c.FetchCooldown, c.FetchPollInterval = time.Millisecond, 20*time.Millisecond
			// The leader's services tick in real time, so settle does their scheduling.
			c.LeaderElectionDisabled = true
		},
	}
	r.config.timing.now = r.clock.Now
	return r
}

// open opens the outbox, closing the one before it.
func (r *rig) open() *rig {
	r.t.Helper()
	if r.box != nil {
		require.NoError(r.t, r.box.Close())
	}
	r.box, r.jobs = openDatabase(r.t, r.database, r.config)
	return r
}

// start opens the outbox and runs it, as a new process would.
func (r *rig) start() *rig {
	r.t.Helper()
	box := r.open().box
	done := make(chan error, 1)
	go func() { done <- box.Run(context.Background()) }()
	r.t.Cleanup(func() {
		assert.NoError(r.t, box.Close())
		if err := <-done; err != nil {
			assert.ErrorIs(r.t, err, errClosed)
		}
	})
	return r
}

func (r *rig) enqueue(providerID string) {
	r.t.Helper()
	require.NoError(r.t, r.box.Enqueue(r.t.Context(), account, notification(providerID)))
}

func (r *rig) allJobs() []*rivertype.JobRow {
	r.t.Helper()
	page, err := r.jobs.JobList(r.t.Context(), river.NewJobListParams().Kinds(jobKind).First(1000))
	require.NoError(r.t, err)
	return page.Jobs
}

// advance moves the clock, and returns once every job that is due has been worked.
func (r *rig) advance(d time.Duration) {
	r.t.Helper()
	r.clock.add(d)
	for _, job := range r.allJobs() {
		if job.State == rivertype.JobStateScheduled && !job.ScheduledAt.After(r.clock.Now()) {
			_, err := r.jobs.JobRetry(r.t.Context(), job.ID)
			require.NoError(r.t, err)
		}
	}
	r.settle()
}

func (r *rig) settle() {
	r.t.Helper()
	eventually(r.t, "due jobs are worked", func() bool {
		for _, job := range r.allJobs() {
			if job.State == rivertype.JobStateRunning ||
				job.State == rivertype.JobStateAvailable && !job.ScheduledAt.After(r.clock.Now()) {
				return false
			}
		}
		return true
	})
}

// retryNow makes River run a job ahead of time.
func (r *rig) retryNow(id int64) {
	r.t.Helper()
	_, err := r.jobs.JobRetry(r.t.Context(), id)
	require.NoError(r.t, err)
	r.settle()
}

// only returns the one record in a state.
func (r *rig) only(state State) Record {
	r.t.Helper()
	all := records(r.t, r.box, state)
	require.Len(r.t, all, 1, "%s records", state)
	return all[0]
}

// expire enqueues a notification, has its first attempt refused and lets its time run out.
func (r *rig) expire(providerID string) Record {
	r.t.Helper()
	r.service.setIntercept(refuse)
	r.enqueue(providerID)
	r.settle()
	r.advance(73 * time.Hour)
	r.service.setIntercept(nil)
	return r.only(StateExpired)
}

// eventually polls on the test's own goroutine, so the condition may use require.
func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "gave up waiting until %s", what)
	}
}

// calls collects what a callback was given.
type calls struct {
	mu      sync.Mutex
	records []Record
}

func (c *calls) add(_ context.Context, record Record) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.records = append(c.records, record)
	return nil
}

func (c *calls) all() []Record {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.records
}
