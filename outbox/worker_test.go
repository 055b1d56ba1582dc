package outbox

import (
	"context"
	"errors"
	"log"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestANotificationIsDeliveredAndReported(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		var delivered calls
		r := newRig(t, database)
		r.config.OnDelivered = delivered.add
		r.open().enqueue("order-1")
		assert.Equal(t, notification("order-1"), r.only(StatePending).Request)
		assert.Empty(t, r.service.attempts("order-1"), "Enqueue sends nothing")

		r.start().settle()
		payments := r.service.payments(t)
		require.Len(t, payments, 1)
		record := r.only(StateDelivered)
		assert.Equal(t, payments[0].ID, record.PaymentID)
		assert.Equal(t, 1, record.Attempts)
		assert.Empty(t, record.LastError)
		assert.Equal(t, []Record{record}, delivered.all())
		assert.Equal(t, rivertype.JobStateCompleted, r.allJobs()[0].State)
	})
}

func TestAttemptsAreHourlyFor72HoursAndThenTheRecordExpires(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		var expired calls
		r := newRig(t, database)
		r.config.OnExpired = expired.add
		r.service.setIntercept(refuse)
		first := r.clock.Now()
		r.start().enqueue("order-1")
		r.settle()

		want := []time.Time{first}
		for range 71 {
			r.advance(time.Hour)
			want = append(want, r.clock.Now())
		}
		assert.Empty(t, expired.all())
		for range 3 {
			r.advance(time.Hour)
		}
		assert.Equal(t, want, r.service.attempts("order-1"))

		record := r.only(StateExpired)
		assert.Equal(t, 72, record.Attempts)
		assert.Equal(t, first, record.FirstAttemptAt)
		assert.Equal(t, first.Add(71*time.Hour), record.LastAttemptAt)
		assert.Contains(t, record.LastError, "503")
		assert.Equal(t, []Record{record}, expired.all(), "reported once")
	})
}

func TestNeitherARestartNorAnEarlyRunBringsAnAttemptForward(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		r.service.setIntercept(refuse)
		r.start().enqueue("order-1")
		r.settle()

		r.start().advance(time.Hour - time.Second)
		r.enqueue("order-1")
		r.retryNow(r.only(StatePending).ID)
		assert.Len(t, r.service.attempts("order-1"), 1)

		r.advance(time.Second)
		assert.Len(t, r.service.attempts("order-1"), 2)
	})
}

func TestAnAttemptIsRecordedBeforeItIsSentAndTheHourRunsFromItsEnd(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		arrived := make(chan struct{})
		release, answer := context.WithCancel(t.Context())
		defer answer()
		r.service.setIntercept(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
			close(arrived)
			<-release.Done()
			refuse(w, req, next)
		})
		began := r.clock.Now()
		r.start().enqueue("order-1")

		<-arrived
		record := r.only(StatePending)
		assert.Equal(t, 1, record.Attempts)
		assert.Equal(t, began.Add(2*time.Minute), record.LastAttemptAt)
		assert.Equal(t, interrupted, record.LastError)

		r.clock.add(30 * time.Second)
		answer()
		r.settle()
		assert.WithinDuration(t, began.Add(time.Hour+30*time.Second), r.allJobs()[0].ScheduledAt, 0)
	})
}

func TestNothingIsSentAfterDowntimeOutlastsTheWindow(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).start()
		assert.Equal(t, 1, r.expire("order-1").Attempts)
		assert.Len(t, r.service.attempts("order-1"), 1)
	})
}

func TestTheWindowOpensAtTheFirstAttemptNotAtEnqueue(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t)).open()
	r.enqueue("order-1")
	r.clock.add(100 * time.Hour)
	r.start().settle()
	assert.Equal(t, 1, r.only(StateDelivered).Attempts)
}

func TestAWorkerSuspendedPastItsLeaseSendsNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t))
	tune := r.config.tune
	r.config.tune = func(c *river.Config) {
		tune(c)
		c.Hooks = []rivertype.Hook{river.HookWorkBeginFunc(func(context.Context, *rivertype.JobRow) error {
			r.clock.add(2 * time.Minute)
			return nil
		})}
	}
	r.start().enqueue("order-1")
	r.settle()
	assert.Empty(t, r.service.attempts("order-1"))
	assert.Zero(t, r.only(StatePending).Attempts)
	assert.Contains(t, r.log.String(), "fetched too long ago")
}

func TestAFailedCallbackIsRepeatedWithoutSendingAgain(t *testing.T) {
	t.Parallel()
	unreliable := func(count *atomic.Int64) func(context.Context, Record) error {
		return func(context.Context, Record) error {
			switch count.Add(1) {
			case 1:
				return errors.New("pager is down")
			case 2:
				panic("pager is broken")
			}
			return nil
		}
	}
	var delivered, expired atomic.Int64
	r := newRig(t, newSQLite(t))
	r.config.OnDelivered, r.config.OnExpired = unreliable(&delivered), unreliable(&expired)
	r.start().expire("order-1")
	r.enqueue("order-2")
	r.settle()
	for range 4 {
		r.advance(time.Hour)
	}
	assert.EqualValues(t, 3, delivered.Load())
	assert.EqualValues(t, 3, expired.Load())
	assert.Len(t, r.service.attempts("order-1"), 1)
	assert.Len(t, r.service.attempts("order-2"), 1)
	assert.Contains(t, r.log.String(), "pager is down")
	assert.Contains(t, r.log.String(), "pager is broken")
}

func TestADeliveredRecordIsKeptUntilOnDeliveredSucceeds(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t))
	r.config.OnDelivered = func(context.Context, Record) error { return errors.New("ledger is down") }
	r.start().enqueue("order-1")
	r.settle()
	r.advance(2 * defaultRetention)
	assert.NotEmpty(t, r.only(StateDelivered).PaymentID)
	assert.Nil(t, r.allJobs()[0].FinalizedAt, "the retention period starts when the job is finalised")
}

// It is not parallel, because it redirects the default logger.
func TestWithoutALoggerOnlyWarningsAndErrorsAreWritten(t *testing.T) {
	r := newRig(t, newSQLite(t))
	defer log.SetOutput(log.Writer())
	log.SetOutput(&r.log)
	r.config.Logger = nil
	r.start().expire("order-1")
	require.NoError(t, r.box.Close())
	assert.Contains(t, r.log.String(), "WARN govukpay: notification attempt failed")
	assert.Contains(t, r.log.String(), "ERROR govukpay: notification expired")
	assert.NotContains(t, r.log.String(), "INFO")
}

func TestTheLogHoldsNoKeyOrPersonalDetails(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t)).start()
	r.expire("order-1")
	assert.Contains(t, r.log.String(), "notification attempt failed")
	assert.Contains(t, r.log.String(), "notification expired")
	for _, secret := range []string{r.service.mock.APIKey(), "A Payer", "payer@example.com"} {
		assert.NotContains(t, r.log.String(), secret)
	}
}
