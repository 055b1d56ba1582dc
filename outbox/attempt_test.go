package outbox

import (
	"context"
	"errors"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

type limiterFunc func(context.Context) error

func (f limiterFunc) Wait(ctx context.Context, _ govukpay.Bucket) error { return f(ctx) }

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

func (r *rig) useClient(opts ...govukpay.Option) {
	r.config.Accounts[account] = newClient(r.t, r.service.url, r.service.mock.APIKey(), opts...)
}

// loseFirstAttempt has a notification stored without the outbox learning of it, and archived at the service.
func (r *rig) loseFirstAttempt(providerID string) {
	r.t.Helper()
	r.service.setIntercept(lose)
	r.enqueue(providerID)
	r.settle()
	r.service.setIntercept(nil)
	r.service.mock.Advance(3 * day)
}

func (r *rig) assertOnePayment(providerID string) {
	r.t.Helper()
	payments := r.service.payments(r.t)
	require.Len(r.t, payments, 1)
	assert.Equal(r.t, payments[0].ID, r.only(StateDelivered).PaymentID)
	assert.Len(r.t, r.service.attempts(providerID), 1)
}

func TestALostAttemptIsFoundAndNotSentAgain(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).start()
		r.loseFirstAttempt("order-1")
		r.start().advance(60 * time.Hour)
		r.assertOnePayment("order-1")
	})
}

func TestARequeuedRecordIsLookedForAndAFailedSearchSendsNothing(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		var expired calls
		r := newRig(t, database)
		r.config.OnExpired = expired.add
		r.start().loseFirstAttempt("order-1")
		require.NoError(t, r.service.mock.AddFault(mockserver.Fault{
			Kind: mockserver.FaultError, Operation: mockserver.OpSearchPayments,
		}))
		for range 2 {
			r.advance(73 * time.Hour)
			require.NoError(t, r.box.Requeue(t.Context(), r.only(StateExpired).ID))
			r.settle()
			assert.Contains(t, r.only(StatePending).LastError, "search for an earlier attempt failed")
		}
		assert.Len(t, expired.all(), 2, "a window with no request in it is reported too")

		r.service.mock.ClearFaults()
		r.advance(2 * time.Minute)
		r.assertOnePayment("order-1")
	})
}

func TestWorkersOfSeveralProcessesDoNotRaceOnAProviderID(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).start()
		id := r.expire("order-1").ID
		race := mockserver.Fault{
			Kind: mockserver.FaultRace, Operation: mockserver.OpSendNotification, Latency: 200 * time.Millisecond,
		}
		require.NoError(t, r.service.mock.AddFault(race))
		other := &rig{t: t, database: database, config: r.config, service: r.service}
		other.useClient()
		other.start()

		require.NoError(t, r.box.Requeue(t.Context(), id))
		eventually(t, "it is delivered", func() bool {
			other.enqueue("order-1")
			assert.ErrorIs(t, other.box.Requeue(t.Context(), id), ErrNotExpired)
			_, err := other.jobs.JobRetry(t.Context(), id)
			require.NoError(t, err)
			return len(records(t, r.box, StateDelivered)) > 0
		})
		assert.Len(t, r.service.attempts("order-1"), 2)
		assert.Len(t, r.service.payments(t), 1)
	})
}

func TestNothingIsStoredWhileAnAttemptWaitsForTheLimiter(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		r.config.timing.grace = time.Second
		waiting := make(chan struct{})
		r.useClient(govukpay.WithLimiter(limiterFunc(func(ctx context.Context) error {
			close(waiting)
			<-ctx.Done()
			return ctx.Err()
		})))
		r.open().enqueue("order-1")
		untouched := r.only(StatePending)
		r.start()
		<-waiting
		assert.Equal(t, untouched, r.only(StatePending), "this is what a kill would leave")

		r.useClient()
		assert.Equal(t, untouched, r.open().only(StatePending), "and a shutdown")
		r.start().settle()
		assert.Equal(t, 1, r.only(StateDelivered).Attempts)
	})
}

func TestARequestThatNeverLeftDoesNotUseUpTheHour(t *testing.T) {
	t.Parallel()
	var down atomic.Bool
	for cause, option := range map[string]govukpay.Option{
		"the queue is full": govukpay.WithLimiter(limiterFunc(func(context.Context) error {
			if down.Load() {
				return errors.New("the queue is full")
			}
			return nil
		})),
		"connection refused": govukpay.WithHTTPClient(&http.Client{
			Transport: transportFunc(func(req *http.Request) (*http.Response, error) {
				if down.Load() {
					return nil, &net.OpError{Op: "dial", Err: errors.New("connection refused")}
				}
				return http.DefaultTransport.RoundTrip(req)
			}),
		}),
	} {
		var expired calls
		r := newRig(t, newSQLite(t))
		r.config.OnExpired = expired.add
		r.useClient(option)
		down.Store(true)
		r.start().enqueue("order-1")
		r.settle()
		record := r.only(StatePending)
		assert.Zero(t, record.Attempts)
		assert.Contains(t, record.LastError, cause)

		r.advance(73 * time.Hour)
		assert.Len(t, expired.all(), 1, "it still runs out of time")
		require.NoError(t, r.box.Requeue(t.Context(), record.ID))
		r.settle()

		down.Store(false)
		r.advance(2 * time.Minute)
		assert.Equal(t, 1, r.only(StateDelivered).Attempts)
	}
}

func TestAWorkerSuspendedAtTheLimiterNeitherSendsNorOverwritesItsSuccessor(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t))
	var successor progress
	r.useClient(govukpay.WithLimiter(limiterFunc(func(ctx context.Context) error {
		r.clock.add(6 * time.Minute)
		successor = progress{Attempts: 1, First: r.clock.Now(), Last: r.clock.Now().Add(2 * time.Minute), Error: interrupted}
		return successor.save(ctx, r.jobs, 1)
	})))
	r.start().enqueue("order-1")
	eventually(t, "the worker gives up", func() bool { return strings.Contains(r.log.String(), "fetched too long ago") })
	r.settle()
	assert.Empty(t, r.service.attempts("order-1"))
	assert.Equal(t, successor.Last, r.only(StatePending).LastAttemptAt)
}
