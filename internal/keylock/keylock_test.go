package keylock

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHoldersOfOneKeyTakeTurnsAndLeaveNothingBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var set Set
		var holders sync.WaitGroup
		start := time.Now()
		for _, key := range []string{"a", "a", "a", "b", "b"} {
			holders.Go(func() {
				unlock, err := set.Lock(t.Context(), key)
				if assert.NoError(t, err) {
					time.Sleep(time.Second)
					unlock()
				}
			})
		}
		holders.Wait()
		assert.Equal(t, 3*time.Second, time.Since(start))
		assert.Nil(t, set.held)
	})
}

func TestAWaiterGivesUpWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var set Set
		unlock, err := set.Lock(t.Context(), "a")
		require.NoError(t, err)
		defer unlock()

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err = set.Lock(ctx, "a")
		assert.ErrorIs(t, err, context.DeadlineExceeded)
	})
}

func TestDismissFailsWaitersButNotLaterCallers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var set Set
		unlock, err := set.Lock(t.Context(), "a")
		require.NoError(t, err)
		time.AfterFunc(time.Second, func() {
			set.Dismiss("a", assert.AnError)
			unlock()
		})

		_, err = set.Lock(t.Context(), "a")
		assert.ErrorIs(t, err, assert.AnError)
		_, err = set.Lock(t.Context(), "a")
		assert.NoError(t, err)
	})
}
