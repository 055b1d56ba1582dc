package reconcile

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestABatchReadsTogetherAndUsesInOrder(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		items := make([]int, 2*batchSize+1)
		for i := range items {
			items[i] = i
		}
		var used []int
		began := time.Now()
		read := func(_ context.Context, i int) (int, error) {
			time.Sleep(time.Second - time.Duration(i)) // so that later items finish first
			return i, nil
		}
		require.NoError(t, newBatch(read, func(_, result int) { used = append(used, result) }).all(t.Context(), items))
		assert.Equal(t, items, used)
		assert.Less(t, time.Since(began), 30*time.Second)
	})
}
