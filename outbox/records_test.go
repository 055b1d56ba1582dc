package outbox

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestRequeueOpensANewWindow(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		var expired calls
		r := newRig(t, database)
		r.config.OnExpired = expired.add
		id := r.start().expire("order-1").ID

		r.service.setIntercept(refuse)
		require.NoError(t, r.box.Requeue(t.Context(), id))
		r.settle()
		record := r.only(StatePending)
		assert.Equal(t, 1, record.Attempts)
		assert.Equal(t, r.clock.Now(), record.FirstAttemptAt)

		r.advance(73 * time.Hour)
		assert.Len(t, expired.all(), 2, "the second expiry is reported too")

		r.service.setIntercept(nil)
		require.NoError(t, r.box.Requeue(t.Context(), id))
		r.settle()
		assert.Equal(t, id, r.only(StateDelivered).ID)
		assert.Len(t, r.service.payments(t), 1)
	})
}

func TestRequeueWorksFromOnExpired(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		r.config.OnExpired = func(ctx context.Context, record Record) error {
			assert.ErrorContains(t, r.box.Remove(ctx, record.ID), "a worker holds record")
			return r.box.Requeue(ctx, record.ID)
		}
		r.service.setIntercept(refuse)
		r.start().enqueue("order-1")
		r.settle()
		r.advance(73 * time.Hour)
		r.service.setIntercept(nil)
		r.advance(time.Hour)
		assert.Equal(t, "order-1", r.only(StateDelivered).Request.ProviderID)
	})
}

func TestTheSlowerOfTwoRequeuesCannotBringAnAttemptForward(t *testing.T) {
	t.Parallel()
	r := newRig(t, newSQLite(t)).start()
	stale := r.expire("order-1")
	r.service.setIntercept(refuse)
	require.NoError(t, r.box.Requeue(t.Context(), stale.ID))
	r.settle()

	// What the slower call goes on to write, having read the record before the faster one changed it.
	require.NoError(t, progress{Last: stale.LastAttemptAt}.save(t.Context(), r.jobs, stale.ID))
	r.retryNow(stale.ID)
	assert.Len(t, r.service.attempts("order-1"), 2)
}

func TestAnExpiredRecordIsCorrectedByRemovingIt(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).start()
		id := r.expire("order-1").ID
		corrected := notification("order-1")
		corrected.Amount = 200
		require.ErrorIs(t, r.box.Enqueue(t.Context(), account, corrected), ErrExpired)

		require.NoError(t, r.box.Remove(t.Context(), id))
		require.NoError(t, r.box.Enqueue(t.Context(), account, corrected))
		r.settle()
		assert.Empty(t, records(t, r.box, StateExpired))
		assert.EqualValues(t, 200, r.service.payments(t)[0].Amount)
	})
}

func TestOnlyExpiredRecordsCanBeRequeuedOrRemoved(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).start()
		r.enqueue("delivered")
		r.settle()
		r.open().enqueue("pending")
		other, err := r.jobs.Insert(t.Context(), sweepArgs{}, nil)
		require.NoError(t, err)
		_, err = r.jobs.JobCancel(t.Context(), other.Job.ID)
		require.NoError(t, err)

		for _, id := range []int64{r.only(StateDelivered).ID, r.only(StatePending).ID, other.Job.ID, 999} {
			assert.ErrorIs(t, r.box.Requeue(t.Context(), id), ErrNotExpired)
			assert.ErrorIs(t, r.box.Remove(t.Context(), id), ErrNotExpired)
		}
		assert.Len(t, r.allJobs(), 2)
	})
}

func TestAJobCancelledThroughRiverIsListedAndRequeuedOnSchedule(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database)
		r.service.setIntercept(refuse)
		r.start().enqueue("order-1")
		r.settle()
		_, err := r.jobs.JobCancel(t.Context(), r.only(StatePending).ID)
		require.NoError(t, err)

		r.service.setIntercept(nil)
		require.NoError(t, r.start().box.Requeue(t.Context(), r.only(StateExpired).ID))
		r.settle()
		assert.Len(t, r.service.attempts("order-1"), 1)
		r.advance(time.Hour)
		assert.NotEmpty(t, r.only(StateDelivered).PaymentID)
	})
}

func TestRecordsCrossesPagesInOrder(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, database string) {
		r := newRig(t, database).open()
		var want, got []string
		for i := range pageSize + 1 {
			want = append(want, fmt.Sprint("order-", i))
			r.enqueue(want[i])
		}
		for _, record := range records(t, r.box, StatePending) {
			got = append(got, record.Request.ProviderID)
		}
		assert.Equal(t, want, got)

		for record, err := range r.box.Records(t.Context(), RecordFilter{State: StatePending}) {
			require.NoError(t, err)
			assert.Equal(t, want[0], record.Request.ProviderID)
			break
		}
	})
}

func TestRecordsRefusesAnUnknownState(t *testing.T) {
	t.Parallel()
	var errs []error
	for _, err := range newRig(t, newSQLite(t)).open().box.Records(t.Context(), RecordFilter{State: "lost"}) {
		errs = append(errs, err)
	}
	require.Len(t, errs, 1)
	assert.ErrorContains(t, errs[0], `unknown state "lost"`)
}

func TestRecordsCanBeFoundByAccountAndProviderID(t *testing.T) {
	r := newRig(t, newSQLite(t)).open()
	for _, id := range []string{"order-1", "order-2"} {
		require.NoError(t, r.box.Enqueue(t.Context(), account, notification(id)))
	}
	for filter, want := range map[RecordFilter][]string{
		{}: {"order-1", "order-2"},
		{Account: account, ProviderID: "order-2"}: {"order-2"},
		{Account: "other"}:                        nil,
		{State: StateDelivered}:                   nil,
	} {
		var got []string
		for record, err := range r.box.Records(t.Context(), filter) {
			require.NoError(t, err)
			got = append(got, record.Request.ProviderID)
		}
		assert.Equal(t, want, got, filter)
	}
}

func TestTheExportedErrorsMatchOnlyThemselves(t *testing.T) {
	assert.NotErrorIs(t, ErrExpired, ErrNotExpired)
	assert.NotErrorIs(t, ErrNotExpired, ErrExpired)
	for _, class := range []error{govukpay.ErrInvalid, govukpay.ErrNotFound, govukpay.ErrConflict, govukpay.ErrOutcomeUnknown} {
		assert.NotErrorIs(t, ErrExpired, class)
		assert.NotErrorIs(t, ErrNotExpired, class)
	}
}
